# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for the best mix of layers on the two hops.

A *cut* (d1, d2) asks that the symbols with t <= d1 and those with tau <= d2 number at least k
together. That is linear in the copies of each kind of layer, so this is a small integer program.
It is solved by branch and bound in exact integers, because every node must reach the same plan
in every release, and a general solver's choice among equal optima changes with its version.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from math import lcm
from operator import add
from typing import NamedTuple

from ..checks import MAX_HOP_LENGTH
from .catalogue import Catalogue, Kind

Cut = tuple[int, int]

# Each of the two stages stops after this many steps. Steps, unlike seconds, are the same on
# every machine. Changing the limit, or how steps are counted, could change a released plan.
MAX_STEPS = 1_000_000
_LANE = 32


class Mix(NamedTuple):
    """k, and the layers of each hop."""

    k: int
    layers: tuple[list[Kind], list[Kind]]

    @property
    def parities(self) -> list[int]:
        """The number of parities in each hop's frame."""
        return [sum(kind.cost for kind in hop) for hop in self.layers]

    @property
    def rate(self) -> Fraction:
        """k / max(n1, n2)."""
        return Fraction(self.k, self.k + max(self.parities))

    @property
    def rank(self) -> tuple[Fraction, int, int, int]:
        """A sort key, best first: by rate, symbols, traffic on both hops, then on hop 1."""
        return -self.rate, self.k, sum(self.parities), self.parities[0]


def best_mix(
    catalogues: Sequence[Catalogue], cuts: Sequence[Cut], max_symbols: int, at_least: Fraction
) -> Mix | None:
    """Return the mix of least rank that meets every cut, or None if its rate is below `at_least`.

    k grows from 1, so a search that runs out of steps returns the best up to the k it reached.
    """
    search = _Search(catalogues, cuts)
    best, ratio = None, at_least / (1 - at_least)
    for k in range(1, max_symbols + 1):
        r = min(k // ratio if best is None else -(-k // ratio) - 1, MAX_HOP_LENGTH - k)
        while found := search.first(k, (r, r)):
            best, r = found, max(found.parities) - 1
            ratio = Fraction(k, r + 1)
    if best is None:
        return None

    # The rate is set by a hop with r parities. Find the fewest that the other hop needs.
    search.steps = 0
    k, r = best.k, max(best.parities)
    for hop in (0, 1):
        spare = r - 1
        while found := search.first(k, (r, spare) if hop else (spare, r)):
            best, spare = min(best, found, key=lambda mix: mix.rank), found.parities[hop] - 1
    return best


class _Search:
    """Finds the first mix, if any, that gives k symbols for a budget of parities on each hop.

    "First" is by the copies of each kind in catalogue order, fewest first, with the hop of
    lower capacity before the other. So MDS layers are used wherever they do as well.

    To test all cuts in one addition, their counts are packed into one Python integer. Each cut has
    a *lane*, a field of bits whose top bit stays set while the cut can still be met. Further lanes
    hold the sums over runs of b cuts. No kind is the best at every cut of a run, so these sums
    rule out many mixes that no single cut does.
    """

    def __init__(self, catalogues: Sequence[Catalogue], cuts: Sequence[Cut]) -> None:
        self.steps = 0
        self._catalogues, self._cuts = catalogues, cuts
        lengths = sorted({1, *(catalogue.b for catalogue in catalogues)})
        self._runs = [(i, i + n) for n in lengths for i in range(len(cuts) - n + 1)]
        self._per_symbol = _pack(stop - start for start, stop in self._runs)
        self._top = _pack(1 << _LANE - 1 for _ in self._runs)
        self._order = (0, 1) if catalogues[0].capacity <= catalogues[1].capacity else (1, 0)
        self._load()

    def _load(self) -> None:
        self._kinds = [catalogue.kinds for catalogue in self._catalogues]
        self._gains: list[list[int]] = [[], []]
        # yields[hop][cut]: the most symbols that one parity gives, times `unit` to keep it whole.
        unit = lcm(*(kind.cost for kinds in self._kinds for kind in kinds))
        yields = [[0] * len(self._cuts)] * 2
        for hop, kinds in enumerate(self._kinds):
            for kind in kinds:
                delays = sorted(kind.delays)
                counts = [bisect_right(delays, cut[hop]) for cut in self._cuts]
                sums = [0, *accumulate(counts)]
                self._gains[hop].append(_pack(sums[j] - sums[i] for i, j in self._runs))
                yields[hop] = list(map(max, yields[hop], (n * unit // kind.cost for n in counts)))
        self._ceiling = Fraction(min(map(add, *yields)), unit)
        # most[hop][r][i]: in each lane alone, the most that r parities give from kind i onward.
        self._most: list[list[list[int]]] = [[], []]

    def _extend(self, hop: int, budget: int) -> None:
        """Solve a knapsack in every lane at once; `ahead` marks the lanes where kind i helps."""
        most, kinds, top = self._most[hop], self._kinds[hop], self._top
        for r in range(len(most), budget + 1):
            row = [0] * (len(kinds) + 1)
            for i in reversed(range(len(kinds))):
                row[i] = row[i + 1]
                if kinds[i].cost <= r:
                    lead = (most[r - kinds[i].cost][i] + self._gains[hop][i] | top) - row[i]
                    ahead = lead & top
                    row[i] += lead & (ahead - (ahead >> _LANE - 1))
            most.append(row)

    def first(self, k: int, budgets: tuple[int, int]) -> Mix | None:
        """Layers are built only when a mix needs them; if one does not exist, search again."""
        while self.steps < MAX_STEPS and k <= self._ceiling * max(budgets):
            mix = self._first_on_offer(k, budgets)
            if mix is None or all(
                catalogue.confirm(used)
                for catalogue, used in zip(self._catalogues, mix.layers, strict=True)
            ):
                return mix
            self._load()
        return None

    def _first_on_offer(self, k: int, budgets: tuple[int, int]) -> Mix | None:
        for hop, budget in enumerate(budgets):
            self._extend(hop, budget)
        top, (outer, inner) = self._top, self._order
        hope = self._most[inner][budgets[inner]][0]
        mix = Mix(k, ([], []))

        def complete(hop: int, i: int, budget: int, margin: int) -> bool:
            """Spend the budget on kinds i onward so that no lane of the margin falls short."""
            kinds, most = self._kinds[hop], self._most[hop]
            if i == len(kinds):
                return hop == inner or complete(inner, 0, budgets[inner], margin - hope)
            cost, gain = kinds[i].cost, self._gains[hop][i]
            # More of the outer hop's last kind never hurts, so only the most is worth trying.
            fewest = budget // cost if (hop, i + 1) == (outer, len(kinds)) else 0
            margin += fewest * gain
            self.steps += budget // cost + 1 - fewest
            for copies, left in enumerate(range(budget - fewest * cost, -1, -cost), fewest):
                if (margin + most[left][i + 1]) & top == top:
                    if self.steps >= MAX_STEPS:
                        return False
                    if complete(hop, i + 1, left, margin):
                        mix.layers[hop][:0] = [kinds[i]] * copies
                        return True
                margin += gain
            return False

        margin = top - k * self._per_symbol + hope
        return mix if complete(outer, 0, budgets[outer], margin) else None


def _pack(lanes: Iterable[int]) -> int:
    return int.from_bytes(b"".join(n.to_bytes(_LANE // 8, "little") for n in lanes), "little")
