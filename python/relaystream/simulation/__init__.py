# SPDX-License-Identifier: GPL-3.0-or-later
"""Run plans over erasure channels with the real engine, and fit a plan to measured traces."""

from .channel import Channel
from .fitting import Fit, fit
from .runs import LOST, RECOVERED, Result, fates, simulate, simulate_all

__all__ = [
    "LOST",
    "RECOVERED",
    "Channel",
    "Fit",
    "Result",
    "fates",
    "fit",
    "simulate",
    "simulate_all",
]
