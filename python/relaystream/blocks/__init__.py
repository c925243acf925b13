# SPDX-License-Identifier: GPL-3.0-or-later
"""Python blocks that suit any link: a UDP sender, and a printer of counters."""

from .counters import counter_printer
from .udp import udp_pdu_sink

__all__ = ["counter_printer", "udp_pdu_sink"]
