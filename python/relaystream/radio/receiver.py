# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's receiver: samples in, a PDU for each undamaged burst out."""

import math
from typing import Any

import numpy as np
import pmt
from gnuradio import filter, gr

from ..blocks.base import CountingBlock
from .burst import check_samples_per_symbol
from .demodulator import Demodulator, Reception

MAX_CARRIER_OFFSET = 0.15  # As a share of the sample rate.
REPORT_INTERVAL = 1e-3

_OUT = pmt.intern("out")
_RX_TIME = pmt.intern("rx_time")
_SEARCHED = pmt.intern("searched")


class _Receiver(CountingBlock):
    """Runs a Demodulator, and publishes its frames.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        super().__init__("packet_rx", [np.complex64], [], ("frames", "damaged", "missed"))
        self._demodulator = Demodulator(samples_per_symbol)
        self._last_number: int | None = None
        self.message_port_register_out(_OUT)

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        (samples,) = input_items
        self._take(samples)
        self.consume_each(len(samples))
        return 0

    def _take(self, samples: np.ndarray) -> None:
        for reception in self._demodulator.push(samples):
            if reception is None:
                self.counts["damaged"] += 1
            else:
                self._publish(reception, {})

    def _publish(self, reception: Reception, metadata: dict[str, float]) -> None:
        _, frequency, number, frame = reception
        # A number that does not go up is a transmitter that has started again.
        if self._last_number is not None and number > self._last_number:
            self.counts["missed"] += number - self._last_number - 1
        self._last_number = number
        self.counts["frames"] += 1
        fields = pmt.make_dict()
        for key, value in {"carrier_offset": frequency, **metadata}.items():
            fields = pmt.dict_add(fields, pmt.intern(key), pmt.from_double(value))
        fields = pmt.dict_add(fields, pmt.intern("burst"), pmt.to_pmt(number))
        self.message_port_pub(_OUT, pmt.cons(fields, pmt.init_u8vector(len(frame), list(frame))))


class _TimedReceiver(_Receiver):
    """Also stamps each frame with its time, and reports how far it has searched.

    Args:
        samples_per_symbol: samples for each bit.
        samp_rate: samples a second.
        delay: the samples by which the filter ahead holds the signal back, but not its tags.
    """

    def __init__(self, samples_per_symbol: int, samp_rate: float, delay: int) -> None:
        super().__init__(samples_per_symbol)
        self._samp_rate = samp_rate
        self._delay = delay
        self._symbol = samples_per_symbol
        self._interval = max(round(REPORT_INTERVAL * samp_rate), 8 * samples_per_symbol)
        self._origin = 0  # The stream's sample at which the Demodulator began.
        self._origin_time = 0.0
        self._unreported = 0
        self._nothing = pmt.init_u8vector(0, [])

    def _take(self, samples: np.ndarray) -> None:
        first, done = self.nitems_read(0), 0
        tags = self.get_tags_in_range(0, first, first + len(samples), _RX_TIME)
        for tag in sorted(tags, key=lambda tag: tag.offset):
            self._advance(samples[done : tag.offset - first])
            done = tag.offset - first
            self._tie(tag.offset, tag.value)
        self._advance(samples[done:])

    def _tie(self, offset: int, value: Any) -> None:
        time = _seconds(value)
        if time is None:
            self._log.warn("ignored an rx_time tag that is not a (uint64, double) tuple")
            return
        origin_time = time - (offset - self._origin) / self._samp_rate
        # A tag that agrees with the count, as far as a double can tell, marks no gap.
        if abs(origin_time - self._origin_time) < 0.5 / self._samp_rate + 2 * math.ulp(time):
            self._origin_time = origin_time
        else:
            self._origin, self._origin_time = offset, time
            self._demodulator.restart()

    def _advance(self, samples: np.ndarray) -> None:
        pieces = -(-len(samples) // self._interval)
        for index in range(pieces):
            piece = samples[len(samples) * index // pieces : len(samples) * (index + 1) // pieces]
            super()._take(piece)
            self._unreported += len(piece)
            searched = self._demodulator.searched
            if 4 * self._unreported >= self._interval and searched >= self._delay:
                self._unreported = 0
                time = pmt.from_double(self._time(searched))
                report = pmt.dict_add(pmt.make_dict(), _SEARCHED, time)
                self.message_port_pub(_OUT, pmt.cons(report, self._nothing))

    def _publish(self, reception: Reception, metadata: dict[str, float]) -> None:
        # A burst that began before a gap has no known start.
        if not self._origin or reception.start >= self._delay - self._symbol:
            super()._publish(reception, {"sample_time": self._time(reception.start)})

    def _time(self, position: float) -> float:
        return self._origin_time + (position - self._delay) / self._samp_rate


def _seconds(value: Any) -> float | None:
    """The time in an rx_time tag, or None if it holds none."""
    if not pmt.is_tuple(value) or pmt.length(value) != 2:
        return None
    whole, part = pmt.tuple_ref(value, 0), pmt.tuple_ref(value, 1)
    if not (pmt.is_uint64(whole) or pmt.is_integer(whole)) or not pmt.is_real(part):
        return None
    time = float(pmt.to_python(whole) + pmt.to_double(part))
    return time if math.isfinite(time) else None


class packet_rx(gr.hier_block2):
    """Finds packet_tx's bursts in a stream of samples, and gives their frames at port "out".

    A damaged frame is dropped, so the next block sees an erasure. The signal's level and phase do
    not matter, nor does DC, and its carrier may be off by 15% of the sample rate. Each PDU has the
    metadata `burst` (the transmitter's count) and `carrier_offset` (as a share of the sample rate).

    Args:
        samples_per_symbol: samples for each bit; packet_tx needs the same.
        timestamps: give each frame `sample_time`, the seconds of its burst's first sample. About
            every millisecond, also send an empty PDU with `searched`: every burst that began
            before that time has been passed on. Each `rx_time` tag sets the time.
        samp_rate: samples a second. It serves only the timestamps.
    """

    def __init__(
        self, samples_per_symbol: int = 4, timestamps: bool = False, samp_rate: float = 1e6
    ) -> None:
        check_samples_per_symbol(samples_per_symbol)
        if not 0 < samp_rate < math.inf:
            raise ValueError(f"samp_rate must be above 0, not {samp_rate}")
        super().__init__(
            "packet_rx", gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        # Passes a burst at any carrier that is searched, and keeps out what lies beyond.
        cutoff = MAX_CARRIER_OFFSET + 0.03 + 0.55 / samples_per_symbol
        taps = filter.firdes.low_pass(1, 1, cutoff, 0.1) if cutoff < 0.45 else [1.0]
        band_filter = filter.fir_filter_ccf(1, taps)
        self._receiver = (
            _TimedReceiver(samples_per_symbol, samp_rate, delay=len(taps) // 2)
            if timestamps
            else _Receiver(samples_per_symbol)
        )

        self.message_port_register_hier_out("out")
        self.connect(self, band_filter, self._receiver)
        self.msg_connect(self._receiver, "out", self, "out")

    def counters(self) -> dict[str, int]:
        """Return frames (good), damaged (found, but failed a CRC) and missed (all not received)."""
        return self._receiver.counters()
