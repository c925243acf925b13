# SPDX-License-Identifier: GPL-3.0-or-later
"""The little GF(2^8) arithmetic that designing needs.

galois takes seconds to start, which a flowgraph cannot spare. It is kept for the verifier and the
reference, which thereby check this file too.
"""

from __future__ import annotations

Matrix = tuple[tuple[int, ...], ...]


def _powers() -> list[int]:
    powers = [1]
    while len(powers) < 255:
        double = powers[-1] << 1
        powers.append(double ^ 0x11D if double > 255 else double)
    return powers


EXP = _powers()
LOG = {value: power for power, value in enumerate(EXP)}


def multiply(x: int, y: int) -> int:
    """Return x * y."""
    return EXP[(LOG[x] + LOG[y]) % 255] if x and y else 0


def divide(x: int, y: int) -> int:
    """Return x / y."""
    return EXP[(LOG[x] - LOG[y]) % 255] if x else 0


def mds_parity(k: int, r: int) -> Matrix:
    """Return the parity rows of a [k + r, k] MDS code: a Cauchy matrix whose first row is ones."""
    return tuple(tuple(divide(y, x ^ y) for y in range(r, r + k)) for x in range(r))
