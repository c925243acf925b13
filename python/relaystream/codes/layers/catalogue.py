# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of layer that a hop can be mixed from, and the making of a plan out of a mix."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from operator import le
from typing import NamedTuple

from ..bounds import capacity
from ..field import Elements, as_rows, mds_parity
from . import diagonal
from .layer import Hop, Layer, staggered_placement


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
    """The kinds of layer for an (a, b) hop on which no delay may exceed `longest`."""

    def __init__(self, a: int, b: int, longest: int) -> None:
        self.a, self.b, self.capacity = a, b, capacity(a, b, longest)
        self._families = [*_diagonal_families(a, b, longest), [_staggered(a, b, longest)]]

    @property
    def kinds(self) -> list[Kind]:
        """The kinds on offer: diagonal by stretch and then by D mod b, and staggered last."""
        return [kind for family in self._families for kind in _unbeaten(family)]

    def confirm(self, used: Sequence[Kind]) -> bool:
        """Say whether these layers all exist, and withdraw those that do not."""
        confirmed = True
        for family in self._families:
            if any(kind in used for kind in family):
                while absent := [kind for kind in _unbeaten(family) if kind.parity() is None]:
                    family[:] = [kind for kind in family if kind not in absent]
                    confirmed = False
        return confirmed


def _diagonal_families(a: int, b: int, longest: int) -> Iterator[list[Kind]]:
    """Yield the layers that differ only in the tail and in whole periods, the longest first.

    Where coefficients are hard to find for delays up to `longest`, shorter layers are stretched.
    """
    previous = None
    for stretch in count(1):
        burst, reach = -(-b // stretch), longest // stretch
        if burst <= a:
            return
        if burst != previous and burst <= reach:
            # A layer whose D is up to a - 1 too long still has symbols that are fast enough.
            top = reach + a - 1
            for remainder in range(burst):
                yield [
                    _diagonal(a, burst, D, fast, stretch)
                    for D in range(top - (top - remainder) % burst, burst - 1, -burst)
                    for fast in diagonal.tails(a, burst, D)
                ]
        if diagonal.is_easy(a, reach):
            return
        previous = burst


def _unbeaten(family: Sequence[Kind]) -> list[Kind]:
    """Leave out each kind whose delays are no better than those of one before it."""
    kept: dict[Kind, list[int]] = {}
    for kind in family:
        delays = sorted(kind.delays)
        if not any(all(map(le, better, delays)) for better in kept.values()):
            kept[kind] = delays
    return list(kept)


def _staggered(a: int, b: int, longest: int) -> Kind:
    """An MDS code placed as the paper does, with its parities in one run for the least delay."""
    k = a * (longest // b)
    slots = staggered_placement(k + a, a, b)
    return Kind(a, tuple(slots[-1] - slot for slot in slots[:k]), slots, lambda: mds_parity(k, a))


def _diagonal(a: int, burst: int, D: int, fast: bool, stretch: int) -> Kind:
    """A diagonal layer on every `stretch`-th slot, where a burst meets at most `burst` symbols."""
    return Kind(
        burst,
        tuple(stretch * delay for delay in diagonal.delays(a, burst, D, fast)),
        tuple(stretch * slot for slot in range(D + 1 + burst - a)),
        lambda: diagonal.parity(a, burst, D, fast),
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
    carried = {(i, -p): j for (_, i, p), j in zip(positions, symbols, strict=False)}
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
                as_rows(parity[rows][:, kept]),
                tuple(slot - slots[0] for slot in slots),
            )
        )
    hop = Hop(catalogue.a, catalogue.b, window, tuple(layers))
    return hop, {j: mix[i].delays[p] for (i, p), j in carried.items()}
