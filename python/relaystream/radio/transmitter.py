# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's transmitter: PDUs in, tagged GMSK bursts out."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, digital, filter, gr
from numpy.typing import NDArray

from ..blocks.base import CountingBlock
from . import burst
from .burst import check_samples_per_symbol

BT = 0.35
QUEUE_LIMIT = 65536

_IN = pmt.intern("in")


@dataclass(frozen=True)
class _Slot:
    """The time that a burst may take. A period of 0 sets no limit."""

    period: float
    samp_rate: float
    samples_per_symbol: int

    @property
    def size(self) -> int:
        """The whole bytes that go on the air in one period."""
        return round(self.period * self.samp_rate) // (8 * self.samples_per_symbol)

    def objection(self, frame_size: int) -> str | None:
        """Say why a frame does not fit, if it does not."""
        if not self.period or frame_size + burst.OVERHEAD <= self.size:
            return None
        airtime = burst.airtime(frame_size, self.samp_rate, self.samples_per_symbol)
        return (
            f"slot_period is {self.period * 1e3:g} ms, but a frame of {frame_size} bytes takes "
            f"{airtime * 1e3:g} ms on the air at {self.samp_rate / 1e6:g} MS/s: "
            "lengthen the slot, raise the sample rate or send smaller payloads"
        )


class _Framer(CountingBlock):
    """Turns PDUs into two streams: the bytes of their bursts, and 1 while the carrier is on.

    pdu_to_tagged_stream cannot do this job: it drops part of a backlog uncounted, and stops the
    flowgraph at a PDU that is larger than its buffer.
    """

    def __init__(self, length_tag: str, slot: _Slot, fill_slots: bool) -> None:
        counters = ("frames", "oversize", "malformed", "erased", "dropped", "overlong")
        super().__init__("packet_tx", [], [np.uint8, np.float32], counters)
        self.queue: deque[bytes] = deque()
        self._length_tag = pmt.intern(length_tag)
        self._slot = slot
        self._least_size = slot.size if fill_slots else 0
        self._bytes: NDArray[np.uint8] = np.empty(0, np.uint8)
        self._carrier: NDArray[np.float32] = np.empty(0, np.float32)
        self.message_port_register_in(_IN)
        self.set_msg_handler(_IN, self.accept)

    def accept(self, message: Any) -> None:
        frame = self.payload_of(message)
        if frame is None:
            return
        size = len(frame)
        if size > burst.MAX_FRAME:
            self.count_and_warn(
                "oversize",
                f"dropped a frame of {size} bytes: the modem carries at most {burst.MAX_FRAME}",
            )
        elif len(self.queue) >= QUEUE_LIMIT:
            self.count_and_warn("dropped", f"dropped a frame: {QUEUE_LIMIT} are waiting to be sent")
        else:
            if objection := self._slot.objection(size):
                self.count_and_warn("overlong", objection)
            self.queue.append(frame)

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        out_bytes, out_carrier = output_items
        written = 0
        while written < len(out_bytes) and (len(self._bytes) or self._begin_burst(written)):
            count = min(len(self._bytes), len(out_bytes) - written)
            out_bytes[written : written + count] = self._bytes[:count]
            out_carrier[written : written + count] = self._carrier[:count]
            self._bytes, self._carrier = self._bytes[count:], self._carrier[count:]
            written += count
        return written

    def _begin_burst(self, offset: int) -> bool:
        # The scheduler may see "done" before the last PDUs, and ends a block that then idles.
        while not self.queue and (message := self.delete_head_nowait(_IN)) is not None:
            self.accept(message)
        if not self.queue:
            return False
        keyed = burst.pack(self.queue.popleft(), self.counts["frames"])
        size = max(len(keyed) + burst.SILENCE, self._least_size)
        self._bytes = np.frombuffer(keyed.ljust(size, burst.TAIL), np.uint8)
        self._carrier = (np.arange(size) < len(keyed)).astype(np.float32)
        samples = pmt.from_long(size * 8 * self._slot.samples_per_symbol)
        self.add_item_tag(0, self.nitems_written(0) + offset, self._length_tag, samples)
        self.counts["frames"] += 1
        return True


class packet_tx(gr.hier_block2):
    """Sends each PDU at port "in", of 0 to 4,000 bytes, as one GMSK burst.

    Args:
        samples_per_symbol: samples for each bit; packet_rx needs the same.
        amplitude: the magnitude of the samples, where 1 is full scale.
        length_tag: the key of the tag that gives each burst's length in samples, for a USRP sink.
        samp_rate: samples a second. It serves only to compare airtime with `slot_period`.
        slot_period: seconds from frame to frame, or 0. A frame that takes longer draws a warning.
        frame_size: the largest frame expected. If it cannot be sent in a slot, ValueError says why.
        fill_slots: pad each burst with silence to `slot_period`, so that in a simulation the
            samples keep the slots' time.
    """

    def __init__(
        self,
        samples_per_symbol: int = 4,
        amplitude: float = 0.7,
        length_tag: str = "packet_len",
        samp_rate: float = 1e6,
        slot_period: float = 0.0,
        frame_size: int = 0,
        fill_slots: bool = False,
    ) -> None:
        check_samples_per_symbol(samples_per_symbol)
        if not 0 < amplitude <= 1:
            raise ValueError(f"amplitude must be above 0 and at most 1, not {amplitude}")
        if not length_tag:
            raise ValueError("length_tag must not be empty")
        if not 0 < samp_rate < math.inf:
            raise ValueError(f"samp_rate must be above 0, not {samp_rate}")
        if not 0 <= slot_period < math.inf:
            raise ValueError(f"slot_period must be 0 or more seconds, not {slot_period}")
        if fill_slots and not slot_period:
            raise ValueError("fill_slots needs a slot_period above 0")
        if not 0 <= frame_size <= burst.MAX_FRAME:
            raise ValueError(
                f"frame_size is {frame_size} bytes, but the modem carries 0 to {burst.MAX_FRAME}: "
                "send smaller payloads"
            )
        slot = _Slot(slot_period, samp_rate, samples_per_symbol)
        if objection := slot.objection(frame_size):
            raise ValueError(objection)

        super().__init__(
            "packet_tx", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        )
        self._framer = _Framer(length_tag, slot, fill_slots)
        modulator = digital.gmsk_mod(samples_per_symbol, BT)
        # Hann pulses that overlap by half add up to a constant, and ramp over a byte at each end.
        # The last factor keeps rounding from taking an amplitude of 1 past full scale.
        samples_per_byte = 8 * samples_per_symbol
        pulse = np.hanning(2 * samples_per_byte + 1)[:-1] * amplitude * 0.9999
        envelope = filter.interp_fir_filter_fcc(samples_per_byte, pulse.tolist())
        keyer = blocks.multiply_cc()

        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self._framer, "in")
        self.connect((self._framer, 0), modulator, (keyer, 0))
        self.connect((self._framer, 1), envelope, (keyer, 1))
        self.connect(keyer, self)

    def counters(self) -> dict[str, int]:
        """Return frames, oversize, malformed, erased, dropped, overlong and queued."""
        return {**self._framer.counts, "queued": len(self._framer.queue)}
