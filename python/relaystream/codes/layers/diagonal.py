# SPDX-License-Identifier: GPL-3.0-or-later
"""Diagonal layers: block codes that reach the capacity of one (a, b) channel at delay D.

The zeros of the parity-check matrix follow Vajha, Ramkumar, Krishnan and Kumar (arXiv:2105.04432).
Their coefficients need a field of D^2 elements; ours are searched, to stay in GF(2^8) for longer
delays and to make the later symbols faster. With s = b - a, the codeword fills slots 0 to D + s,
one symbol a slot, and the last b symbols are parities. Its b checks are:

- a - 1 rows of a Vandermonde matrix over slots 1 to D;
- s sparse rows. Row i ends in slot D + i and covers every b-th slot from i up to the *tail*, the
  last D mod b slots before D. These are the row's *early* symbols; a burst meets one of them;
- the next Vandermonde row, over slots 0 to D and slot D + s.

An early symbol of row i is due in slot D + i, and every other symbol in slot D + s. The sparse
rows cover a *slow* tail with identity blocks, as theirs do. In a *fast* tail, each symbol is an
early symbol of the row that ends b slots after it, and the first rows hold a Cauchy matrix.

Any a erasures are repaired in time. The Vandermonde rows solve a - 1 of them in slots 1 to D by
slot D, and a of them in slots 0 to D by slot D + s. That leaves a erasures in slots 1 to D with an
early symbol among them, for which `_sparse_rows` keeps that symbol's row independent of the first
a - 1. Bursts are few, so `parity` tries them all.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import chain, combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from ..field import GF, Elements, mds_parity
from . import recovery

# These limits and the order of the points decide which layers exist, so changing them
# would change released plans.
_MAX_PATTERNS = 13_000
_FEW_PATTERNS = 1_000
_ATTEMPTS = 4
# The subfield GF(16) comes first: its determinants stay inside it, and rule out few coefficients.
_SUBFIELD = np.append(GF.powers[::17], np.uint8(0))
_POINTS = np.concatenate([[0], _SUBFIELD, np.setdiff1d(GF.powers, _SUBFIELD)]).astype(np.uint8)


def tails(a: int, b: int, D: int) -> tuple[bool, ...]:
    """Return the values of `fast` worth trying, best first. A short tail is fast already."""
    if comb(D, a - 1) > _MAX_PATTERNS:
        return (False,) if b == D else ()
    return (True, False) if D % b > a else (False,)


def is_easy(a: int, D: int) -> bool:
    """Say whether the patterns are so few that the search for coefficients should succeed."""
    return comb(D, a - 1) <= _FEW_PATTERNS


def delays(a: int, b: int, D: int, fast: bool) -> tuple[int, ...]:
    """Return the worst delay of each of the D - a + 1 message positions."""
    s, tail = b - a, D - D % b
    body = [D + min(p % b, s) - p for p in range(min(tail, D - a + 1))]
    return (*body, *(b if fast else D + s - p for p in range(tail, D - a + 1)))


@lru_cache(maxsize=4096)
def parity(a: int, b: int, D: int, fast: bool) -> Elements | None:
    """Return the parity rows of the layer for a < b <= D, or None if the search finds none."""
    if comb(D, a - 1) > _MAX_PATTERNS:
        # D = b needs no search. Each symbol is repeated after b slots, and a pattern that erases
        # the copy too leaves a - 1 erasures for an MDS code.
        k = b - a + 1
        return np.vstack([mds_parity(k, a - 1), np.eye(k, dtype=np.uint8)]) if b == D else None
    slots = np.arange(D + 1 + b - a)
    for attempt in range(_ATTEMPTS):
        sparse = _sparse_rows(a, b, D, fast, 2 << attempt)
        rows = None if sparse is None else _systematic(np.vstack([sparse, _dense_rows(a, b, D)]))
        if rows is not None:
            worst = recovery.delays(GF, rows, slots, recovery.bursts(slots, b)).max(axis=0)
            if np.all(worst <= delays(a, b, D, fast)):
                return rows
    return None


def _dense_rows(a: int, b: int, D: int) -> Elements:
    rows = np.zeros((a, D + 1 + b - a), np.uint8)
    rows[0, 1 : D + 1] = 1
    for i in range(1, a):
        rows[i, 1 : D + 1] = GF.product[rows[i - 1, 1 : D + 1], _POINTS[1 : D + 1]]
    rows[-1, [0, -1]] = 1
    return rows


def _slow_tail(height: int, width: int, a: int) -> Elements:
    """Return identity blocks that tile a rectangle as in Euclid's algorithm."""
    block = np.eye(height, width, dtype=np.uint8)
    if 0 < width < height:
        block[width:] = _slow_tail(height - width, width, a)
    elif width > height + a:
        block[:, height + a :] = _slow_tail(height, width - height - a, a)
    return block


