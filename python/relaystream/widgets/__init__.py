# SPDX-License-Identifier: GPL-3.0-or-later
"""The QT GUI sink. Qt is imported only when its window is asked for."""

from .sink import timeline_sink

__all__ = ["timeline_sink"]
