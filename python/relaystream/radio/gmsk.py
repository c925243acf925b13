# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples of one burst."""

import numpy as np
from gnuradio import filter
from numpy.typing import NDArray

BT = 0.35


class Modulator:
    """GMSK as GNU Radio's gmsk_mod makes it, but a whole burst at a time, with ramps."""

    def __init__(self, samples_per_symbol: int, amplitude: float) -> None:
        self._step = samples_per_symbol
        gaussian = filter.firdes.gaussian(1, self._step, BT, 4 * self._step)
        self._pulse = np.convolve(gaussian, np.ones(self._step)) * np.pi / 2 / self._step
        self._rise, self._fall = np.split(np.hanning(16 * self._step + 1)[:-1], 2)
        self._amplitude = amplitude * 0.9999  # so that rounding cannot pass full scale

    def modulate(self, keyed: bytes) -> NDArray[np.complex64]:
        """The samples of `keyed`, and of one more byte in which the carrier ramps down."""
        bits = np.unpackbits(np.frombuffer(keyed + keyed[-1:], np.uint8))
        impulses = np.zeros(len(bits) * self._step)
        impulses[:: self._step] = 2.0 * bits - 1
        phase = np.cumsum(np.convolve(impulses, self._pulse)[: len(impulses)]).astype(np.float32)
        samples = np.empty(len(phase), np.complex64)
        samples.real[:], samples.imag[:] = np.cos(phase), np.sin(phase)
        samples *= self._amplitude
        samples[: len(self._rise)] *= self._rise
        samples[-len(self._fall) :] *= self._fall
        return samples
