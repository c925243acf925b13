# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of layer that a hop can be mixed from, and the making of a plan out of a mix."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from . import diagonal, sde
from .bounds import capacity
from .field import Elements, mds_parity
from .plan import Hop, Layer


class Kind(NamedTuple):
    """A layer before it is built: all that the search needs is its cost and its delays.

    Its delays hold for any window longer than the slowest symbol that is sent, so a hop may
    fix the slowest positions at zero and leave them out.
    """

    cost: int  # parities in a frame
    delays: tuple[int, ...]  # of each message position
    placement: tuple[int, ...]
    parity: Callable[[], Elements | None]  # slow, and None if the layer turns out not to exist


class Catalogue:
    """The kinds worth having on an (a, b) hop whose delays may not pass `longest`."""

    def __init__(self, a: int, b: int, longest: int) -> None:
        self.a, self.b, self.capacity = a, b, capacity(a, b, longest)
        # A diagonal layer contains the delays of the one with D less by b. So each remainder of
        # D has a family, best first, of which only the first that exists is offered.
        self._families: list[list[Kind]] = []
        for stretch in count(1):
            burst = -(-b // stretch)
            if burst <= a:
                break
            # A layer whose D is up to a - 1 too long still has symbols that are fast enough.
            wanted = range(longest // stretch + a - 1, burst - 1, -1)
            reached = [D for D in wanted if diagonal.within_reach(a, D)]
            if stretch * burst <= longest and (stretch == 1 or burst < -(-b // (stretch - 1))):
                self._families += [
                    [_diagonal(a, burst, D, stretch) for D in reached if D % burst == remainder]
                    for remainder in range(burst)
                ]
            if diagonal.within_reach(a, longest // stretch) and reached:
                break
        self._families.append([_staggered(a, b, longest)])

    @property
    def kinds(self) -> list[Kind]:
        """The kinds on offer: diagonal by stretch and then by remainder, and staggered last."""
        return [family[0] for family in self._families if family]

    def confirm(self, used: Sequence[Kind]) -> bool:
        """Say whether these layers all exist, and withdraw those that do not."""
        confirmed = True
        for family in self._families:
            if family and family[0] in used:
                while family and family[0].parity() is None:
                    del family[0]
                    confirmed = False
        return confirmed


def _staggered(a: int, b: int, longest: int) -> Kind:
    """An MDS code placed as the paper does, with its parities in one run: the fastest way."""
    k = a * (longest // b)
    slots = sde.placement(k + a, a, b)
    return Kind(a, tuple(slots[-1] - slot for slot in slots[:k]), slots, lambda: mds_parity(k, a))


def _diagonal(a: int, burst: int, D: int, stretch: int) -> Kind:
    """A diagonal layer on every `stretch`-th slot, where a burst meets at most `burst` symbols."""
    return Kind(
        burst,
        tuple(stretch * delay for delay in diagonal.delays(a, burst, D)),
        tuple(stretch * slot for slot in range(D + 1 + burst - a)),
        lambda: diagonal.parity(a, burst, D),
    )


def assemble(
    catalogue: Catalogue, window: int, mix: Sequence[Kind], symbols: Sequence[int]
) -> tuple[Hop, dict[int, int]]:
    """Put `symbols` on the fastest positions of a mix, fastest first, and leave the rest out.

    Among equal delays the earlier layer, then the later position, counts as faster. Returns the
    hop and the delay of each symbol.
    """
    positions = sorted(
        (delay, i, -p) for i, kind in enumerate(mix) for p, delay in enumerate(kind.delays)
    )
    carried = {(i, -p): j for (_, i, p), j in zip(positions, symbols)}
    layers = []
    for i, kind in enumerate(mix):
        parity, k = kind.parity(), len(kind.delays)
        assert parity is not None
        kept = [p for p in range(k) if (i, p) in carried]
        if not kept:
            continue
        # A sparse parity may be left with nothing to cover.
        rows = [row for row in range(kind.cost) if parity[row, kept].any()]
        slots = [kind.placement[p] for p in kept + [k + row for row in rows]]
        layers.append(
            Layer(
                tuple(carried[i, p] for p in kept),
                parity[rows][:, kept].tolist(),
                tuple(slot - slots[0] for slot in slots),
            )
        )
    hop = Hop(catalogue.a, catalogue.b, window, tuple(layers))
    return hop, {j: mix[i].delays[p] for (i, p), j in carried.items()}
