# SPDX-License-Identifier: GPL-3.0-or-later
"""GF(2^8) arithmetic by table, on NumPy arrays.

The tests check the tables against galois, which takes too long to start to be used here.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Elements = NDArray[np.uint8]
POLYNOMIAL = 0x11D


class Field:
    """The field, given by the 255 powers of a primitive element. Addition is XOR."""

    def __init__(self, powers: Elements) -> None:
        self.powers = powers
        self.log = np.zeros(256, np.intp)
        self.log[powers] = np.arange(255)
        self.product = powers[np.add.outer(self.log, self.log) % 255]
        self.product[0, :] = self.product[:, 0] = 0
        self.inverse = powers[-self.log % 255]
        self.inverse[0] = 0


def _powers_of_x() -> Elements:
    powers = [1]
    while len(powers) < 255:
        double = powers[-1] << 1
        powers.append(double ^ POLYNOMIAL if double > 255 else double)
    return np.array(powers, np.uint8)


GF = Field(_powers_of_x())


def mds_parity(k: int, r: int) -> Elements:
    """Return the parity rows of a [k + r, k] MDS code: a Cauchy matrix whose first row is ones."""
    x, y = np.arange(r)[:, None], np.arange(r, r + k)
    return GF.product[y, GF.inverse[x ^ y]]


def as_rows(matrix: Elements) -> tuple[tuple[int, ...], ...]:
    """Return a matrix in the form that a `Layer` holds."""
    return tuple(tuple(map(int, row)) for row in matrix)
