# SPDX-License-Identifier: GPL-3.0-or-later
"""What the timeline shows: the latest slots and running totals, in fixed memory, without Qt."""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

UNKNOWN, CLEAN, RECOVERED, LOST = range(4)
HOP1, HOP2, MESSAGES = range(3)


def row_of(hop: int) -> int:
    """The row that holds a hop. Hops past the second come after the messages."""
    return hop - 1 if hop <= 2 else hop


@dataclass(frozen=True)
class Snapshot:
    """`rows[row, i]` is the state of slot `first_slot + i`; `totals[row, state]` counts all."""

    first_slot: int
    rows: NDArray[np.uint8]
    totals: list[list[int]]
    delays: NDArray[np.int64]  # [recovered?, delay]; the last column is for those past T
    worst_delay: int
    hops: list[int]  # those to show


class History:
    """Written by the message thread and read by the window's timer."""

    def __init__(self, T: int, slots: int, most_hops: int = 2) -> None:
        self.T, self.slots, self.most_hops = T, slots, most_hops
        rows = most_hops + 1
        self._lock = threading.Lock()
        # Rings: slot s is at s % slots.
        self._rows: np.ndarray = np.zeros((rows, slots), np.uint8)
        self._ends = [0] * rows  # one past each row's latest slot
        self._streams: list[int | None] = [None] * rows
        self._replanned = False
        self.reset()

    def reset(self) -> None:
        """Zero the totals and the histogram."""
        with self._lock:
            self._totals = [[0] * 4 for _ in self._ends]
            self._forget_delays()

    def replan(self, T: int, most_hops: int) -> None:
        """Take another deadline. From now on, the delays are those of the latest stream."""
        with self._lock:
            more = max(most_hops - self.most_hops, 0)
            self._rows = np.pad(self._rows, ((0, more), (0, 0)))
            self._ends += [0] * more
            self._streams += [None] * more
            self._totals += [[0] * 4 for _ in range(more)]
            self.T, self.most_hops, self._replanned = T, self.most_hops + more, True
            self._forget_delays()

    def _forget_delays(self) -> None:
        self._delays = np.zeros((2, self.T + 2), np.int64)
        self._worst_delay = 0

    def add(
        self, row: int, stream: int, slot: int, count: int, state: int, delay: int | None = None
    ) -> None:
        """Note the state of `count` slots from `slot` on. The work does not grow with `count`."""
        with self._lock:
            self._follow(row, stream)
            end = max(self._ends[row], slot + count)
            self._fill(row, max(self._ends[row], end - self.slots), slot, UNKNOWN)
            self._fill(row, max(slot, end - self.slots), slot + count, state)
            self._ends[row] = end
            self._totals[row][state] += count
            if delay is not None:
                self._delays[int(state == RECOVERED), min(delay, self.T + 1)] += 1
                self._worst_delay = max(self._worst_delay, delay)

    def totals(self) -> tuple[list[list[int]], int]:
        """The count of each state in each row, and the worst delay."""
        with self._lock:
            return [list(row) for row in self._totals], self._worst_delay

    def snapshot(self) -> Snapshot:
        """A copy in which the rows are lined up by slot."""
        with self._lock:
            first = max(max(self._ends) - self.slots, 0)
            rows = np.roll(self._rows, -(first % self.slots), axis=1)
            for row, end in enumerate(self._ends):
                rows[row, max(end - first, 0) :] = UNKNOWN
            totals = [list(row) for row in self._totals]
            return Snapshot(
                first, rows, totals, self._delays.copy(), self._worst_delay, self.hops()
            )

    def hops(self) -> list[int]:
        """Both hops, if there can be only two; otherwise those that have reported."""
        hops = range(1, self.most_hops + 1)
        return [h for h in hops if self.most_hops == 2 or self._streams[row_of(h)] is not None]

    def _follow(self, row: int, stream: int) -> None:
        """A new stream numbers its slots afresh, so what is left of the old one must go."""
        if self._streams[row] not in (None, stream):
            if row == MESSAGES and self._replanned:
                self._forget_delays()
            for other in range(len(self._ends)):
                if self._streams[other] != stream:
                    self._rows[other], self._ends[other] = UNKNOWN, 0
        self._streams[row] = stream

    def _fill(self, row: int, start: int, stop: int, state: int) -> None:
        if start < stop:
            at = start % self.slots
            self._rows[row, at : at + stop - start] = state
            self._rows[row, : max(at + stop - start - self.slots, 0)] = state
