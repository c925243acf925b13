# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds sync words in a stream of samples, and measures the carrier of each."""

from typing import NamedTuple

import numpy as np

from .filters import Filter, channel_taps
from .waveform import SYNC, known_phase

# A clean sync word scores about 0.8, and noise or other bits about 0.1.
THRESHOLD = 0.42
TRAINING = (-64, len(SYNC) - 1)  # The symbols that measure the carrier, from the sync word's start.


class SyncSearch:
    """Correlates the turn of phase in each symbol with that of the sync word.

    A carrier offset adds the same angle to every turn, so it leaves the score as it is.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        self._lag = samples_per_symbol
        self._hop = samples_per_symbol // 2
        self._block = 64 * self._hop
        firsts = np.arange(0, (len(SYNC) - 1) * self._lag, self._hop)
        times = (firsts + (self._hop - 1) / 2) / self._lag
        turns = np.sin(known_phase(times) - known_phase(times - 1))
        turns -= turns.mean()
        self._correlator = Filter(turns[::-1] / np.sqrt(len(turns) * (turns @ turns)))
        self._waiting = np.zeros(0, complex)
        self._before = np.zeros(self._lag, complex)
        self._turns = np.zeros(len(turns) + 1, complex)
        self._first = -len(self._turns)  # The number of hops before the first of _turns.

    @property
    def searched(self) -> int:
        """Every sync word that starts before this sample has been returned."""
        return self._first * self._hop

    def push(self, samples: np.ndarray) -> list[float]:
        """Return the positions in the stream at which more sync words seem to start.

        Args:
            samples: the next of the stream.
        """
        waiting = np.concatenate((self._waiting, samples))
        whole = len(waiting) - len(waiting) % self._block
        self._waiting = waiting[whole:]
        if not whole:
            return []
        # So short a mean takes out DC, and holds nothing of an earlier, stronger burst.
        blocks = waiting[:whole].reshape(-1, self._block)
        blocks -= blocks.sum(1, keepdims=True) * (1 / self._block)
        clean = np.concatenate((self._before, blocks.ravel()))
        self._before = clean[whole:]
        fresh = sum_each(clean[self._lag :] * clean[:whole].conj(), self._hop)
        fresh *= 1 / (np.sqrt(fresh.real**2 + fresh.imag**2) + 1e-300)
        turns = np.concatenate((self._turns, fresh))
        scores = np.abs(self._correlator.valid(turns))
        found = []
        for index in map(int, np.flatnonzero(scores[1:-1] > THRESHOLD)):
            early, peak, late = map(float, scores[index : index + 3])
            if early < peak >= late:
                vertex = (late - early) / (2 * (2 * peak - early - late))
                found.append((self._first + index + 1 + vertex) * self._hop)
        self._turns = turns[len(fresh) :]
        self._first += len(fresh)
        return found


class ChannelSearch:
    """A SyncSearch behind the channel filter, which finds the bursts that a neighbour drowns.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        steps = range(1, samples_per_symbol // 2 + 1)
        self._step = max(step for step in steps if samples_per_symbol % step == 0)
        self._filter = Filter(channel_taps(samples_per_symbol))
        self._search = SyncSearch(samples_per_symbol // self._step)
        self._waiting = np.zeros(self._filter.overlap // 2, complex)  # Cancels the filter's delay.

    @property
    def searched(self) -> int:
        """Every sync word that starts before this sample has been returned."""
        return self._search.searched * self._step

    def push(self, samples: np.ndarray) -> list[float]:
        """Return the positions in the stream at which more sync words seem to start.

        Args:
            samples: the next of the stream.
        """
        self._waiting = waiting = np.concatenate((self._waiting, samples))
        ready = (len(waiting) - self._filter.overlap) // self._step * self._step
        if ready <= 0:
            return []
        self._waiting = waiting[ready:]
        filtered = self._filter.valid(waiting)[: ready : self._step]
        return [position * self._step for position in self._search.push(filtered)]


class Carrier(NamedTuple):
    """A burst's frequency in cycles a sample, its amplitude, and the DC that lies under it."""

    frequency: float
    amplitude: float
    dc: complex


class CarrierMeter:
    """Fits the known end of the preamble and the sync word, and a constant, to the samples.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        self._offsets = np.arange(*(end * samples_per_symbol for end in TRAINING))
        self._undo = np.exp(-1j * known_phase(self._offsets / samples_per_symbol))
        self._size = 2 << len(self._offsets).bit_length()
        # The share of the known waveform, at each frequency, that goes with the samples' mean.
        lost = np.abs(np.fft.fft(self._undo, self._size) / len(self._undo)) ** 2
        self._weights = 1 / np.sqrt(1 - lost)

    def measure(self, samples: np.ndarray, sync: float) -> Carrier:
        """Return the carrier of one burst.

        Args:
            samples: they must cover TRAINING.
            sync: where the sync word starts in them.
        """
        count = len(self._undo)
        known = samples[round(sync) + self._offsets[0] :][:count]
        mean = known.sum() / count
        tone = (known - mean) * self._undo
        spectrum = np.abs(np.fft.fft(tone, self._size)) * self._weights
        index = int(spectrum.argmax())
        early, peak, late = spectrum.take((index - 1, index, index + 1), mode="wrap").tolist()
        vertex = (late - early) / (2 * (2 * peak - early - late) + 1e-300)
        frequency = ((index + vertex) / self._size + 0.5) % 1 - 0.5
        spin = oscillator(-frequency, count)
        overlap = (spin @ self._undo).conjugate() / count
        gain = (tone @ spin) / (count * (1 - abs(overlap) ** 2))
        return Carrier(frequency, abs(gain), mean - gain * overlap)


def oscillator(frequency: float, count: int) -> np.ndarray:
    """Return a complex tone, with far fewer exponentials than samples.

    Args:
        frequency: in cycles a sample.
        count: the number of samples.
    """
    step = 2j * np.pi * frequency
    coarse, fine = np.exp(step * np.arange(0, count, 64)), np.exp(step * np.arange(64))
    return np.asarray((coarse[:, None] * fine).ravel()[:count])


def sum_each(values: np.ndarray, size: int) -> np.ndarray:
    """Return the sum of each whole group of values.

    Args:
        values: those to add up.
        size: how many make a group.
    """
    groups = values[: len(values) - len(values) % size].reshape(-1, size)
    if size <= 2:  # NumPy is slow to sum along a very short axis.
        return np.asarray(groups[:, 0] + groups[:, 1] if size == 2 else groups[:, 0])
    return np.asarray(groups.sum(1))
