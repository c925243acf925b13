# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows each burst in an unbroken stream of samples from its sync word to its frame."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import burst
from .acquisition import TRAINING, Carrier, CarrierMeter, SyncSearch
from .detection import MARGIN, Detector
from .waveform import SYNC, lead

SYNC_ERRORS = 6  # Noise comes this close to the sync word once in 2e11 bits.
MAX_CLOCK_ERROR = 5e-3
MAX_DRIFT = 30  # In symbols. To wait for more would take more than a burst's own silence.

_HEADER_END = len(SYNC) + 8 * burst.HEADER_SIZE


class Reception(NamedTuple):
    """A burst's first sample, its carrier in cycles a sample, its number and its frame."""

    start: float
    frequency: float
    number: int
    frame: bytes


class _Open(NamedTuple):
    """A burst whose header has been read."""

    sync: float
    carrier: Carrier
    header: burst.Header

    @property
    def bits(self) -> int:
        return _HEADER_END + 8 * (self.header.length + burst.CRC_SIZE)


class Demodulator:
    """Turns samples into frames, in the order of their starts.

    The search goes on inside a burst, and a good header there ends the wait for that burst. So one
    that is cut short neither costs nor holds up those behind it.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        self._period = samples_per_symbol
        self._meter = CarrierMeter(samples_per_symbol)
        self._detector = Detector(samples_per_symbol)
        self._history = (2 - TRAINING[0]) * samples_per_symbol
        self.restart()

    def restart(self) -> None:
        """Forget the stream so far, and count samples from 0 again."""
        self._search = SyncSearch(self._period)
        self._syncs: deque[float] = deque()
        self._open: _Open | None = None
        self._store = np.zeros(1 << 16, complex)
        self._first = self._search.searched - self._history  # The position of _store[0].
        self._end = 0

    @property
    def searched(self) -> float:
        """Every burst that began before this sample has been returned."""
        return self._oldest - lead(self._period) - self._period

    @property
    def _oldest(self) -> float:
        if self._open:
            return self._open.sync
        return self._syncs[0] if self._syncs else self._search.searched

    def push(self, samples: np.ndarray) -> list[Reception | None]:
        """Return the bursts that these samples complete, with None for each damaged one.

        Args:
            samples: the next of the stream.
        """
        self._syncs.extend(self._search.push(self._keep(samples)))
        results: list[Reception | None] = []
        while True:
            current = self._open
            if current and self._reach(current.sync, current.bits) <= self._end:
                self._open = None
                results.append(self._read_body(current))
            elif self._syncs and self._reach(self._syncs[0], _HEADER_END) <= self._end:
                results += [None] * self._read_header(self._syncs.popleft())
            else:
                return results

    def _keep(self, samples: np.ndarray) -> np.ndarray:
        """Add the samples to the store, and return them as stored."""
        used = self._end - self._first
        if used + len(samples) > len(self._store):
            first = max(self._first, math.floor(self._oldest) - self._history)
            needed = self._store[first - self._first : used]
            self._first, used = first, len(needed)
            self._store = np.empty(max(1 << 16, 2 * (used + len(samples))), complex)
            self._store[:used] = needed
        stored = self._store[used : used + len(samples)]
        finite = np.isfinite(samples)
        stored[:] = samples if finite.all() else np.where(finite, samples, 0)
        self._end += len(samples)
        return stored

    def _reach(self, sync: float, bits: int) -> int:
        """The position up to which samples are needed to read so many bits."""
        drift = min(bits * MAX_CLOCK_ERROR, MAX_DRIFT)
        return math.ceil(sync + (bits + drift + MARGIN) * self._period)

    def _attempts(self, sync: float, carrier: Carrier, bits: int) -> Iterator[np.ndarray]:
        first = math.floor(sync) - MARGIN * self._period
        samples = self._store[first - self._first : self._reach(sync, bits) - self._first]
        return self._detector.attempts(samples, sync - first, carrier, bits)

    def _read_header(self, sync: float) -> int:
        """Open the burst at `sync`, if there is one. Return how many bursts proved damaged."""
        carrier = self._meter.measure(self._store, sync - self._first)
        if not carrier.amplitude:
            return 0
        damaged = 0
        for bits in self._attempts(sync, carrier, _HEADER_END):
            if np.count_nonzero(bits[: len(SYNC)] != SYNC) > SYNC_ERRORS:
                continue
            damaged = 1
            self._skip_to(sync + len(SYNC) * self._period)  # An echo is not another burst.
            if header := burst.unpack_header(np.packbits(bits[len(SYNC) :]).tobytes()):
                cut_short, self._open = self._open, _Open(sync, carrier, header)
                return int(cut_short is not None)
        return damaged

    def _read_body(self, current: _Open) -> Reception | None:
        sync, carrier, header = current
        for bits in self._attempts(sync, carrier, current.bits):
            frame = burst.unpack_body(np.packbits(bits[_HEADER_END:]).tobytes(), header)
            if frame is not None:
                self._skip_to(sync + current.bits * self._period)
                return Reception(sync - lead(self._period), carrier.frequency, header.number, frame)
        return None

    def _skip_to(self, position: float) -> None:
        while self._syncs and self._syncs[0] < position:
            self._syncs.popleft()
