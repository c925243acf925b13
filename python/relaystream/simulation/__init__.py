# SPDX-License-Identifier: GPL-3.0-or-later
"""Run plans over erasure channels with the real engine, and fit a plan to measured traces."""

from functools import partial
from typing import TYPE_CHECKING

from .. import _moved
from ..channels.recipe import Channel
from .adaptive import AdaptiveResult, simulate_adaptive
from .fitting import Fit, fit
from .links import Link, traffic
from .runs import LOST, RECOVERED, Result, fates, simulate, simulate_all

__all__ = [
    "LOST",
    "RECOVERED",
    "AdaptiveResult",
    "Channel",
    "Fit",
    "Link",
    "Result",
    "fates",
    "fit",
    "simulate",
    "simulate_adaptive",
    "simulate_all",
    "traffic",
]

if not TYPE_CHECKING:
    __getattr__ = partial(_moved.submodule, __name__)
