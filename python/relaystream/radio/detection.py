# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the samples of one burst into bits, in several ways, for a CRC to choose from."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .acquisition import Carrier, oscillator, sum_each
from .waveform import SYNC, main_pulse

MARGIN = 6  # The symbols that the filters need on each side of the bits.
MAX_CLOCK_ERROR = 6e-4
CUTOFF = 0.63  # Of the filter before the differential detector, in symbol rates.

_TIMING_BLOCK = 32  # Symbols for each measurement of timing.
_TIMING_WINDOW = np.hanning(27)[1:-1]  # In those blocks.
_PHASE_BLOCK = 8
_PHASE_WINDOW = np.hanning(15)[1:-1]
_QUICK_WINDOW = np.hanning(27)[1:-1]  # In symbols.
_EQUALISER_TAPS = 7
_QUARTER_TURNS = np.array([1, -1j, -1, 1j])
# What the matched filter gives for one symbol, once the quarter turns are taken out.
_RESPONSE = np.array([-0.06, 0.52j, 1, -0.52j, -0.06])


class Detector:
    """Decides the bits of a burst whose sync word and carrier have been found.

    Args:
        samples_per_symbol: samples for each bit.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        self._decimation = max(1, samples_per_symbol // 4)
        self._period = samples_per_symbol / self._decimation
        self._matched = main_pulse(self._times(1.75))
        times = self._times(3)
        self._low_pass = np.sinc(2 * CUTOFF * times) * np.hamming(len(times))

    def _times(self, reach: float) -> np.ndarray:
        half = int(reach * self._period)
        return np.arange(-half, half + 1) / self._period

    def attempts(
        self, samples: np.ndarray, sync: float, carrier: Carrier, count: int
    ) -> Iterator[np.ndarray]:
        """Yield readings of the bits from the sync word on, the likeliest and cheapest first.

        Args:
            samples: the bits, with MARGIN on each side.
            sync: where the sync word starts in them.
            carrier: as measured at the sync word.
            count: the number of bits.
        """
        spin = oscillator(-carrier.frequency, len(samples)) * (1 / carrier.amplitude)
        baseband = sum_each((samples - carrier.dc) * spin, self._decimation)
        matched = np.convolve(baseband, self._matched, "same")
        first = (sync - (self._decimation - 1) / 2) / self._decimation
        edges = self._edges(matched, first, count)

        symbols = _interpolate(matched, edges) * _QUARTER_TURNS[np.arange(count + 1) & 3]
        upright = symbols * _unturn(symbols)
        signs = upright.real > 0
        yield signs[1:] == signs[:-1]

        signs = _equalise(upright, signs) > 0
        yield signs[1:] == signs[:-1]

        # In a deep fade the error in a small measure of DC would do more harm than the DC.
        if abs(carrier.dc) < 0.3 * carrier.amplitude:
            baseband = sum_each(samples * spin, self._decimation)
        ends = _interpolate(np.convolve(baseband, self._low_pass, "same"), edges)
        turns = ends[1:] * ends[:-1].conj()
        bits = turns.imag > 0
        yield bits

        # Those bits, errors and all, show the channel's phase over a much shorter time.
        signs = _follow(symbols, bits)
        yield signs[1:] == signs[:-1]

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
        delay = _unwrapped(_smooth(beat, _TIMING_WINDOW)) * (self._period / (2 * np.pi))
        return np.asarray(edges + np.interp(edges, starts + size / 2, delay))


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


def _follow(symbols: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """Return the symbols' signs, by the phase that a first reading of the bits implies."""
    signs = np.cumprod(np.concatenate(([1.0], 2.0 * bits - 1)))
    channel = symbols * np.convolve(signs, _RESPONSE, "same").conj()
    # A wrong bit turns all that follows by half a cycle, which the square does not show.
    phase = _unwrapped(_smooth(channel * channel, _QUICK_WINDOW)) / 2
    return np.asarray((symbols * np.exp(-1j * phase)).real > 0)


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
