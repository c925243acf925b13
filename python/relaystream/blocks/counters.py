# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a flowgraph's counters on the console."""

import atexit
import math
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

from gnuradio import gr

from ..textio import console


class counter_printer:
    """Prints the counters of a flowgraph's blocks every `period` seconds, and at exit.

    The blocks are those attributes of `flowgraph` that have a `counters()` method, which is how
    GRC keeps them. Those inside a hier block are printed as `hier.block`. The printer has no ports,
    so it does not keep a finite flowgraph from ending. Lines that nobody reads are left out.

    Args:
        flowgraph: the top block or hier block whose blocks are printed.
        period: seconds between printings. With 0 it prints only at exit.
    """

    def __init__(self, flowgraph: object, period: float = 5.0) -> None:
        if not 0 <= period < math.inf:
            raise ValueError(f"period must be 0 or more seconds, not {period}")
        self._flowgraph = flowgraph
        self._started = time.monotonic()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._repeat, args=(period or None,), daemon=True)
        self._thread.start()
        atexit.register(self.finish)

    def finish(self) -> None:
        """Print for the last time now, instead of at exit, so that other output can follow."""
        if self._stopped.is_set():
            return
        self._stopped.set()
        self._thread.join()
        # After an uncaught exception, its message should be the last thing on the console.
        if not hasattr(sys, "last_value"):
            self._print()

    def _repeat(self, period: float | None) -> None:
        while not self._stopped.wait(period):
            self._print()

    def _print(self) -> None:
        elapsed = time.monotonic() - self._started
        console.say(counter_lines(counters_of(self._flowgraph), elapsed))


def counters_of(flowgraph: object) -> dict[str, dict[str, int]]:
    """The counters of each block that has some, by its name."""
    return {name: block.counters() for name, block in counting_blocks(flowgraph)}


def counter_lines(counters: dict[str, dict[str, int]], elapsed: float) -> list[str]:
    """A line for each block."""
    return [
        f"[{elapsed:7.1f} s] {name}: " + " ".join(f"{key}={value}" for key, value in own.items())
        for name, own in counters.items()
    ]


def counting_blocks(owner: object, outer: tuple[object, ...] = ()) -> Iterator[tuple[str, Any]]:
    """Each block with counters, by its dotted name.

    A hier block with counters of its own, such as the modem, is listed without its parts.
    """
    path = (*outer, owner)
    for name, block in sorted(vars(owner).items()):
        if any(block is enclosing for enclosing in path):
            continue
        if _has_counters(block):
            yield name, block
        elif isinstance(block, gr.hier_block2):
            for inner_name, inner in counting_blocks(block, path):
                yield f"{name}.{inner_name}", inner


def _has_counters(block: object) -> bool:
    try:
        return callable(getattr(block, "counters", None))
    except RuntimeError:  # Qt deletes a closed window's objects, and PyQt then refuses any look-up.
        return False
