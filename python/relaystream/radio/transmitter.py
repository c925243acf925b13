# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's transmitter: PDUs in, tagged GMSK bursts out."""

import math
import numbers
import threading
import time
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..blocks.base import CountingBlock
from ..blocks.stamps import entry, number_in
from . import burst
from .burst import check_samples_per_symbol
from .gmsk import Modulator
from .presets import PRESETS
from .radio_clock import RadioClock

QUEUE_LIMIT = 65536
ZERO_FILL_BUFFER = 0.002  # seconds

_IN, _CLOCK, _ASYNC = map(pmt.intern, ("in", "clock", "async_msgs"))
_TX_TIME, _SEARCHED, _EVENT_CODE = map(pmt.intern, ("tx_time", "searched", "event_code"))
_COUNTERS = ("frames", "oversize", "malformed", "erased", "dropped", "overlong")
_RADIO_COUNTERS = ("late_bursts", "late_at_radio")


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


class _Sender(CountingBlock):
    """Queues PDUs, and writes their bursts.

    pdu_to_tagged_stream cannot do this job: it drops part of a backlog uncounted, and stops the
    flowgraph at a PDU that is larger than its buffer.
    """

    def __init__(
        self,
        modulator: Modulator,
        length_tag: str,
        slot: _Slot,
        fill_slots: bool,
        zero_fill: bool,
        flush: int,
    ) -> None:
        super().__init__("packet_tx", [], [np.complex64], _COUNTERS + _RADIO_COUNTERS)
        self.queue: deque[tuple[bytes, float | None]] = deque()
        self.ended = threading.Event()
        self._modulator = modulator
        self._length_tag = pmt.intern(length_tag)
        self._slot = slot
        self._least_size = slot.size if fill_slots else 0
        self._zero_fill = zero_fill
        self._flush = flush
        self._clock = RadioClock()
        self._unsent: NDArray[np.complex64] = np.empty(0, np.complex64)
        for port, handler in (_IN, self.accept), (_CLOCK, self.on_clock), (_ASYNC, self.on_async):
            self.message_port_register_in(port)
            self.set_msg_handler(port, handler)
        if zero_fill:  # Every zero in the buffer delays the next burst.
            self.set_min_output_buffer(0, math.ceil(ZERO_FILL_BUFFER * slot.samp_rate))
        else:  # The scheduler offers at most half of a buffer.
            longest = (burst.MAX_FRAME + burst.OVERHEAD) * 8 * slot.samples_per_symbol
            self.set_min_noutput_items(longest)
            self.set_min_output_buffer(0, 2 * longest + 2)

    def start(self) -> bool:
        self.ended.clear()
        return True

    def stop(self) -> bool:
        self.ended.set()
        return True

    def accept(self, message: Any) -> None:
        frame = self.payload_of(message)
        if frame is None or (not frame and number_in(message, _SEARCHED) is not None):
            return
        size, tx_time = len(frame), number_in(message, _TX_TIME)
        if size > burst.MAX_FRAME:
            self.count_and_warn(
                "oversize",
                f"dropped a frame of {size} bytes: the modem carries at most {burst.MAX_FRAME}",
            )
        elif entry(message, _TX_TIME) is not None and (tx_time is None or not 0 <= tx_time < 2**63):
            self.count_and_warn("malformed", "dropped a frame: tx_time must be 0 or more seconds")
        elif len(self.queue) >= QUEUE_LIMIT:
            self.count_and_warn("dropped", f"dropped a frame: {QUEUE_LIMIT} are waiting to be sent")
        else:
            if objection := self._slot.objection(size):
                self.count_and_warn("overlong", objection)
            self.queue.append((frame, tx_time))

    def on_clock(self, message: Any) -> None:
        if (searched := number_in(message, _SEARCHED)) is not None:
            self._clock.report(searched, time.monotonic())

    def on_async(self, message: Any) -> None:
        # gr-uhd sends (uhd_async_msg . dictionary), whose event_code is a list of symbols.
        events = entry(message, _EVENT_CODE, side=pmt.cdr)
        while events is not None and pmt.is_pair(events):
            if pmt.eq(pmt.car(events), pmt.intern("time_error")):
                self.count_and_warn("late_at_radio", "the radio got a burst after its time")
            events = pmt.cdr(events)

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        (out,) = output_items
        if not (len(self._unsent) or self._begin_burst() or self._begin_flush()):
            if self.finished() or not self._zero_fill:
                return 0
            out[:] = 0
            return len(out)
        count = min(len(self._unsent), len(out))
        out[:count], self._unsent = self._unsent[:count], self._unsent[count:]
        return count

    def _begin_flush(self) -> bool:
        if not (self._flush and self.finished()):
            return False
        self._begin(np.broadcast_to(np.complex64(0), self._flush), None)
        self._flush = 0
        return True

    def _next_frame(self) -> tuple[bytes, float | None] | None:
        while True:
            # The scheduler may see "done" before the last PDUs, and ends a block that then idles.
            while not self.queue and (message := self.delete_head_nowait(_IN)) is not None:
                self.accept(message)
            if not self.queue:
                return None
            frame, tx_time = self.queue.popleft()
            if tx_time is None or (late := self._clock.now(time.monotonic()) - tx_time) < 0:
                return frame, tx_time
            self.count_and_warn("late_bursts", f"dropped a burst that was {late * 1e3:.1f} ms late")

    def _begin_burst(self) -> bool:
        if (waiting := self._next_frame()) is None:
            return False
        frame, tx_time = waiting
        keyed = burst.pack(frame, self.counts["frames"])
        size = max(len(keyed) + burst.SILENCE, self._least_size)
        samples = self._modulator.modulate(keyed)
        padded = np.zeros(size * 8 * self._slot.samples_per_symbol, np.complex64)
        padded[: len(samples)] = samples
        self.counts["frames"] += 1
        self._begin(padded, tx_time)
        return True

    def _begin(self, samples: NDArray[np.complex64], tx_time: float | None) -> None:
        self._unsent = samples
        if not self._zero_fill:  # A sink would end its stream with a tagged burst.
            start = self.nitems_written(0)
            self.add_item_tag(0, start, self._length_tag, pmt.from_long(len(self._unsent)))
            if tx_time is not None:
                whole, part = pmt.from_uint64(int(tx_time)), pmt.from_double(tx_time % 1)
                self.add_item_tag(0, start, _TX_TIME, pmt.make_tuple(whole, part))


