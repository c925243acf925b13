# SPDX-License-Identifier: GPL-3.0-or-later
"""Burst statistics of a loss pattern."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .result import Flags, Ints


@dataclass(frozen=True)
class BurstStatistics:
    """A trace's bursts, which are its runs of lost slots.

    `p` and `r` give the Gilbert channel that fits best.

    Attributes:
        slots: the length of the trace.
        lost: how many slots were lost.
        loss: their share of all slots.
        bursts: the number of bursts.
        mean_burst: their mean length, in slots.
        longest_burst: the length of the longest.
        lengths: the number of bursts of each length.
        p: the share of received slots that a loss follows.
        r: the share of lost slots that a reception follows.
    """

    slots: int
    lost: int
    loss: float
    bursts: int
    mean_burst: float
    longest_burst: int
    lengths: dict[int, int]
    p: float
    r: float


def as_pattern(values: ArrayLike) -> Flags:
    """The values as an array of 0 (received) and 1 (lost), or an error that says why not."""
    pattern = np.asarray(values)
    if pattern.ndim != 1 or not len(pattern):
        raise ValueError("a loss pattern must be a sequence of at least one 0 or 1")
    if pattern.dtype.kind not in "biuf" or ((pattern != 0) & (pattern != 1)).any():
        raise ValueError("a loss pattern must hold only 0 (received) and 1 (lost)")
    return pattern.astype(np.uint8, copy=False)


def run_lengths(marks: ArrayLike) -> tuple[Ints, Ints]:
    """Where each run of true values starts, and its length."""
    padded = np.concatenate(([False], np.asarray(marks, dtype=bool), [False]))
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2] - edges[::2]


def loss_over_time(pattern: Flags, parts: int) -> tuple[NDArray, NDArray]:
    """The edges of up to `parts` even stretches of a trace, and the share lost in each."""
    pieces = np.array_split(pattern, min(parts, len(pattern)))
    return np.cumsum([0, *map(len, pieces)]), np.array([piece.mean() for piece in pieces])


def burst_statistics(pattern: ArrayLike) -> BurstStatistics:
    """Describe the losses of a trace, and their bursts.

    Args:
        pattern: a sequence of 0 (received) and 1 (lost).
    """
    lost = as_pattern(pattern)
    _, lengths = run_lengths(lost)
    total, bursts = int(lengths.sum()), len(lengths)
    first, last = int(lost[0]), int(lost[-1])
    sizes, counts = np.unique(lengths, return_counts=True)
    return BurstStatistics(
        slots=len(lost),
        lost=total,
        loss=total / len(lost),
        bursts=bursts,
        mean_burst=total / max(bursts, 1),
        longest_burst=int(lengths.max(initial=0)),
        lengths=dict(zip(map(int, sizes), map(int, counts), strict=True)),
        p=(bursts - first) / max(len(lost) - 1 - (total - last), 1),
        r=(bursts - last) / (total - last) if total > last else 1.0,
    )
