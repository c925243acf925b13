# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated receiver."""

import math
import zlib
from collections import deque

import numpy as np
import pmt

from .air import Air, Samples
from .hardware import Hardware
from .radio import PATIENCE, Radio

NOISE_SAMPLES = 1 << 19  # Each buffer's noise is a stretch of these, from a random place.


class radio_source(Radio):
    """Gives the samples that a radio would hear, a buffer at a time.

    The first sample has the real rate as the tag `rx_rate`. A timed radio adds `rx_time`, and gives
    both again after each overflow. The counters are `buffers`, and `overflows` for those lost.

    Args:
        frequency: the centre frequency in Hz.
        samp_rate: samples a second.
        hardware: the radio's oscillator, buffers and flaws, or None for the defaults.
        air: the air that it listens to, or None for a common one in real time.
        name: its name in warnings. It also sets its noise apart from other receivers'.
    """

    def __init__(
        self,
        frequency: float,
        samp_rate: float,
        hardware: Hardware | None = None,
        air: Air | None = None,
        name: str = "radio_source",
    ) -> None:
        counters = ("buffers", "overflows")
        super().__init__(name, ([], [np.complex64]), counters, frequency, samp_rate, hardware, air)
        self._random = np.random.default_rng([self.air.seed, zlib.crc32(name.encode())])
        size = 2 * (NOISE_SAMPLES + self.hardware.buffer_size)
        noise = self._random.standard_normal(size, np.float32).view(np.complex64)
        self._floor = noise * (self.hardware.noise / math.sqrt(2)) + self.hardware.dc
        self._waiting: deque[tuple[int, Samples]] = deque()
        self._sampled = 0
        self._expected = -1
        self._stalled_until = 0.0
        # After a call that gives nothing, the scheduler would rest for 250 ms and hold the air up.
        if hasattr(self, "set_blkd_input_timer_value"):
            self.set_blkd_input_timer_value(1)

    def stall(self, seconds: float) -> None:
        """Act as a host that reads nothing for a while. The samples wait, or overflow.

        Args:
            seconds: for how long, in the air's time.
        """
        self._stalled_until = self.air.now + seconds

    def start(self) -> bool:
        with self.air.lock:
            self._sampled = math.ceil(self.air.now * self._rate)
            return super().start()

    def next_event(self) -> float:
        return (self._sampled + self.hardware.buffer_size) / self._rate

    def needs_from(self) -> float:
        return self._sampled / self._rate

    def is_behind(self) -> bool:
        return bool(self._waiting) and self.air.now >= self._stalled_until

    def advance(self) -> None:
        size = self.hardware.buffer_size
        while self.next_event() <= self.air.now:
            if len(self._waiting) < self.hardware.buffers:
                samples = self.air._heard(self.needs_from(), size, self._rate, self._carrier)
                samples += self._floor[self._random.integers(NOISE_SAMPLES) :][:size]
                self._waiting.append((self._sampled, samples))
                self.counts["buffers"] += 1
            else:
                self.count_and_warn("overflows", "overflow: the host reads too slowly")
            self._sampled += size
        if self.is_behind():
            super().advance()

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        (out,) = output_items
        with self._moved:
            if not self._moved.wait_for(self.is_behind, PATIENCE):
                return 0
            position, samples = self._waiting.popleft()
            count = min(len(out), len(samples))
            if count < len(samples):
                self._waiting.appendleft((position + count, samples[count:]))
        out[:count] = samples[:count]
        if self._expected < 0 or (self.hardware.timed and position != self._expected):
            self._tag(position)
        self._expected = position + count
        return count

    def _tag(self, position: int) -> None:
        offset = self.nitems_written(0)
        if self.hardware.timed:
            whole, part = divmod(self.hardware.epoch + position / self._own_rate, 1)
            stamp = pmt.make_tuple(pmt.from_uint64(int(whole)), pmt.from_double(part))
            self.add_item_tag(0, offset, pmt.intern("rx_time"), stamp)
        self.add_item_tag(0, offset, pmt.intern("rx_rate"), pmt.from_double(self._own_rate))
