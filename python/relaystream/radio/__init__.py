# SPDX-License-Identifier: GPL-3.0-or-later
"""A GMSK burst modem that only ever erases frames."""

from functools import partial
from typing import TYPE_CHECKING

from .. import _moved
from ..blocks import counter_printer, udp_pdu_sink  # programs import these from here too
from .burst import MAX_FRAME, airtime
from .latency import latency_meter
from .receiver import packet_rx
from .slot_sharing import relay_offset
from .transmitter import packet_tx

__all__ = [
    "MAX_FRAME",
    "airtime",
    "counter_printer",
    "latency_meter",
    "packet_rx",
    "packet_tx",
    "relay_offset",
    "udp_pdu_sink",
]

if not TYPE_CHECKING:
    __getattr__ = partial(_moved.submodule, __name__)
