# SPDX-License-Identifier: GPL-3.0-or-later
"""Loss traces: read them from the logs that people have, and describe their bursts."""

from .bursts import BurstStatistics, burst_statistics
from .reader import MAX_BYTES, LoadedTrace, load_trace, read_trace
from .sequence import MAX_SLOTS

__all__ = [
    "MAX_BYTES",
    "MAX_SLOTS",
    "BurstStatistics",
    "LoadedTrace",
    "burst_statistics",
    "load_trace",
    "read_trace",
]
