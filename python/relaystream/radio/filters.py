# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's filters. They work by FFT, which is several times as fast as np.convolve."""

import numpy as np
from gnuradio.filter import firdes

# In symbol rates. A narrower filter stops the preamble, whose tones are at 0.5.
CUTOFF = 0.63
TRANSITION = 0.3


def channel_taps(samples_per_symbol: int) -> np.ndarray:
    """Return the taps of a filter that passes a burst with no carrier offset, and little else.

    Args:
        samples_per_symbol: samples for each bit.
    """
    return np.array(firdes.low_pass(1, samples_per_symbol, CUTOFF, TRANSITION))


class Filter:
    """Convolves complex values with fixed taps.

    Args:
        taps: real or complex.
    """

    def __init__(self, taps: np.ndarray) -> None:
        self.overlap = len(taps) - 1
        self._response = np.fft.fft(taps, max(256, 4 << self.overlap.bit_length()))

    def valid(self, values: np.ndarray, pad: int = 0) -> np.ndarray:
        """Return the outputs that have a value under every tap.

        Args:
            values: at least `overlap` of them.
            pad: the number of zeros to add on each side first.
        """
        size = len(self._response)
        step, count = size - self.overlap, len(values) + 2 * pad - self.overlap
        rows = -(-count // step)
        padded = np.zeros(rows * step + self.overlap, complex)
        padded[pad : pad + len(values)] = values
        strides = (step * padded.itemsize, padded.itemsize)
        spectra = np.fft.fft(np.ndarray((rows, size), complex, padded, strides=strides))
        spectra *= self._response
        return np.fft.ifft(spectra)[:, self.overlap :].ravel()[:count]

    def same(self, values: np.ndarray) -> np.ndarray:
        """Return an output for each value, with no delay. The number of taps must be odd.

        Args:
            values: taken to be zero beyond their ends.
        """
        return self.valid(values, self.overlap // 2)
