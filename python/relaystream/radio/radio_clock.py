# SPDX-License-Identifier: GPL-3.0-or-later
"""What time it is at the radio, as far as a transmitter can tell."""

import math

WINDOW = 0.5  # seconds
AGREEMENT = 0.001  # seconds


class RadioClock:
    """Follows progress reports, and the host's clock where that is known to keep pace with them.

    After a stall the reports are old, while the radio has gone on. The promptest report of each
    window tells how far the radio's clock leads the host's, and that lead outlasts a stall. It is
    trusted only while three windows in a row agree on it, which they do not in a replay or in a
    simulation that runs at its own speed.
    """

    def __init__(self) -> None:
        self._reported = -math.inf
        self._window_end = -math.inf
        self._leads: list[float] = []  # the last is of the window that is still open

    def report(self, searched: float, host_time: float) -> None:
        if searched < self._reported:  # the radio's time was set
            self._leads, self._window_end = [], -math.inf
        self._reported = searched
        if host_time >= self._window_end:
            self._leads, self._window_end = [*self._leads[-3:], -math.inf], host_time + WINDOW
        self._leads[-1] = max(self._leads[-1], searched - host_time)

    def now(self, host_time: float) -> float:
        """A time that the radio has reached."""
        closed = self._leads[:-1]
        if len(closed) == 3 and max(closed) - min(closed) < AGREEMENT:
            return max(self._reported, host_time + min(closed))
        return self._reported
