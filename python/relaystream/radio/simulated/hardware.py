# SPDX-License-Identifier: GPL-3.0-or-later
"""What sets one simulated radio apart from another."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Hardware:
    """A radio's oscillator, buffers and flaws. The defaults resemble a USRP B200.

    Args:
        ppm: the oscillator's error, which moves the carrier and the sample clock alike.
        epoch: what the radio's clock reads when the air's reads 0, in seconds.
        timed: whether it gives `rx_time` tags and obeys `tx_time` tags.
        buffer_size: the samples that pass between the host and the radio at once.
        buffers: how many buffers can wait. A receiver overflows beyond that.
        flush: whether the end of a tagged burst sends a buffer that is not full.
        latency: the seconds that a buffer takes from the host to the antenna.
        noise: the receiver's noise, as an RMS magnitude where 1 is full scale.
        dc: the constant that the receiver adds to its samples.
        master_clock: a rate of which the real sample rate is a whole fraction, or 0 for any rate.
        pad: whether the last buffer of a tagged burst is filled with zeros, which take their time.
        transfer: the least seconds from one transmit buffer to the next. Shorter ones leave gaps.
        cancel: whether the sink drops what it has not yet sent when it stops.
    """

    ppm: float = 0.0
    epoch: float = 0.0
    timed: bool = True
    buffer_size: int = 2040
    buffers: int = 32
    flush: bool = True
    latency: float = 0.0
    noise: float = 0.01
    dc: complex = 0j
    master_clock: float = 0.0
    pad: bool = False
    transfer: float = 0.0
    cancel: bool = False

    def __post_init__(self) -> None:
        if not abs(self.ppm) <= 1000:
            raise ValueError(f"ppm must be from -1000 to 1000, not {self.ppm}")
        for name in ("buffer_size", "buffers"):
            if not isinstance(value := getattr(self, name), int) or value < 1:
                raise ValueError(f"{name} must be an integer of 1 or more, not {value!r}")
        for name in ("epoch", "latency", "noise", "master_clock", "transfer"):
            if not 0 <= (value := getattr(self, name)) < math.inf:
                raise ValueError(f"{name} must be 0 or more, not {value}")

    @property
    def speed(self) -> float:
        """The radio's seconds in one second of the air."""
        return 1 + self.ppm * 1e-6

    def real_rate(self, samp_rate: float) -> float:
        """Return the sample rate that it runs at by its own clock, when it is asked for one.

        Args:
            samp_rate: the rate that is asked for.
        """
        if not self.master_clock:
            return samp_rate
        return self.master_clock / max(1, round(self.master_clock / samp_rate))
