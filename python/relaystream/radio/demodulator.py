# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows each burst in an unbroken stream of samples from its sync word to its frame."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from . import burst
from .acquisition import TRAINING, Carrier, CarrierMeter, ChannelSearch, SyncSearch, oscillator
from .detection import MARGIN, Detector, OverrunError
from .filters import Filter, channel_taps
from .waveform import SYNC, lead

SYNC_ERRORS = 6  # Noise comes this close to the sync word once in 2e11 bits.
MAX_CLOCK_ERROR = 5e-3
# In symbols. A burst's own silence covers this much; only one that proves longer waits for more.
USUAL_DRIFT = 26

_HEADER_END = len(SYNC) + 8 * burst.HEADER_SIZE
_SAME_SYNC = 2  # The symbols by which two searches may differ on one sync word.


class Reception(NamedTuple):
    """A burst's first sample, its carrier in cycles a sample, its number and its frame."""

    start: float
    frequency: float
    number: int
    frame: bytes


class _Sync(NamedTuple):
    """Where a sync word starts, and the centre of the channel filter to read it through, if any."""

    position: float
    channel: float | None


class _Open(NamedTuple):
    """A burst whose header has been read."""

    sync: _Sync
    carrier: Carrier
    header: burst.Header
    max_drift: float = USUAL_DRIFT

    @property
    def bits(self) -> int:
        return _HEADER_END + 8 * (self.header.length + burst.CRC_SIZE)


class Demodulator:
    """Turns samples into frames, in the order of their starts.

    The search goes on inside a burst, and a good header there ends the wait for that burst. So one
    that is cut short neither costs nor holds up those behind it.

    One search covers the whole band, for any carrier. Another covers only the channel at its
    centre, where a signal outside that channel cannot hide a burst.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        self._period = samples_per_symbol
        self._meter = CarrierMeter(samples_per_symbol)
        self._detector = Detector(samples_per_symbol)
        self._taps = channel_taps(samples_per_symbol)
        self._filter_reach = len(self._taps) // 2
        self._history = (2 - TRAINING[0]) * samples_per_symbol + self._filter_reach
        self.restart()

    def restart(self) -> None:
        """Forget the stream so far, and count samples from 0 again."""
        self._band, self._channel = SyncSearch(self._period), ChannelSearch(self._period)
        self._syncs: deque[_Sync] = deque()
        self._open: _Open | None = None
        self._store = np.zeros(1 << 16, complex)
        self._first = math.floor(self._oldest) - self._history  # The position of _store[0].
        self._end = 0

    @property
    def searched(self) -> float:
        """Every burst that began before this sample has been returned."""
        return self._oldest - lead(self._period) - self._period

    @property
    def _oldest(self) -> float:
        if self._open:
            return self._open.sync.position
        searched = min(self._band.searched, self._channel.searched)
        return min(self._syncs[0].position, searched) if self._syncs else searched

    def push(self, samples: np.ndarray) -> list[Reception | None]:
        """Return the bursts that these samples complete, with None for each damaged one.

        Args:
            samples: the next of the stream.
        """
        stored = self._keep(samples)
        found = [_Sync(position, None) for position in self._band.push(stored)]
        found += [_Sync(position, 0.0) for position in self._channel.push(stored)]
        if found:
            self._syncs = deque(sorted((*self._syncs, *found), key=lambda sync: sync.position))
        results: list[Reception | None] = []
        while True:
            current = self._open
            if current and self._has(current.sync, current.bits, current.max_drift):
                try:
                    results.append(self._read_body(current))
                    self._open = None
                except OverrunError:
                    self._open = current._replace(max_drift=math.inf)
            elif self._syncs and self._has(self._syncs[0], _HEADER_END + _SAME_SYNC):
                results += [None] * self._read_header()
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

    def _reach(self, sync: float, bits: int, max_drift: float = USUAL_DRIFT) -> int:
        """The position up to which samples are needed to read so many bits."""
        drift = min(bits * MAX_CLOCK_ERROR, max_drift)
        return math.ceil(sync + (bits + drift + MARGIN) * self._period) + self._filter_reach

    def _has(self, sync: _Sync, bits: int, max_drift: float = USUAL_DRIFT) -> bool:
        return self._reach(sync.position, bits, max_drift) <= self._end

    def _view(self, sync: _Sync, reach: int) -> tuple[np.ndarray, float]:
        """Return a burst's samples from its training on, and where its sync word starts in them."""
        first = math.floor(sync.position) - self._history
        samples = self._store[first - self._first : reach - self._first]
        if sync.channel is not None:
            samples = Filter(self._taps * oscillator(sync.channel, len(self._taps))).valid(samples)
            first += self._filter_reach
        return samples, sync.position - first

    def _attempts(
        self, samples: np.ndarray, start: float, carrier: Carrier, bits: int, can_wait: bool = False
    ) -> Iterator[np.ndarray]:
        first = math.floor(start) - MARGIN * self._period
        if carrier.amplitude:
            yield from self._detector.attempts(
                samples[first:], start - first, carrier, bits, can_wait
            )

    def _read_header(self) -> int:
        """Open the burst at the next sync word, if there is one. Return how many proved damaged."""
        last = self._syncs[0].position + _SAME_SYNC * self._period
        sightings = list(takewhile(lambda sync: sync.position < last, self._syncs))
        self._skip_to(last)
        damaged = 0
        for sync in sorted(sightings, key=lambda sync: sync.channel is not None):
            samples, start = self._view(sync, self._reach(sync.position, _HEADER_END))
            carrier = self._meter.measure(samples, start)
            for bits in self._attempts(samples, start, carrier, _HEADER_END):
                if np.count_nonzero(bits[: len(SYNC)] != SYNC) > SYNC_ERRORS:
                    continue
                damaged = 1
                # An echo is not another burst.
                self._skip_to(sync.position + len(SYNC) * self._period)
                if header := burst.unpack_header(np.packbits(bits[len(SYNC) :]).tobytes()):
                    cut_short, self._open = self._open, _Open(sync, carrier, header)
                    return int(cut_short is not None)
        return damaged

    def _read_body(self, current: _Open) -> Reception | None:
        """Read the burst as its header was read, and then through a filter at its own carrier."""
        sync, carrier, header, max_drift = current
        reach = self._reach(sync.position, current.bits, max_drift)
        can_wait = current.bits * MAX_CLOCK_ERROR > max_drift
        for channel in dict.fromkeys((sync.channel, carrier.frequency)):
            samples, start = self._view(sync._replace(channel=channel), reach)
            if channel != sync.channel:
                carrier = self._meter.measure(samples, start)
            for bits in self._attempts(samples, start, carrier, current.bits, can_wait):
                frame = burst.unpack_body(np.packbits(bits[_HEADER_END:]).tobytes(), header)
                if frame is not None:
                    self._skip_to(sync.position + current.bits * self._period)
                    first = sync.position - lead(self._period)
                    return Reception(first, carrier.frequency, header.number, frame)
        return None

    def _skip_to(self, position: float) -> None:
        while self._syncs and self._syncs[0].position < position:
            self._syncs.popleft()
