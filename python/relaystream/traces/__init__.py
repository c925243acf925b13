# SPDX-License-Identifier: GPL-3.0-or-later
"""Loss traces: read them from the logs that people have, and describe their bursts."""

from functools import partial
from typing import TYPE_CHECKING

from .. import _moved
from .bursts import BurstStatistics, burst_statistics
from .formats import MAX_BYTES
from .reader import load_trace, read_trace
from .result import LoadedTrace, Run
from .sequence import MAX_SLOTS

__all__ = [
    "MAX_BYTES",
    "MAX_SLOTS",
    "BurstStatistics",
    "LoadedTrace",
    "Run",
    "burst_statistics",
    "load_trace",
    "read_trace",
]

if not TYPE_CHECKING:
    __getattr__ = partial(_moved.submodule, __name__)
