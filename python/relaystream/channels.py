# SPDX-License-Identifier: GPL-3.0-or-later
"""Erasure models, shared by the channel blocks and the simulator.

Each has ``pattern(slots)``, which returns its next slots as an array in which 1 is an erasure.
"""

import operator
import os

import numpy as np
from numpy.typing import ArrayLike

from ._engine import native

ErasureModel = native.ErasureModel


def _seed(seed: int) -> int:
    return operator.index(seed) % 2**64


class Dcsw(ErasureModel):
    """In every window, at most ``a`` erasures, or all within ``b`` slots in a row.

    Args:
        a: the most erasures in a window, if they are scattered.
        b: the longest burst.
        window: the slots in a window; a plan's is `plan.hops[u].window`.
        probability: of erasing a slot that the model allows to be erased.
        seed: the same seed gives the same pattern on every machine.
        worst_case: pack full bursts and sets of `a` scattered erasures as closely as the model
            allows.
    """

    def __init__(
        self,
        a: int,
        b: int,
        window: int,
        probability: float = 0.3,
        seed: int = 0,
        worst_case: bool = False,
    ) -> None:
        super().__init__(native.make_dcsw(a, b, window, probability, _seed(seed), worst_case))


class Independent(ErasureModel):
    """Erases each slot with the same probability.

    Args:
        probability: of an erasure, from 0 to 1.
        seed: the same seed gives the same pattern on every machine.
    """

    def __init__(self, probability: float, seed: int = 0) -> None:
        super().__init__(native.make_independent(probability, _seed(seed)))


class GilbertElliott(ErasureModel):
    """A good state, left with probability ``p``, and a bad one, left with probability ``r``.

    Args:
        p: the probability, in each slot, of leaving the good state.
        r: the probability, in each slot, of leaving the bad state.
        loss_good: the probability of an erasure in the good state.
        loss_bad: the probability of an erasure in the bad state.
        seed: the same seed gives the same pattern on every machine.
    """

    def __init__(
        self, p: float, r: float, loss_good: float = 0.0, loss_bad: float = 1.0, seed: int = 0
    ) -> None:
        super().__init__(native.make_markov(p, r, 1, loss_good, loss_bad, _seed(seed)))


class Fritchman(ErasureModel):
    """A good state, left with probability ``p``, then a chain of states that always erase.

    Each of those is left with probability ``r``, so a burst lasts ``bad_states / r`` on average.

    Args:
        p: the probability, in each slot, of leaving the good state.
        r: the probability, in each slot, of leaving a bad state for the next.
        bad_states: the length of the chain of bad states, which always erase.
        loss_good: the probability of an erasure in the good state.
        seed: the same seed gives the same pattern on every machine.
    """

    def __init__(
        self, p: float, r: float, bad_states: int, loss_good: float = 0.0, seed: int = 0
    ) -> None:
        super().__init__(native.make_markov(p, r, bad_states, loss_good, 1.0, _seed(seed)))


class Trace(ErasureModel):
    """Repeats a sequence of 0 and 1 (erased), or the trace in a file.

    Args:
        pattern: a sequence of 0 and 1 (erased), or the path of a trace file.
    """

    def __init__(self, pattern: ArrayLike | os.PathLike[str]) -> None:
        if isinstance(pattern, str | os.PathLike):
            from .traces import read_trace

            pattern = read_trace(pattern)
        slots = np.asarray(list(pattern) if isinstance(pattern, bytes) else pattern)
        if slots.ndim != 1:
            raise ValueError("pattern must be a flat sequence of 0 and 1, or the path of a trace")
        if slots.dtype.kind not in "biuf":
            raise ValueError("pattern must hold only the numbers 0 and 1")
        wrong = np.flatnonzero((slots != 0) & (slots != 1))
        if wrong.size:
            raise ValueError(
                f"pattern must hold only 0 and 1, but slot {wrong[0]} is {slots[wrong[0]]}"
            )
        super().__init__(native.make_trace(slots))
