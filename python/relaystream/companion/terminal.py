# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph's script, and then keeps its terminal open until Enter is pressed.

GRC executes a flowgraph that has no GUI in a new terminal, which closes as the script ends and
takes the results or the error with it. The examples therefore have this Run Command:

    {python} -u -m gnuradio.relaystream.companion.terminal {filename}

Where there is no terminal, as in GRC's own console, it does not wait.
"""

import atexit
import contextlib
import runpy
import signal
import sys
from pathlib import Path


def _wait_for_enter() -> None:
    # The script's handlers would stop its flowgraph again.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    with contextlib.suppress(EOFError):
        input("\nPress Enter to close.")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit("usage: python -m gnuradio.relaystream.companion.terminal SCRIPT [ARGUMENT ...]")
    if sys.stdin.isatty() and sys.stdout.isatty():
        # Registered first, it runs last: after a traceback, and after the last counters.
        atexit.register(_wait_for_enter)
    del sys.argv[0]
    sys.path.insert(0, str(Path(sys.argv[0]).resolve().parent))
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
