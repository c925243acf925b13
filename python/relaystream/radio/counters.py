# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a flowgraph's counters on the console."""

import atexit
import math
import sys
import threading
import time


class counter_printer:
    """Prints the counters of a flowgraph's blocks every `period` seconds, and at exit.

    The blocks are those attributes of `flowgraph` that have a `counters()` method, which is how
    GRC keeps them. With a period of 0 it prints only at exit. It has no ports, so it does not keep
    a finite flowgraph from ending.
    """

    def __init__(self, flowgraph: object, period: float = 5.0) -> None:
        if not 0 <= period < math.inf:
            raise ValueError(f"period must be 0 or more seconds, not {period}")
        self._flowgraph = flowgraph
        self._started = time.monotonic()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._repeat, args=(period or None,), daemon=True)
        self._thread.start()
        atexit.register(self._finish)

    def _finish(self) -> None:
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
        for name, block in sorted(vars(self._flowgraph).items()):
            if callable(getattr(block, "counters", None)):
                values = " ".join(f"{key}={value}" for key, value in block.counters().items())
                sys.stdout.write(f"[{elapsed:7.1f} s] {name}: {values}\n")
        sys.stdout.flush()
