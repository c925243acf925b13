# SPDX-License-Identifier: GPL-3.0-or-later
"""Search the parameter sets (a1, b1, a2, b2) for the plans that lose least on a pair of traces.

Designing a plan costs more than running it, so a large space is not tried whole. The search
starts from a coarse grid and walks on from the plans that no other beats in both rate and loss.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..codes import AnyPlan, EndToEndPlan, Plan, bound

Parameters = tuple[int, int, int, int]
Traces = tuple[NDArray[np.uint8], ...]

_ROUND = 24  # sets tried at once; fixed, so that the result does not depend on the cores
_EXCERPT_BLOCKS, _BLOCK = 24, 512


@dataclass(frozen=True, eq=False)
class Trial:
    """A plan, its lost messages and its mean delay. Two schemes with one plan are two trials."""

    plan: AnyPlan
    lost: int
    delay: float

    @property
    def parameters(self) -> Parameters:
        assert isinstance(self.plan, Plan)
        first, second = self.plan.hops
        return first.a, first.b, second.a, second.b

    @cached_property
    def order(self) -> tuple[object, ...]:
        """A sort key: loss, rate and delay, then fewest symbols, least traffic, widest model."""
        plan = self.plan
        merit = self.lost, -plan.rate, self.delay
        if isinstance(plan, EndToEndPlan):
            model = (-plan.b, -plan.a, -plan.window)
            return *merit, plan.k, 2 * plan.n, model, plan.scheme
        guarantee = tuple(-value for value in self.parameters)
        return *merit, plan.k, plan.n1 + plan.n2, guarantee, plan.scheme


def ranked(trials: Iterable[Trial]) -> list[Trial]:
    """The trials, best first."""
    return sorted(trials, key=lambda trial: trial.order)


def front(trials: Iterable[Trial]) -> list[Trial]:
    """The trials that none beats in both rate and loss, from the least loss to the best rate."""
    kept: list[Trial] = []
    for trial in ranked(trials):
        if not kept or trial.plan.rate > kept[-1].plan.rate:
            kept.append(trial)
    return kept


def is_feasible(parameters: Parameters, T: int, min_rate: Fraction) -> bool:
    """Whether the paper's bound leaves room for a code of that rate."""
    a1, b1, a2, b2 = parameters
    exists = 0 < a1 <= b1 and 0 < a2 <= b2 and b1 + b2 <= T
    return exists and bound(a1, b1, a2, b2, T) >= min_rate


def every_set(T: int, min_rate: Fraction) -> Iterator[Parameters]:
    """All the feasible sets. The bound falls as a grows, which ends each loop early."""
    for b1 in range(1, T):
        for b2 in range(1, T - b1 + 1):
            for a1 in range(1, b1 + 1):
                for a2 in range(1, b2 + 1):
                    if not is_feasible((a1, b1, a2, b2), T, min_rate):
                        break
                    yield a1, b1, a2, b2
                if not is_feasible((a1, b1, 1, b2), T, min_rate):
                    break


def search(
    try_sets: Callable[[Sequence[Parameters]], list[Trial]], T: int, min_rate: Fraction, budget: int
) -> tuple[list[Trial], int]:
    """The trials of at most `budget` feasible sets, and how many sets that was."""
    queue = [each for each in _grid(T) if is_feasible(each, T, min_rate)]
    size = min(len(queue), max(budget // 2, 1))
    queue = [queue[i * len(queue) // size] for i in range(size)]
    tried: set[Parameters] = set()
    trials: list[Trial] = []
    while queue:
        trials += try_sets(queue)
        tried.update(queue)
        # Try the neighbours of the best four plans first, since the answer is probably near them.
        leaders, others = ranked(trials), front(trials)
        guides = [*leaders[:4], *others, *leaders[4:]]
        queue = []
        for near in (each for guide in guides for each in _neighbours(guide.parameters)):
            if len(queue) >= min(_ROUND, budget - len(tried)):
                break
            if near not in tried and near not in queue and is_feasible(near, T, min_rate):
                queue.append(near)
    return trials, len(tried)


def excerpt(traces: Traces) -> Traces:
    """What the search runs on: short traces whole, and of long ones some blocks with losses."""
    length = max(map(len, traces))
    if length <= _EXCERPT_BLOCKS * _BLOCK:
        return traces
    count = -(-length // _BLOCK)
    blocks = np.array([np.resize(trace, (count, _BLOCK)) for trace in traces])
    # Blocks are picked in proportion to their losses, so that a rare long fade is not skipped.
    weight = np.cumsum(blocks.sum(axis=(0, 2)))
    marks = (np.arange(_EXCERPT_BLOCKS) + 0.5) * weight[-1] / _EXCERPT_BLOCKS
    picks = np.unique(np.searchsorted(weight, marks))
    return tuple(each[picks].ravel() for each in blocks)


def _grid(T: int) -> list[Parameters]:
    """The first sets to try: equal hops of each size, and one hop with the least protection."""
    sizes = sorted({round(1.25**power) for power in range(22)} & set(range(1, T)))
    pairs = [(a, b) for b in sizes for a in sorted({1, (b + 1) // 2, b})]
    equal = [(a, b, a, b) for a, b in pairs]
    uneven = [each for a, b in pairs if a in (1, b) for each in ((a, b, 1, 1), (1, 1, a, b))]
    return list(dict.fromkeys(equal + uneven))


def _neighbours(parameters: Parameters) -> Iterator[Parameters]:
    """One step in a, b or both: on one hop, on both alike, or on both in opposite senses."""
    a1, b1, a2, b2 = parameters
    for (da, db), (first, second) in product(
        ((1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)), ((1, 0), (0, 1), (1, 1), (1, -1))
    ):
        yield a1 + first * da, b1 + first * db, a2 + second * da, b2 + second * db
