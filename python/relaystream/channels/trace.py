# SPDX-License-Identifier: GPL-3.0-or-later
"""Erasures that follow a given pattern."""

import os

import numpy as np
from numpy.typing import ArrayLike

from .._engine import native
from .base import ErasureModel


class Trace(ErasureModel):
    """Repeats a sequence of 0 and 1 (erased), or the trace in a file.

    Args:
        pattern: a sequence of 0 and 1 (erased), or the path of a trace file.
    """

    def __init__(self, pattern: ArrayLike | os.PathLike[str]) -> None:
        if isinstance(pattern, str | os.PathLike):
            from ..traces import read_trace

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


class trace_channel(native.erasure_channel):
    """Erases PDUs as a sequence of 0 and 1 says, or the trace in a file, over and over.

    Args:
        pattern: a sequence of 0 and 1 (erased), or the path of a trace file.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is an
            empty PDU, which crashes the stock crc32_async_bb(True).
    """

    def __init__(self, pattern: ArrayLike | os.PathLike[str], mark_erasures: bool = True) -> None:
        super().__init__(Trace(pattern), mark_erasures, "trace_channel")
