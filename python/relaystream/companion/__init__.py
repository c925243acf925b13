# SPDX-License-Identifier: GPL-3.0-or-later
"""All that serves GNU Radio Companion: what its scripts call, and the compiling of flowgraphs."""

from .controls import replan, seed_for, set_channel_plan, warn_of_controls

__all__ = ["replan", "seed_for", "set_channel_plan", "warn_of_controls"]
