# SPDX-License-Identifier: GPL-3.0-or-later
"""Python blocks outside the modem: a printer of counters, and the blocks for gr-lora_sdr."""

from .._engine import native
from .counters import counter_printer
from .lora import lora_stand_in, lora_to_pdu

udp_pdu_sink = native.udp_pdu_sink  # programs import it from here too

__all__ = ["counter_printer", "lora_stand_in", "lora_to_pdu", "udp_pdu_sink"]
