# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a destination's log of its messages, and sum up a run."""

from .log import MessageLog, read_log
from .summary import Delay, Hop, Loss, Summary, summarise

__all__ = ["Delay", "Hop", "Loss", "MessageLog", "Summary", "read_log", "summarise"]