class packet_tx(gr.hier_block2):
    """Sends each PDU at port "in", of 0 to 4,000 bytes, as one GMSK burst.

    A PDU's `tx_time`, in seconds, becomes the tag that times a USRP's burst. With packet_rx's
    progress reports at port "clock", a burst whose time has passed is dropped. Port "async_msgs"
    takes a USRP sink's reports, and counts those of late bursts.

    Args:
        samples_per_symbol: samples for each bit; packet_rx needs the same.
        amplitude: the magnitude of the samples, where 1 is full scale.
        length_tag: the key of the tag that gives each burst's length in samples, for a USRP sink.
        samp_rate: samples a second. It turns samples into time, and changes no waveform.
        slot_period: seconds from frame to frame, or 0. A frame that takes longer draws a warning.
        frame_size: the largest frame expected. If it cannot be sent in a slot, ValueError says why.
        fill_slots: pad each burst with silence to `slot_period`, so that in a simulation the
            samples keep the slots' time.
        zero_fill: send zeros between the bursts, and no tags, for a radio that needs an unbroken
            stream. The sink must set the pace.
        flush: the zeros that follow the end of the input. Most drivers drop their queue when they
            stop, so give its length in samples. With `zero_fill`, 0 stands for a HackRF's.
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
        zero_fill: bool = False,
        flush: int = 0,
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
        if not isinstance(flush, numbers.Integral) or flush < 0:
            raise ValueError(f"flush must be 0 or more samples, not {flush!r}")
        slot = _Slot(slot_period, samp_rate, samples_per_symbol)
        if objection := slot.objection(frame_size):
            raise ValueError(objection)

        super().__init__(
            "packet_tx", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        )
        modulator = Modulator(samples_per_symbol, amplitude)
        flush = flush or (PRESETS["hackrf"].flush if zero_fill else 0)
        self._sender: _Sender = _Sender(modulator, length_tag, slot, fill_slots, zero_fill, flush)
        for port in ("in", "clock", "async_msgs"):
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, self._sender, port)
        self.connect(self._sender, self)

    def wait_until_ended(self) -> None:
        """Wait until the input has ended and its last burst is written, or the flowgraph stops.

        A flowgraph that also receives does not end by itself, and can be stopped after this.
        """
        self._sender.ended.wait()

    def counters(self) -> dict[str, int]:
        """Return the counts of frames sent, dropped for each cause, and queued."""
        return {**self._sender.counters(), "queued": len(self._sender.queue)}
