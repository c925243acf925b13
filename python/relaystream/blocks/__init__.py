# SPDX-License-Identifier: GPL-3.0-or-later
"""Python blocks that suit any link: a printer of counters, and their base class."""

from .._engine import native
from .counters import counter_printer

udp_pdu_sink = native.udp_pdu_sink  # programs import it from here too

__all__ = ["counter_printer", "udp_pdu_sink"]
