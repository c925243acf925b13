# SPDX-License-Identifier: GPL-3.0-or-later
"""What the modem's two Python blocks have in common."""

import math
import numbers
import time
from collections.abc import Sequence

from gnuradio import gr

WARNING_INTERVAL = 5.0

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

    def count_and_warn(self, counter: str, message: str) -> None:
        self.counts[counter] += 1
        now = time.monotonic()
        if now - self._warned_at.get(counter, -math.inf) >= WARNING_INTERVAL:
            self._warned_at[counter] = now
            self._log.warn(f"{message} ({counter}: {self.counts[counter]})")


def check_samples_per_symbol(value: int) -> None:
    if not isinstance(value, numbers.Integral) or not 2 <= value <= 32:
        raise ValueError(f"samples_per_symbol must be an integer from 2 to 32, not {value!r}")
