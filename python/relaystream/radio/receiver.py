# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's receiver: samples in, a PDU for each undamaged burst out."""

import math
from collections import Counter, deque
from typing import Any

import numpy as np
import pmt
from gnuradio import filter, gr

from ..blocks.base import CountingBlock
from .burst import check_samples_per_symbol
from .demodulator import Demodulator, Reception

MAX_CARRIER_OFFSET = 0.15  # As a share of the sample rate.
REPORT_INTERVAL = 1e-3
RATE_TOLERANCE = 0.02  # How far rx_rate may be from a multiple of samp_rate, as a share of that.

_OUT = pmt.intern("out")
_RX_TIME = pmt.intern("rx_time")
_RX_RATE = pmt.intern("rx_rate")
_SEARCHED = pmt.intern("searched")


class _Receiver(CountingBlock):
    """Runs a Demodulator, and publishes its frames.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        super().__init__("packet_rx", [np.complex64], [], ("frames", "damaged", "missed"))
        self._demodulator = Demodulator(samples_per_symbol)
        self._numbers: deque[int] = deque(maxlen=3)  # Those of the latest bursts.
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
        self._count_missed(number)
        self.counts["frames"] += 1
        fields = pmt.make_dict()
        for key, value in {"carrier_offset": frequency, **metadata}.items():
            fields = pmt.dict_add(fields, pmt.intern(key), pmt.from_double(value))
        fields = pmt.dict_add(fields, pmt.intern("burst"), pmt.to_pmt(number))
        self.message_port_pub(_OUT, pmt.cons(fields, pmt.init_u8vector(len(frame), list(frame))))

    def _count_missed(self, number: int) -> None:
        """Count the gap before a burst's number, until the numbers show a second transmitter."""
        if "missed" not in self.counts:
            return
        # A number that does not go up is a transmitter that has started again.
        if self._numbers and number > self._numbers[-1]:
            self.counts["missed"] += number - self._numbers[-1] - 1
        self._numbers.append(number)
        if len(self._numbers) == 3:
            first, between, last = self._numbers
            # One count goes on around a number that is not of it. A burst does not name its
            # transmitter, so from here on nobody can tell whose bursts are missing.
            if first < last and not first < between < last:
                del self.counts["missed"]


class _TimedReceiver(_Receiver):
    """Also stamps each frame with its time, and reports how far it has searched.

    Args:
        samples_per_symbol: samples for each bit.
        samp_rate: samples a second, until an rx_rate tag gives the radio's real rate.
        delay: the samples by which the filter ahead holds the signal back, but not its tags.
    """

    def __init__(self, samples_per_symbol: int, samp_rate: float, delay: int) -> None:
        super().__init__(samples_per_symbol)
        self._asked_rate = self._samp_rate = samp_rate
        self._warned_of_rate = False
        self._delay = delay
        self._symbol = samples_per_symbol
        self._interval = max(round(REPORT_INTERVAL * samp_rate), 8 * samples_per_symbol)
        self._origin = 0  # The stream's sample at which the Demodulator began.
        self._origin_time = 0.0
        self._unreported = 0
        self._nothing = pmt.init_u8vector(0, [])

    def _take(self, samples: np.ndarray) -> None:
        first, done = self.nitems_read(0), 0
        tags = [
            (tag, obey)
            for key, obey in ((_RX_RATE, self._follow), (_RX_TIME, self._tie))
            for tag in self.get_tags_in_range(0, first, first + len(samples), key)
        ]
        for tag, obey in sorted(tags, key=lambda each: each[0].offset):
            self._advance(samples[done : tag.offset - first])
            done = tag.offset - first
            obey(tag.offset, tag.value)
        self._advance(samples[done:])

    def _follow(self, offset: int, value: Any) -> None:
        """Count time at the radio's real rate from this sample on."""
        rate = _rate_after_decimation(value, self._asked_rate)
        if rate is not None:
            self._origin_time += (offset - self._origin) * (1 / self._samp_rate - 1 / rate)
            self._samp_rate = rate
        elif not self._warned_of_rate:
            self._warned_of_rate = True
            self._log.warn(
                f"ignored an rx_rate tag of {value}, which is no multiple of samp_rate "
                f"({self._asked_rate:g}): unless the stream is resampled, give that rate"
            )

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


def _rate_after_decimation(value: Any, asked: float) -> float | None:
    """The real rate that an rx_rate tag gives a stream of about the asked rate, or None.

    A filter that decimates passes the tag on unchanged, so the tag may be a multiple of the rate.
    """
    rate = pmt.to_double(value) if pmt.is_real(value) or pmt.is_integer(value) else math.nan
    if not math.isfinite(rate):
        return None
    decimation = max(1, round(rate / asked))
    return rate / decimation if abs(rate / asked - decimation) <= RATE_TOLERANCE else None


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
        samp_rate: samples a second. It serves only the timestamps, which follow the radio's real
            rate if an `rx_rate` tag gives one near this rate, or near a multiple of it.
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
        """Return frames (good), damaged (found, but failed a CRC) and missed (all not received).

        `missed` is left out once two transmitters have been heard in turn. Asking for it by name
        then gives 0, so that a program that polls it goes on.
        """
        counts = self._receiver.counters()
        return counts if "missed" in counts else Counter(counts)
