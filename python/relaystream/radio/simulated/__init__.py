# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated radios that share one air, for tests and labs. See docs/guides/other-radios.md."""

from .air import Air, Burst
from .hardware import Hardware
from .sink import radio_sink
from .source import radio_source

__all__ = ["Air", "Burst", "Hardware", "radio_sink", "radio_source"]
