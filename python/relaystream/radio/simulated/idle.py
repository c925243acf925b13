# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out from Linux when the other threads of this process have nothing left to do."""

import os
import threading
import time

_TASKS = "/proc/self/task"


def others_are_idle() -> bool:
    """Return whether all other threads sleep, and none has run while they were looked at.

    A thread that waits for a processor does not sleep, so the answer holds on a loaded machine.
    """
    _, before = _time_of_others()
    own = str(threading.get_native_id())
    if any(_is_busy(task) for task in os.listdir(_TASKS) if task != own):
        return False
    after, _ = _time_of_others()
    return after <= before


def _time_of_others() -> tuple[int, int]:
    """The least and the most processor time that the other threads can have used."""
    first, everyone, last = time.thread_time_ns(), time.process_time_ns(), time.thread_time_ns()
    return everyone - last, everyone - first


def _is_busy(task: str) -> bool:
    try:
        file = os.open(f"{_TASKS}/{task}/stat", os.O_RDONLY)
        try:
            status = os.read(file, 64)
        finally:
            os.close(file)
    except (FileNotFoundError, ProcessLookupError):  # The thread has ended.
        return False
    return status.rpartition(b") ")[2][:1] in (b"R", b"D")