def _sparse_rows(a: int, b: int, D: int, fast: bool, corner: int) -> Elements | None:
    """Give each early symbol, from the last to the first, the least coefficient that will do."""
    s, tail = b - a, D - D % b
    rows = np.zeros((s, D + 1 + s), np.uint8)
    width = D - tail
    if fast:
        x, y = np.arange(b - width)[:, None], 128 + corner + np.arange(width)
        rows[: b - width, tail:D] = GF.inverse[x ^ y]
    else:
        rows[:, tail:D] = _slow_tail(s, width, a)
    rows[:, D:-1] = np.eye(s, dtype=np.uint8)
    rows[0, D], rows[0, 0] = corner, 1
    # Each erasure pattern is checked once: in the lowest row in which it erases an early symbol,
    # at the first such symbol.
    others = _subsets(D, a - 1)
    for i, row in enumerate(rows):
        early = list(range(i or b, tail, b))
        if fast and i >= b - width:
            early.append(D + i - b)
        for slot in reversed(early):
            clear = ~np.isin(np.arange(D + 1), [p for p in early if p <= slot])
            chosen = others[clear[others].all(axis=1) & row[others].any(axis=1)]
            free = np.ones(256, bool)
            free[0] = free[_interpolate(_POINTS[chosen], row[chosen], _POINTS[slot])] = False
            if not free.any():
                return None
            row[slot] = free.argmax()
        others = others[~np.isin(others, early).any(axis=1)]
    return rows


def _subsets(n: int, size: int) -> NDArray[np.intp]:
    flat = np.fromiter(chain.from_iterable(combinations(range(1, n + 1), size)), np.intp)
    return flat.reshape(comb(n, size), size)


def _interpolate(points: Elements, values: Elements, at: int) -> Elements:
    """For each row of points and values, evaluate the polynomial through them at one more point.

    That value is the one coefficient that would make a sparse row depend on the Vandermonde rows.
    """
    x, u = np.nonzero(values)
    numerator = GF.log[points[x] ^ at].sum(axis=1) - GF.log[points[x, u] ^ at]
    # The table gives log 0 as 0, which leaves each point's own factor out.
    denominator = GF.log[points[x] ^ points[x, u, None]].sum(axis=1)
    terms = np.zeros_like(values)
    terms[x, u] = GF.product[values[x, u], GF.powers[(numerator - denominator) % 255]]
    return np.bitwise_xor.reduce(terms, axis=1)


def _systematic(checks: Elements) -> Elements | None:
    """Solve the checks for the last positions, or return None if they do not determine them."""
    r, n = checks.shape
    for i, column in enumerate(range(n - r, n)):
        pivot = i + (checks[i:, column] != 0).argmax()
        row = GF.product[GF.inverse[checks[pivot, column]], checks[pivot]]
        if row[column] == 0:
            return None
        checks[pivot] = checks[i]
        checks ^= GF.product[checks[:, column, None], row]
        checks[i] = row
    return checks[:, : n - r]
