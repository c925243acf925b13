# SPDX-License-Identifier: GPL-3.0-or-later
"""A GMSK burst modem that turns a radio link into a channel that only erases frames."""

from .burst import MAX_FRAME, airtime
from .counters import counter_printer
from .receiver import packet_rx
from .transmitter import packet_tx

__all__ = ["MAX_FRAME", "airtime", "counter_printer", "packet_rx", "packet_tx"]
