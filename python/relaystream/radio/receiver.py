# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's receiver: samples in, a PDU for each undamaged burst out."""

import math
from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import analog, digital, filter, gr
from numpy.typing import NDArray

from ..blocks.base import CountingBlock
from . import burst
from .burst import check_samples_per_symbol

# The channel filter, in symbol rates. A narrower one stops the preamble, whose tones are at 0.5.
CUTOFF = 0.63
TRANSITION = 0.3
LOOP_BANDWIDTH = 0.045  # Of the symbol clock, in radians a symbol.
DAMPING = 2.0
MAX_CLOCK_ERROR = 500e-6
SYNC_ERRORS = 6  # Noise comes this close to the sync word once in 2e11 bits.

_SYNC = np.unpackbits(np.frombuffer(burst.SYNC_WORD, np.uint8)).astype(np.float32) * 2 - 1
_SYNC_BITS = len(_SYNC)
_HEADER_END = _SYNC_BITS + 8 * burst.HEADER_SIZE
_OUT = pmt.intern("out")


@dataclass
class _Candidate:
    """What follows a sync word, while it is still arriving."""

    start: int  # The stream position of the sync word's first bit.
    header: burst.Header | None = None

    @property
    def end(self) -> int:
        """The stream position up to which bits are needed for the next step."""
        body = self.header.length + burst.CRC_SIZE if self.header else 0
        return self.start + _HEADER_END + 8 * body


class _Deframer(CountingBlock):
    """Turns soft bits into PDUs.

    Every sync word is followed up on its own. The stock deframers stop searching for as long as a
    header claims, so one burst that is cut short costs them the bursts behind it.
    """

    def __init__(self, samples_per_symbol: int) -> None:
        super().__init__("packet_rx", [np.float32], [], ("frames", "damaged", "missed"))
        self._samples_per_symbol = samples_per_symbol
        self._candidates: list[_Candidate] = []
        self._soft: NDArray[np.float32] = np.zeros(_SYNC_BITS, np.float32)
        self._position = 0  # The stream position just after the last of _soft.
        self._last_number: int | None = None
        self.message_port_register_out(_OUT)

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        (fresh,) = input_items
        if not len(fresh):
            return 0
        self._soft = np.concatenate((self._soft, fresh))
        self._position += len(fresh)

        unsearched = self._soft[-(len(fresh) + _SYNC_BITS - 1) :]
        agreement = np.correlate(np.sign(unsearched), _SYNC)
        for index in np.flatnonzero(agreement >= _SYNC_BITS - 2 * SYNC_ERRORS):
            self._candidates.append(_Candidate(self._position - len(unsearched) + int(index)))

        self._candidates = [each for each in self._candidates if not self._settle(each)]
        oldest = self._candidates[0].start if self._candidates else self._position - _SYNC_BITS
        self._soft = self._soft[oldest - self._position :]
        self.consume_each(len(fresh))
        return 0

    def _settle(self, candidate: _Candidate) -> bool:
        """Decode as much as has arrived, and return whether the candidate is finished with."""
        while candidate.end <= self._position:
            soft = self._soft[candidate.start - self._position :][: candidate.end - candidate.start]
            offset = float(soft[:_SYNC_BITS].mean())
            if candidate.header is None:
                candidate.header = burst.unpack_header(_slice(soft[_SYNC_BITS:], offset))
                if candidate.header is not None:
                    continue
            else:
                frame = burst.unpack_body(_slice(soft[_HEADER_END:], offset), candidate.header)
                if frame is not None:
                    self._publish(frame, candidate.header.number, offset)
                    return True
            self.counts["damaged"] += 1
            return True
        return False

    def _publish(self, frame: bytes, number: int, offset: float) -> None:
        # A number that does not go up is a transmitter that has started again.
        if self._last_number is not None and number > self._last_number:
            self.counts["missed"] += number - self._last_number - 1
        self._last_number = number
        self.counts["frames"] += 1
        # A soft bit of 1 is a quarter of a cycle in a symbol.
        metadata = {"burst": number, "carrier_offset": offset / (4 * self._samples_per_symbol)}
        vector = pmt.init_u8vector(len(frame), list(frame))
        self.message_port_pub(_OUT, pmt.cons(pmt.to_pmt(metadata), vector))


def _slice(soft: np.ndarray, threshold: float) -> bytes:
    return np.packbits(soft > threshold).tobytes()


class packet_rx(gr.hier_block2):
    """Finds packet_tx's bursts in a stream of samples, and gives their frames at port "out".

    A damaged frame is dropped, so the next block sees an erasure. The signal's level and phase do
    not matter. Each PDU has the metadata `burst` (the transmitter's count) and `carrier_offset`
    (as a share of the sample rate).

    Args:
        samples_per_symbol: samples for each bit; packet_tx needs the same.
    """

    def __init__(self, samples_per_symbol: int = 4) -> None:
        check_samples_per_symbol(samples_per_symbol)
        super().__init__(
            "packet_rx", gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        taps = filter.firdes.low_pass(1, samples_per_symbol, CUTOFF, TRANSITION)
        channel_filter = filter.fir_filter_ccf(1, taps)
        discriminator = analog.quadrature_demod_cf(samples_per_symbol / (math.pi / 2))
        # Noise makes spikes of frequency, which would throw the symbol clock.
        limiter = analog.rail_ff(-1.5, 1.5)
        symbol_clock = digital.symbol_sync_ff(
            digital.TED_GARDNER,
            samples_per_symbol,
            LOOP_BANDWIDTH,
            DAMPING,
            1.0,
            MAX_CLOCK_ERROR * samples_per_symbol,
        )
        self._deframer = _Deframer(samples_per_symbol)

        self.message_port_register_hier_out("out")
        self.connect(self, channel_filter, discriminator, limiter, symbol_clock, self._deframer)
        self.msg_connect(self._deframer, "out", self, "out")

    def counters(self) -> dict[str, int]:
        """Return frames (good), damaged (found, but failed a CRC) and missed (all not received)."""
        return dict(self._deframer.counts)
