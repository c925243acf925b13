# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the samples of one burst into bits, in several ways, for a CRC to choose from."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .acquisition import Carrier, oscillator, sum_each
from .filters import CUTOFF, Filter
from .waveform import SYNC, main_pulse

MARGIN = 6  # The symbols that the filters need on each side of the bits.

_TIMING_BLOCK = 32  # Symbols for each measurement of timing.
_TIMING_WINDOW = np.hanning(27)[1:-1]  # In those blocks.
_PHASE_BLOCK = 8
_PHASE_WINDOW = np.hanning(15)[1:-1]
_FAINT_BITS = 3
_EQUALISER_TAPS = 7
_CHANCE_MEAN = 16  # Random bits give a mean whose power is about 1.5 / their number.
_QUARTER_TURNS = np.array([1, -1j, -1, 1j])


class OverrunError(Exception):
    """The transmitter's clock is so slow that the bits go on beyond the samples."""


class Detector:
    """Decides the bits of a burst whose sync word and carrier have been found.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        self._decimation = max(1, samples_per_symbol // 4)
        self._period = samples_per_symbol / self._decimation
        self._matched = Filter(main_pulse(self._times(1.75)))
        times = self._times(3)
        self._low_pass = Filter(np.sinc(2 * CUTOFF * times) * np.hamming(len(times)))

    def _times(self, reach: float) -> np.ndarray:
        half = int(reach * self._period)
        return np.arange(-half, half + 1) / self._period

    def attempts(
        self, samples: np.ndarray, sync: float, carrier: Carrier, count: int, can_wait: bool
    ) -> Iterator[np.ndarray]:
        """Yield readings of the bits from the sync word on, the likeliest and cheapest first.

        Args:
            samples: the bits, with MARGIN on each side.
            sync: where the sync word starts in them.
            carrier: as measured at the sync word.
            count: the number of bits.
            can_wait: raise OverrunError if the bits need more samples.
        """
        spin = oscillator(-carrier.frequency, len(samples)) * (1 / carrier.amplitude)
        baseband = sum_each((samples - carrier.dc) * spin, self._decimation)
        matched = self._matched.same(baseband)
        first = (sync - (self._decimation - 1) / 2) / self._decimation
        edges = self._edges(matched, first, count)
        if can_wait and edges[-1] + MARGIN / 2 * self._period > len(matched):
            raise OverrunError

        # Less a quarter turn each, the symbols change sign at a 0 and keep it at a 1.
        symbols = _interpolate(matched, edges) * _QUARTER_TURNS[np.arange(count + 1) & 3]
        upright = symbols * _unturn(symbols)
        signs = upright.real > 0
        yield signs[1:] == signs[:-1]

        signs = _equalise(upright, signs) > 0
        yield signs[1:] == signs[:-1]

        # Fast fading spoils the DC that was measured at the sync word. The bits' own mean is safer,
        # and no correction is safer still when that mean is no more than random bits would give.
        mean = samples.mean()
        dc = mean if abs(mean) ** 2 * count > _CHANCE_MEAN * samples.var() else 0
        baseband = sum_each((samples - dc) * spin, self._decimation)
        edges = self._edges(self._matched.same(baseband), first, count)
        filtered = self._low_pass.same(baseband)
        for inset in (0, 0.3 * self._period):
            before = _interpolate(filtered, edges[:-1] + inset)
            turns = (_interpolate(filtered, edges[1:] - inset) * before.conj()).imag
            yield turns > 0

        # Where a fade passes through nothing, the phase jumps and the faintest bit may be wrong.
        for faint in np.argsort(np.abs(turns))[:_FAINT_BITS]:
            yield (turns > 0) ^ (np.arange(count) == faint)

    def _edges(self, matched: np.ndarray, first: float, count: int) -> np.ndarray:
        """Return the positions of the bits' edges, which drift with the transmitter's clock.

        The square of the signal has a tone at half the symbol rate on each side of the carrier.
        The angle between the two gives the timing, whatever the carrier's phase.
        """
        edges = first + self._period * np.arange(count + 1)
        if count <= 2 * len(SYNC):
            return edges
        size = round(_TIMING_BLOCK * self._period)
        blocks = len(matched) // size
        squares = matched[: blocks * size].reshape(blocks, size) ** 2
        tone = np.exp(1j * np.pi / self._period * np.arange(size))
        starts = size * np.arange(blocks)
        beat = np.einsum("ij,j", squares, tone) * np.einsum("ij,j", squares, tone.conj()).conj()
        beat *= np.exp(2j * np.pi / self._period * (starts - first))
        beat /= np.abs(beat) ** 0.75 + 1e-300  # So that the strong part of a fade does not rule.
        drift = np.angle(np.vdot(beat[:-1], beat[1:])) * np.arange(blocks)
        angle = drift + _unwrapped(_smooth(beat * np.exp(-1j * drift), _TIMING_WINDOW))
        delay = angle * (self._period / (2 * np.pi))
        return np.asarray(edges + np.interp(edges, starts + size / 2 - delay, delay))


def _unturn(symbols: np.ndarray) -> np.ndarray:
    """Return the factors that take out the carrier's phase, which the symbols' squares show."""
    squares = sum_each(symbols * symbols, _PHASE_BLOCK)
    phase = _unwrapped(_smooth(squares, _PHASE_WINDOW)) / 2
    middles = _PHASE_BLOCK * (np.arange(len(phase)) + 0.5) - 0.5
    each = np.interp(np.arange(len(symbols)), middles, phase).astype(np.float32)
    return np.asarray(np.cos(each) - 1j * np.sin(each))


def _equalise(symbols: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """Return the output of the short filter that best turns the symbols into these signs."""
    pad = np.zeros(_EQUALISER_TAPS // 2, complex)
    parts = np.concatenate((pad, symbols, pad)).view(float)
    rows = sliding_window_view(parts, 2 * _EQUALISER_TAPS)[::2].copy()
    gram = rows.T @ rows
    gram += np.eye(len(gram)) * (1e-4 * gram.trace() / len(gram) + 1e-30)
    return np.asarray(rows @ np.linalg.solve(gram, (2.0 * signs - 1) @ rows))


def _smooth(values: np.ndarray, window: np.ndarray) -> np.ndarray:
    return np.convolve(values, window)[len(window) // 2 :][: len(values)]


def _unwrapped(values: np.ndarray) -> np.ndarray:
    steps = values.copy()
    steps[1:] *= values[:-1].conj()
    return np.cumsum(np.angle(steps))


def _interpolate(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
    below = positions.astype(int)
    early, late = values.take(below, mode="clip"), values.take(below + 1, mode="clip")
    return np.asarray(early + (late - early) * (positions - below))
