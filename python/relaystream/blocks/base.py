# SPDX-License-Identifier: GPL-3.0-or-later
"""The base class of the Python blocks that count what they handle."""

import math
import sys
import time
from collections.abc import Sequence
from typing import Any

import pmt
from gnuradio import gr

from ..textio import console
from .stamps import entry

WARNING_INTERVAL = 5.0
_ERASED = pmt.intern("erased")

# GNU Radio holds no reference to the Python half of a block, and crashes if that half is collected
# while a flowgraph still has the block: when a function builds a flowgraph and returns only it.
_instances: list["CountingBlock"] = []


class CountingBlock(gr.basic_block):
    """A block with named counters, which warns of each kind of event at a limited rate."""

    def __init__(
        self, name: str, in_sig: Sequence[type], out_sig: Sequence[type], counters: Sequence[str]
    ) -> None:
        super().__init__(name, in_sig, out_sig)
        self.counts = dict.fromkeys(counters, 0)
        self._log = gr.logger(name)
        self._warned_at: dict[str, float] = {}
        _instances.append(self)

    def counters(self) -> dict[str, int]:
        """Return the counters by name."""
        return dict(self.counts)

    def count_and_warn(self, counter: str, message: str) -> None:
        self.counts[counter] += 1
        now = time.monotonic()
        if now - self._warned_at.get(counter, -math.inf) >= WARNING_INTERVAL:
            self._warned_at[counter] = now
            if console.has_room(sys.stdout) and console.has_room(sys.stderr):
                self._log.warn(f"{message} ({counter}: {self.counts[counter]})")

    def payload_of(self, message: Any) -> bytes | None:
        """A PDU's bytes. An erasure marker or a malformed message is counted, and gives None."""
        if not (pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message))):
            self.count_and_warn("malformed", "dropped a message that is not a PDU of bytes")
            return None
        payload = bytes(pmt.u8vector_elements(pmt.cdr(message)))
        if (
            not payload
            and (mark := entry(message, _ERASED)) is not None
            and pmt.eq(mark, pmt.PMT_T)
        ):
            self.counts["erased"] += 1
            return None
        return payload
