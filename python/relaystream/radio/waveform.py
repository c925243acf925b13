# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver knows of a burst's GMSK waveform. Times are in symbols."""

import math

import numpy as np

from . import burst
from .gmsk import BT

PREAMBLE_BITS = 8 * len(burst.PREAMBLE)
SYNC = np.unpackbits(np.frombuffer(burst.SYNC_WORD, np.uint8))

_TIMES = np.linspace(-3, 3, 601)
_GAUSSIAN = np.exp(-2 * (math.pi * BT * _TIMES) ** 2 / math.log(2))
_FREQUENCY = np.convolve(_GAUSSIAN, np.ones(101), "same")
_TURN = (np.cumsum(_FREQUENCY) - _FREQUENCY / 2) / _FREQUENCY.sum()


def _turn(times: np.ndarray) -> np.ndarray:
    """The phase that a 1 has added at these times from its middle."""
    return np.asarray(np.interp(times, _TIMES, _TURN) * (math.pi / 2))


def known_phase(times: np.ndarray) -> np.ndarray:
    """Return the phase of the preamble and the sync word.

    Args:
        times: from the start of the sync word.
    """
    bits = np.unpackbits(np.frombuffer(burst.PREAMBLE + burst.SYNC_WORD, np.uint8))
    middles = np.arange(len(bits)) - PREAMBLE_BITS + 0.5
    return np.asarray(_turn(times[:, None] - middles) @ (2.0 * bits - 1))


def main_pulse(times: np.ndarray) -> np.ndarray:
    """Return Laurent's first pulse. GMSK is very nearly offset QPSK with this shape.

    Args:
        times: from the pulse's peak.
    """
    rising = np.sin(_turn(times + 0.5)) * np.sin(_turn(times + 1.5))
    return np.asarray(rising * np.cos(_turn(times - 0.5)) * np.cos(_turn(times - 1.5)))


def lead(samples_per_symbol: int) -> int:
    """Return the samples from a burst's first to its sync word, with the modulator's delay.

    Args:
        samples_per_symbol: samples for each bit.
    """
    return (PREAMBLE_BITS + 2) * samples_per_symbol - 2
