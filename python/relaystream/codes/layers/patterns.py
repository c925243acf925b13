# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for an erasure pattern that makes a symbol of a layer late."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..field import GF, Elements
from . import recovery

# Field operations, roughly, that one layer may take; and the most to take in one batch.
_MAX_WORK = 4 * 10**9
_BATCH_WORK = 2 * 10**7

Patterns = NDArray[np.bool_]


class Miss(NamedTuple):
    """Erasing these offsets of a codeword makes one message position late."""

    offsets: tuple[int, ...]
    position: int
    delay: int


@lru_cache(maxsize=4096)
def search(
    rows: tuple[tuple[int, ...], ...],
    offsets: tuple[int, ...],
    limits: tuple[int, ...],
    a: int,
    b: int,
) -> tuple[Miss | None, bool]:
    """Return a pattern that breaks a layer, if one is found, and whether all were tried."""
    parity = np.array(rows, np.uint8).reshape(len(rows), len(limits))
    placement = np.array(offsets, np.intp)
    if miss := _first_miss(parity, placement, limits, recovery.bursts(placement, b)):
        return miss, True

    choices = list(_choices(parity, placement, limits, a))
    crowd = np.sort(np.bincount(placement[: len(limits)]))[-a:].sum()
    work = max(len(rows), 4) * (int(crowd) ** 2 + 40) + len(offsets)
    exhaustive = sum(comb(len(others), size) for _, others, size in choices) * work <= _MAX_WORK
    if exhaustive:
        sets = (
            (*must, *rest) for must, others, size in choices for rest in combinations(others, size)
        )
    else:
        # RandomState's stream is frozen, so the verdict is the same under every NumPy.
        shuffled = np.random.RandomState(0).permutation
        sets = (
            (*must, *shuffled(others)[:size])
            for _ in range(1 + _MAX_WORK // (20 * work * len(choices)))
            for must, others, size in choices
        )
    while batch := list(islice(sets, 1 + _BATCH_WORK // work)):
        erased = np.zeros((len(batch), max(offsets) + 1), bool)
        np.put_along_axis(erased, np.array([s + s[:1] * (a - len(s)) for s in batch]), True, axis=1)
        if miss := _first_miss(parity, placement, limits, erased[:, placement]):
            return miss, True
    return None, exhaustive


def _choices(
    parity: Elements, placement: NDArray[np.intp], limits: Sequence[int], a: int
) -> Iterator[tuple[list[int], list[int], int]]:
    """Yield, for each symbol, the erasures that could make it late.

    These are the slots that must be lost (its own and its plain copies), the slots that may be,
    and how many of those the channel can add.
    """
    k = len(limits)
    due = placement[:k] + limits
    unknown = np.ones(k, bool)
    for p in np.lexsort((placement[:k], due)):
        covered = np.count_nonzero(parity[:, unknown], axis=1) * (placement[k:] <= due[p])
        copies = (covered == 1) & (parity[:, p] != 0)
        must = np.union1d(placement[k:][copies], placement[p])
        rows = (covered > 0) & ~copies
        columns = unknown & parity[rows].any(axis=0)
        unknown[p] = False
        if (spare := a - len(must)) < 0:
            continue
        weight = np.bincount(placement[np.append(columns, rows)], minlength=must[-1] + 1)
        weight[must] = 0
        others = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]
        if spare and _is_cauchy(parity[rows][:, columns]):
            # In an MDS code only the number of erased symbols counts: the fullest slots are worst.
            others = others[:spare]
        yield list(map(int, must)), list(map(int, others)), min(spare, len(others))


def _is_cauchy(matrix: Elements) -> bool:
    """Recognise a generalised Cauchy matrix, all of whose square submatrices are invertible.

    Its entries are c_i d_j / (x_i + y_j) with distinct points, one of which may be infinity; every
    systematic Reed-Solomon code has this form. Equivalently, the entries' inverses make a matrix of
    rank 2 in which no two rows and no two columns are proportional.
    """
    if not matrix.all():
        return False
    if min(matrix.shape) < 2:
        return True
    # Scale the inverses so that the first row and column are ones, and subtract those ones.
    scaled = GF.product[GF.inverse[matrix], matrix[0]]
    rest = GF.product[scaled, GF.inverse[scaled[:, :1]]] ^ 1
    if any(len(np.unique(line)) < len(line) for line in (rest[1], rest[:, 1])):
        return False
    return np.array_equal(GF.product[rest, rest[1, 1]], GF.product[rest[:, 1:2], rest[1]])


def _first_miss(
    parity: Elements, placement: NDArray[np.intp], limits: Sequence[int], patterns: Patterns
) -> Miss | None:
    """Find a pattern that makes a symbol late, and strip it of the erasures that play no part."""
    late = np.argwhere(recovery.delays(GF, parity, placement, patterns) > limits)
    if not len(late):
        return None
    erased, position = patterns[late[0, 0]], int(late[0, 1])

    def delay(pattern: Patterns) -> int:
        return int(recovery.delays(GF, parity, placement, pattern[None])[0, position])

    for slot in np.unique(placement[erased])[::-1]:
        fewer = erased & (placement != slot)
        if delay(fewer) > limits[position]:
            erased = fewer
    return Miss(tuple(map(int, np.unique(placement[erased]))), position, delay(erased))
