# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows the counters of a flowgraph's adaptive nodes over time."""

from __future__ import annotations

import time
from collections import Counter, deque
from typing import TYPE_CHECKING, NamedTuple

from ..blocks.counters import counting_blocks

if TYPE_CHECKING:
    from .overhead_window import OverheadWindow

AVERAGED_SECONDS = 1.0


class Reading(NamedTuple):
    """Percentages over the last second, each None if there was nothing to count."""

    time: float
    overhead: float | None
    link_loss: float | None
    loss_left: float | None


class overhead_plot:
    """Plots what the adaptive code spends, what the hops lose, and what stays lost.

    It adds up the adaptive nodes among the attributes of `flowgraph`, which is how GRC keeps its
    blocks, and so has no ports. `widget()` is the window, for a Qt layout.

    Args:
        flowgraph: the top block or hier block whose nodes are shown.
        span: the seconds that the plot holds, from 5 to 3,600.
    """

    def __init__(self, flowgraph: object, span: float = 30.0) -> None:
        if not 5 <= span <= 3600:
            raise ValueError(f"span must be from 5 to 3600 seconds, not {span}")
        self._flowgraph, self._span = flowgraph, span
        self._totals: deque[tuple[float, Counter[str]]] = deque()
        self._window: OverheadWindow | None = None

    def widget(self) -> OverheadWindow:
        """The QWidget. Call this from the GUI thread, once a QApplication exists."""
        if self._window is None:
            from .overhead_window import OverheadWindow

            self._window = OverheadWindow(lambda: self._read(time.monotonic()), self._span)
        return self._window

    def _read(self, now: float) -> Reading:
        totals: Counter[str] = Counter()
        for _, block in counting_blocks(self._flowgraph):
            counters = block.counters()
            if "reports_heard" in counters or "reports_sent" in counters:
                totals.update(counters)
        self._totals.append((now, totals))
        while len(self._totals) > 2 and self._totals[1][0] <= now - AVERAGED_SECONDS:
            self._totals.popleft()
        new = totals - self._totals[0][1]
        return Reading(
            now,
            _percent(new["sent_bytes"] - new["piece_bytes"], new["piece_bytes"]),
            _percent(new["erased"], new["erased"] + new["packets"]),
            _percent(new["lost"], new["lost"] + new["delivered"]),
        )


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None
