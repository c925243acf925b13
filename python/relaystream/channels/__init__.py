# SPDX-License-Identifier: GPL-3.0-or-later
"""Erasure models, and a block for each. The blocks and the simulator share the models.

A model's ``pattern(slots)`` returns its next slots as an array in which 1 is an erasure. With
``mark_erasures`` a block sends a marker in place of an erased PDU; without, it sends nothing.
"""

from .admissible import admissible_patterns
from .base import ErasureModel
from .dcsw import Dcsw, dcsw_channel, dcsw_limits
from .independent import Independent, independent_channel
from .markov import Fritchman, GilbertElliott, fritchman_channel, gilbert_elliott_channel
from .trace import Trace, trace_channel

__all__ = [
    "Dcsw",
    "ErasureModel",
    "Fritchman",
    "GilbertElliott",
    "Independent",
    "Trace",
    "admissible_patterns",
    "dcsw_channel",
    "dcsw_limits",
    "fritchman_channel",
    "gilbert_elliott_channel",
    "independent_channel",
    "trace_channel",
]
