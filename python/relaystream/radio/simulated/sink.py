# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated transmitter."""

import math
from collections import deque
from typing import Any

import numpy as np
import pmt

from .air import Air, Burst, Samples, Signal
from .hardware import Hardware
from .radio import PATIENCE, Radio

QUIET = 1e-4  # In a stream with no length tags, a burst ends at GAP samples below this.
GAP = 16
SHORTEST_STEP = 0.0005  # The air is not asked to move in smaller steps than these seconds.

_ASYNC = pmt.intern("async_msgs")


class radio_sink(Radio):
    """Puts samples on the air as a radio would, a buffer at a time.

    A timed radio starts a tagged burst at its `tx_time`, and drops it if that has passed. Port
    "async_msgs" reports `time_error` and `underflow` in the form that a USRP sink uses. The
    counters are `bursts`, `late`, `underflows`, `bad_tags` for samples dropped for their tags, and
    `cancelled` for bursts that were cut short or never sent because the sink stopped.

    Args:
        frequency: the centre frequency in Hz.
        samp_rate: samples a second.
        length_tag: the key of the tag that gives each burst's length, or "" for an endless stream.
        hardware: the radio's oscillator, buffers and flaws, or None for the defaults.
        air: the air that it sends on, or None for a common one in real time.
        name: its name in warnings and in the air's log.
        spacing: the least seconds between the starts of bursts that have no `tx_time`.
            The host's clock outruns virtual time, so give the slot period of a source on it.
    """

    def __init__(
        self,
        frequency: float,
        samp_rate: float,
        length_tag: str = "",
        hardware: Hardware | None = None,
        air: Air | None = None,
        name: str = "radio_sink",
        spacing: float = 0.0,
    ) -> None:
        if not 0 <= spacing < math.inf:
            raise ValueError(f"spacing must be 0 or more seconds, not {spacing}")
        counters = ("bursts", "late", "underflows", "bad_tags", "cancelled")
        super().__init__(name, ([np.complex64], []), counters, frequency, samp_rate, hardware, air)
        self.spacing = spacing
        self._sender, self._frequency, self._length_tag = name, frequency, length_tag
        self._held: Samples = np.empty(0, np.complex64)  # What does not yet fill a buffer.
        self._left = 0  # The samples of the tagged burst that are still to come.
        self._dropping = False
        self._sending = False  # Whether the next buffer must follow the last without a gap.
        self._free_at = 0.0  # When the last buffer will have left the antenna.
        self._began = -math.inf
        self._burst: Burst | None = None
        self._unfinished: deque[Burst] = deque()  # Those that may not have left the antenna yet.
        self._depth = self.hardware.buffers * self.hardware.buffer_size / self._rate  # seconds
        self.message_port_register_out(_ASYNC)

    def stop(self) -> bool:
        if self.hardware.cancel:
            with self.air.lock:
                self._cancel(self.air.now)
        return super().stop()

    def next_event(self) -> float:
        """The host gets a turn before a full queue can run dry."""
        return self.air.now + max(self._depth / 2, SHORTEST_STEP)

    def advance(self) -> None:
        if self._has_room():
            super().advance()

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        (samples,) = input_items
        with self._moved:
            if len(samples) and self._moved.wait_for(self._has_room, PATIENCE):
                self.consume_each(self._take(samples))
        return 0

    def _has_room(self) -> bool:
        return self._room() > 0

    def _room(self) -> int:
        """How many more buffers the queue takes."""
        queued = max(0, self._free_at - self.air.now - self.hardware.latency)
        return math.ceil((self._depth - queued) * self._rate / self.hardware.buffer_size - 1e-9)

    def _take(self, samples: Samples) -> int:
        size = self.hardware.buffer_size
        samples = samples[: self._room() * size - len(self._held)]
        if self._length_tag:
            if not self._left and (stray := self._open_burst(len(samples))):
                self.count_and_warn("bad_tags", f"dropped samples with no {self._length_tag} tag")
                return stray
            samples = samples[: self._left]
            self._left -= len(samples)
            if self._dropping:
                return len(samples)
        self._held = np.concatenate((self._held, samples))
        ended = bool(self._length_tag) and not self._left
        spare = 0 if ended and self.hardware.flush else len(self._held) % size
        if ready := len(self._held) - spare:
            gap = max(0, self.hardware.transfer - size / self._rate)
            for piece in np.split(self._held[:ready], range(size, ready, size) if gap else []):
                self._send(piece, gap)
            self._held = self._held[ready:]
            if self.hardware.pad:
                self._free_at += -ready % size / self._rate
        if ended:
            self._sending, self._burst = False, None
        return len(samples)

    def _open_burst(self, available: int) -> int:
        """Read the tags of a burst's first sample, and return how many samples precede it."""
        tags = self.get_tags_in_window(0, 0, available, pmt.intern(self._length_tag))
        lengths = {
            tag.offset - self.nitems_read(0): pmt.to_long(tag.value)
            for tag in tags
            if pmt.is_integer(tag.value) and pmt.to_long(tag.value) > 0
        }
        if 0 not in lengths:
            return int(min(lengths, default=available))
        self._left, self._dropping = lengths[0], False
        start = max(self._free_at, self.air.now + self.hardware.latency)
        stamps = self.get_tags_in_window(0, 0, 1, pmt.intern("tx_time"))
        if not (stamps and self.hardware.timed):
            self._free_at = self._began = max(start, self._began + self.spacing)
        elif (seconds := _seconds(stamps[0].value)) is None:
            self._dropping = True
            self.count_and_warn("bad_tags", "dropped a burst: tx_time is no (uint64, double) tuple")
        elif (due := (seconds - self.hardware.epoch) / self.hardware.speed) < start - 1e-9:
            self._dropping = True
            self._report("late", "time_error", "dropped a burst whose tx_time had passed")
        else:
            self._free_at = due
        return 0

    def _send(self, samples: Samples, gap: float) -> None:
        start = max(self._free_at + gap * self._sending, self.air.now + self.hardware.latency)
        if self._sending and start > self._free_at:
            self._report("underflows", "underflow", "underflow: the samples came too slowly")
        self._sending, self._free_at = True, start + len(samples) / self._rate
        if not (samples.any() or (self._length_tag and self._burst)):
            return  # Silence takes its time, but is no burst.
        for first, last in [(0, len(samples))] if self._length_tag else _loud_runs(samples):
            begins = start + first / self._rate
            if (
                not self._length_tag
                and self._burst
                and (begins - self._burst.end) * self._rate > GAP
            ):
                wait = max(0, self._burst.start + self.spacing - begins)
                start, begins, self._free_at = start + wait, begins + wait, self._free_at + wait
                self._burst = None
            signal = Signal(samples[first:last], begins, self._rate, self._carrier, self)
            if gain := self._logged(signal).gain:
                self.air.signals.append(signal._replace(samples=signal.samples * np.float32(gain)))

    def _logged(self, signal: Signal) -> Burst:
        """The burst that a signal begins or continues."""
        burst = self._burst
        if burst is None:
            number = self.counts["bursts"]
            burst = Burst(self._sender, number, self._frequency, signal.start, signal.end)
            self.counts["bursts"] += 1
            try:
                burst.gain = float(self.air.fade(burst)) if self.air.fade else 1.0
            except Exception as error:  # It would end this block's thread, and hang the flowgraph.
                self._log.error(f"the air's fade function failed: {error!r}")
            self.air.bursts.append(burst)
            while self._unfinished and self._unfinished[0].end <= self.air.now:
                self._unfinished.popleft()
            self._unfinished.append(burst)
        burst.end, self._burst = signal.end, burst
        self.air._busy_until = max(self.air._busy_until, burst.end)
        return burst

    def _cancel(self, now: float) -> None:
        """Take from the air, and from its log, whatever this radio would send after `now`."""
        self.air.signals = [
            each._replace(samples=each.samples[: max(0, round((now - each.start) * each.rate))])
            if each.sender is self
            else each
            for each in self.air.signals
        ]
        for burst in self._unfinished:
            if burst.end > now:
                self.count_and_warn("cancelled", "stopped with a burst still in the queue")
                burst.end = now
                if burst.start >= now:
                    self.air.bursts.remove(burst)
        self._unfinished.clear()
        self._free_at = min(self._free_at, now)

    def _report(self, counter: str, event: str, warning: str) -> None:
        self.count_and_warn(counter, warning)
        codes = pmt.list1(pmt.intern(event))
        report = pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"), codes)
        report = pmt.dict_add(report, pmt.intern("channel"), pmt.from_uint64(0))
        self.message_port_pub(_ASYNC, pmt.cons(pmt.intern("uhd_async_msg"), report))


def _seconds(stamp: Any) -> float | None:
    if not (pmt.is_tuple(stamp) and pmt.length(stamp) == 2):
        return None
    whole, part = pmt.tuple_ref(stamp, 0), pmt.tuple_ref(stamp, 1)
    if not (pmt.is_uint64(whole) and pmt.is_real(part)):
        return None
    return float(pmt.to_uint64(whole) + pmt.to_double(part))


def _loud_runs(samples: Samples) -> list[tuple[int, int]]:
    loud = np.flatnonzero(np.abs(samples) > QUIET)
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > GAP) + 1)
    return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]
