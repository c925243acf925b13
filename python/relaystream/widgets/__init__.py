# SPDX-License-Identifier: GPL-3.0-or-later
"""The QT GUI sinks. Qt is imported only when a window is asked for."""

from .overhead import overhead_plot
from .sink import timeline_sink

__all__ = ["overhead_plot", "timeline_sink"]
