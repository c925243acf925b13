# SPDX-License-Identifier: GPL-3.0-or-later
"""The block behind the timeline window."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import pmt
from gnuradio import gr

from ..codes import AnyPlan, EndToEndPlan
from .history import CLEAN, LOST, MESSAGES, RECOVERED, History, row_of

if TYPE_CHECKING:
    from .window import TimelineWindow

MAX_SLOTS = 2000
MAX_HOPS = 16

_KEYS = {
    name: pmt.intern(name)
    for name in ("hop", "slot", "count", "erased", "stream", "delay", "recovered")
}


class timeline_sink(gr.basic_block):
    """Shows each hop's erasures, each message's fate, the delays against T, and the counters.

    Connect the "link" ports of each relay and of the destination to "link", and the destination's
    "out" and "lost" to "delivered" and "lost". `widget()` is the window, for a Qt layout.

    Args:
        plan: the plan that the nodes run.
        slots: how many of the latest slots the timeline holds.
        title: the heading; by default, the plan's parameters.
        update_period: seconds between redraws.
    """

    def __init__(
        self, plan: AnyPlan, slots: int = 100, title: str = "", update_period: float = 0.05
    ) -> None:
        if not 10 <= slots <= MAX_SLOTS:
            raise ValueError(f"slots must be from 10 to {MAX_SLOTS}, not {slots}")
        if not 0.001 <= update_period <= 60:
            raise ValueError(f"update_period must be from 0.001 to 60 s, not {update_period}")
        gr.basic_block.__init__(self, name="timeline_sink", in_sig=None, out_sig=None)
        self._plan, self._title, self._notice = plan, title, ""
        self._update_period = update_period
        self._history = History(plan.T, int(slots), _most_hops(plan))
        self._window: TimelineWindow | None = None
        self._malformed = 0
        # GNU Radio finds a Python handler by its name, so each must be a plain method.
        for port, handler in (
            ("link", self._on_link),
            ("delivered", self._on_delivered),
            ("lost", self._on_lost),
        ):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def widget(self) -> TimelineWindow:
        """The QWidget. Call this from the GUI thread, once a QApplication exists."""
        if self._window is None:
            from .window import TimelineWindow

            self._window = TimelineWindow(self._history, self._captions, self._update_period)
        return self._window

    @property
    def plan(self) -> AnyPlan:
        """The plan that it shows."""
        return self._plan

    def set_plan(self, plan: AnyPlan) -> None:
        """Show another `plan`. The delays start again with its stream, and the counts go on."""
        if plan.fingerprint != self._plan.fingerprint:
            self._history.replan(plan.T, _most_hops(plan))
        self._plan = plan

    def set_notice(self, text: str) -> None:
        """Show this `text` as a warning under the heading, or none if it is empty."""
        self._notice = text

    def _captions(self) -> tuple[str, str]:
        return self._title or _heading(self._plan), self._notice

    def counters(self) -> dict[str, int]:
        """The totals that the window shows, since the start or the last press of Reset."""
        totals, worst_delay = self._history.totals()
        hops = {}
        for hop in sorted({1, 2, *self._history.hops()}):
            hops[f"hop{hop}_slots"] = sum(totals[row_of(hop)])
            hops[f"hop{hop}_erased"] = totals[row_of(hop)][LOST]
        return hops | {
            "clean": totals[MESSAGES][CLEAN],
            "recovered": totals[MESSAGES][RECOVERED],
            "lost": totals[MESSAGES][LOST],
            "worst_delay": worst_delay,
            "malformed": self._malformed,
        }

    def _on_link(self, message: Any) -> None:
        self._take("link", message)

    def _on_delivered(self, message: Any) -> None:
        self._take("delivered", message)

    def _on_lost(self, message: Any) -> None:
        self._take("lost", message)

    def _take(self, port: str, message: Any) -> None:
        try:
            get = partial(_field, pmt.car(message))
            stream, slot = get("stream"), get("slot")
            if port == "link":
                if not 1 <= (hop := get("hop")) <= self._history.most_hops:
                    raise ValueError("the timeline has no row for this hop")
                row = row_of(hop)
                self._history.add(row, stream, slot, get("count"), LOST if get("erased") else CLEAN)
            elif port == "lost":
                self._history.add(MESSAGES, stream, slot, get("count"), LOST)
            else:
                state = RECOVERED if get("recovered") else CLEAN
                self._history.add(MESSAGES, stream, slot, 1, state, get("delay"))
        except Exception:  # one that left the handler would end this block's thread
            self._malformed += 1
            if self._malformed & (self._malformed - 1) == 0:
                gr.logger(self.alias()).warn(
                    f"dropped a message at '{port}' that is not a node's report for that port "
                    f"({self._malformed} so far); check the connections"
                )


def _most_hops(plan: AnyPlan) -> int:
    return MAX_HOPS if isinstance(plan, EndToEndPlan) else 2


def _heading(plan: AnyPlan) -> str:
    heading = f"{plan.scheme}: {_code(plan)}, T = {plan.T}, rate {plan.rate}"
    if isinstance(plan, EndToEndPlan):
        return heading
    return f"{heading} = {float(plan.rate):.3f}, bound {plan.bound} = {float(plan.bound):.3f}"


def _code(plan: AnyPlan) -> str:
    if isinstance(plan, EndToEndPlan):
        return f"(a, b) = ({plan.a}, {plan.b})" if plan.b else f"window {plan.window}"
    first, second = plan.hops
    return f"(a1, b1) = ({first.a}, {first.b}), (a2, b2) = ({second.a}, {second.b})"


def _field(metadata: Any, name: str) -> int:
    value = pmt.dict_ref(metadata, _KEYS[name], pmt.PMT_NIL)
    return int(pmt.to_bool(value) if pmt.is_bool(value) else pmt.to_uint64(value))
