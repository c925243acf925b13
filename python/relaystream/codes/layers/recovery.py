# SPDX-License-Identifier: GPL-3.0-or-later
"""When a layer's erased symbols become known, for many erasure patterns at once."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..field import Elements, Field

NEVER = 10_000


def bursts(placement: NDArray[np.intp], b: int) -> NDArray[np.bool_]:
    """Return, a row each, the positions that a burst of b slots erases, from each slot in use."""
    distance = placement - np.unique(placement)[:, None]
    return (distance >= 0) & (distance < b)


def delays(
    field: Field, parity: Elements, placement: NDArray[np.intp], erased: NDArray[np.bool_]
) -> NDArray[np.intp]:
    """Return the delay of each message position (a column) under each pattern (a row).

    `erased` has a column for each position of the codeword. A symbol that arrives has delay 0,
    and one that the codeword does not determine has NEVER.
    """
    k = parity.shape[1]
    width = max(1, int(erased[:, :k].sum(axis=1).max()))
    unknowns = np.argsort(~erased[:, :k], axis=1, kind="stable")[:, :width]
    real = np.take_along_axis(erased, unknowns, axis=1)
    every = np.arange(len(erased))

    # Gauss-Jordan elimination, one parity at a time as they arrive. basis[x, u] is pattern x's
    # equation with its pivot at unknown u, or zero; u is known once it stands alone there.
    basis = np.zeros((len(erased), width, width), np.uint8)
    known_at = np.full(unknowns.shape, NEVER)
    for i in np.argsort(placement[k:], kind="stable"):
        row = parity[i, unknowns] * (real & ~erased[:, k + i, None])
        x, u = np.nonzero(row * (basis.diagonal(axis1=1, axis2=2) != 0))
        if len(x):
            starts = np.flatnonzero(np.diff(x, prepend=-1))
            terms = field.product[row[x, u, None], basis[x, u]]
            row[x[starts]] ^= np.bitwise_xor.reduceat(terms, starts)
        pivot = (row != 0).argmax(axis=1)
        row = field.product[field.inverse[row[every, pivot, None]], row]
        new = row.any(axis=1)
        x, u = np.nonzero(basis[every, :, pivot] * new[:, None])
        basis[x, u] ^= field.product[basis[x, u, pivot[x], None], row[x]]
        basis[new, pivot[new]] = row[new]
        x, u = np.append(x, every[new]), np.append(u, pivot[new])
        alone = np.count_nonzero(basis[x, u], axis=1) == 1
        known_at[x[alone], u[alone]] = placement[k + i]

    waited = np.where(known_at == NEVER, NEVER, known_at - placement[unknowns])
    result = np.zeros((len(erased), k), np.intp)
    np.put_along_axis(result, unknowns, waited * real, axis=1)
    return result
