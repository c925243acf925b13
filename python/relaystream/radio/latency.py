# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures end-to-end latency where the source and the destination share a radio's clock."""

import math
from collections import OrderedDict, deque
from typing import Any

import pmt

from ..blocks.base import CountingBlock
from ..blocks.stamps import number_in

MEMORY = 65536  # slots

_SLOT, _TX_TIME, _SAMPLE_TIME, _SEARCHED = map(
    pmt.intern, ("slot", "tx_time", "sample_time", "searched")
)


class latency_meter(CountingBlock):
    """Times each message from its slot's start at the source to its delivery, by the radio's clock.

    Port "sent" takes a timed source's frames, "delivered" the destination's output, and "clock"
    packet_rx's. A delivery's own `sample_time` is when its last burst began, so the meter reads the
    clock from the next progress report, which follows that burst's end.

    The counters are messages, unmatched, and least_us, mean_us and worst_us in microseconds.

    Args:
        tx_offset: the source's, by which a frame's time follows its slot's start.
    """

    def __init__(self, tx_offset: float = 0.0) -> None:
        if not 0 <= tx_offset < math.inf:
            raise ValueError(f"tx_offset must be 0 or more seconds, not {tx_offset}")
        counters = ("messages", "unmatched", "least_us", "mean_us", "worst_us")
        super().__init__("latency_meter", [], [], counters)
        self._tx_offset = tx_offset
        self._starts: OrderedDict[float, float] = OrderedDict()
        self._waiting: deque[tuple[float, float]] = deque(maxlen=MEMORY)
        self._total = 0
        self.message_port_register_in(pmt.intern("sent"))
        self.set_msg_handler(pmt.intern("sent"), self._on_sent)
        self.message_port_register_in(pmt.intern("delivered"))
        self.set_msg_handler(pmt.intern("delivered"), self._on_delivered)
        self.message_port_register_in(pmt.intern("clock"))
        self.set_msg_handler(pmt.intern("clock"), self._on_clock)

    def _on_sent(self, message: Any) -> None:
        slot, tx_time = number_in(message, _SLOT), number_in(message, _TX_TIME)
        if slot is not None and tx_time is not None:
            self._starts[slot] = tx_time - self._tx_offset
            if len(self._starts) > MEMORY:
                self._starts.popitem(last=False)

    def _on_delivered(self, message: Any) -> None:
        slot, heard = number_in(message, _SLOT), number_in(message, _SAMPLE_TIME)
        if slot is None or heard is None:
            self.count_and_warn("unmatched", "a delivery has no time: turn timestamps on")
        else:
            self._waiting.append((slot, heard))

    def _on_clock(self, message: Any) -> None:
        now = number_in(message, _SEARCHED)
        while now is not None and self._waiting and self._waiting[0][1] < now:
            start = self._starts.get(self._waiting.popleft()[0])
            if start is None:
                self.count_and_warn("unmatched", 'no frame at "sent" had the slot of a delivery')
            else:
                self._note(round((now - start) * 1e6))

    def _note(self, latency: int) -> None:
        counts = self.counts
        self._total += latency
        counts["least_us"] = min(counts["least_us"], latency) if counts["messages"] else latency
        counts["worst_us"] = max(counts["worst_us"], latency)
        counts["messages"] += 1
        counts["mean_us"] = self._total // counts["messages"]
