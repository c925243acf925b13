# SPDX-License-Identifier: GPL-3.0-or-later
"""What an end-to-end plan's parities survive, from their terms alone.

Take the messages in order. When one is due, those before it are known. So it is enough that the
first message of a window of T + 1 slots is determined by the end of that window, under every
admissible pattern of the window that erases it. Patches only add equations, and are left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from math import comb

import numpy as np

from ..field import GF, Elements
from ..layers.layer import Layer
from .plan import EndToEndPlan

# Field operations, roughly, that the sets of one size may take.
_MAX_WORK = 3 * 10**8


def as_layers(plan: EndToEndPlan) -> list[Layer] | None:
    """The plan as block codes, one codeword of which starts in every slot; None if it is not.

    That is so if each symbol and each parity can be given an offset in its codeword such that the
    age of every term is the difference of two offsets.
    """
    links: list[list[tuple[int, int]]] = [[] for _ in range(plan.n)]
    for x, terms in enumerate(plan.parities, plan.k):
        for age, j, _ in terms:
            links[j].append((x, age))
            links[x].append((j, -age))
    layers = []
    placed: set[int] = set()
    for first in range(plan.k):
        if first in placed:
            continue
        offsets, waiting = {first: 0}, [first]
        while waiting:
            x = waiting.pop()
            for other, step in links[x]:
                if other not in offsets:
                    waiting.append(other)
                if offsets.setdefault(other, offsets[x] + step) != offsets[x] + step:
                    return None
        placed |= offsets.keys()
        start, order = min(offsets.values()), sorted(offsets)
        if max(offsets.values()) - start > 255:
            return None
        symbols = tuple(j for j in order if j < plan.k)
        rows = ({j: c for _, j, c in plan.parities[x - plan.k]} for x in order[len(symbols) :])
        parity = tuple(tuple(row.get(j, 0) for j in symbols) for row in rows)
        layers.append(Layer(symbols, parity, tuple(offsets[x] - start for x in order)))
    return layers


class Window:
    """Decides, for erasures among the slots 0 to T, whether the message of slot 0 is recovered."""

    def __init__(self, plan: EndToEndPlan) -> None:
        self._T, self._k, self._r = plan.T, plan.k, len(plan.parities)
        # taps[T + age, q, j], with zeros for the negative ages.
        self._taps = np.zeros((2 * plan.T + 1, self._r, plan.k), np.uint8)
        for q, terms in enumerate(plan.parities):
            for age, j, coefficient in terms:
                self._taps[plan.T + age, q, j] = coefficient

    def recovers(self, erased: tuple[int, ...]) -> bool:
        """`erased` is in order, and starts with slot 0."""
        received = np.setdiff1d(np.arange(self._T + 1), erased)
        ages = received[:, None] - np.array(erased[::-1])
        matrix = self._taps[self._T + ages].transpose(0, 2, 1, 3)
        return _ends_with_pivots(matrix.reshape(-1, len(erased) * self._k), self._k)

    def failing_burst(self, longest: int) -> tuple[int, ...] | None:
        """The shortest burst, of up to this length, that loses its first message."""
        bursts = (tuple(range(length)) for length in range(1, longest + 1))
        return next((burst for burst in bursts if not self.recovers(burst)), None)

    def can_try_all(self, count: int) -> bool:
        unknowns = count * self._k
        work = unknowns * (self._T * self._r * unknowns + 6000) + 20000
        return comb(self._T, count - 1) * work <= _MAX_WORK

    def sets(self, count: int) -> Iterator[tuple[int, ...]]:
        """Every set of this many erasures that includes slot 0."""
        return ((0, *rest) for rest in combinations(range(1, self._T + 1), count - 1))


def _ends_with_pivots(matrix: Elements, count: int) -> bool:
    """Whether elimination finds a pivot in each of the last `count` columns."""
    for column in range(matrix.shape[1], 0, -1):
        rows = np.flatnonzero(matrix[:, 0])
        if len(rows):
            pivot = GF.product[GF.inverse[matrix[rows[0], 0]], matrix[rows[0]]]
            matrix[rows] ^= GF.product[matrix[rows, :1], pivot]
        elif column <= count:
            return False
        matrix = matrix[:, 1:]
    return True
