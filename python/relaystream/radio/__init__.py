# SPDX-License-Identifier: GPL-3.0-or-later
"""Real links: a GMSK burst modem that only ever erases frames, and a UDP sender."""

from .burst import MAX_FRAME, airtime
from .counters import counter_printer
from .receiver import packet_rx
from .transmitter import packet_tx
from .udp import udp_pdu_sink

__all__ = ["MAX_FRAME", "airtime", "counter_printer", "packet_rx", "packet_tx", "udp_pdu_sink"]
