# SPDX-License-Identifier: GPL-3.0-or-later
"""Output for programs that run for long, and must not hang on a pipe that nobody reads."""

import os
import select
import sys
import threading
from collections.abc import Iterable
from typing import TextIO

_PATIENCE_MS = 500

closed = threading.Event()
"""Set once a write has found that the reader of standard output has gone."""


def has_room(stream: TextIO | None, milliseconds: int = 0) -> bool:
    """Whether a line can be written without waiting, now or within that time."""
    if stream is None:
        return False
    poller = select.poll()
    try:
        poller.register(stream, select.POLLOUT)
    except (OSError, TypeError, ValueError):  # it is no file, but a notebook's output or the like
        return True
    return bool(poller.poll(milliseconds))


def say(lines: Iterable[str], stream: TextIO | None = None) -> None:
    """Write lines to a stream, or standard output. Those that nobody takes are left out."""
    stream = stream or sys.stdout
    for line in lines:
        if not has_room(stream, _PATIENCE_MS):
            return
        try:
            stream.write(f"{line}\n")
            stream.flush()
        except OSError as error:  # also a full disk, or a terminal that has gone
            if isinstance(error, ConnectionError):
                # Python flushes the stream again as it ends, and would report the same error.
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), stream.fileno())
                if stream is sys.stdout:
                    closed.set()
            return
