# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file through examples/loopback.grc, and checks what comes out."""

import functools
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ...channels import dcsw_limits, trace_channel
from ...codes import AnyPlan, EndToEndPlan
from ...companion.flowgraphs import compile_grc, load
from ...resources import EXAMPLES
from .replay import measure_delays

Pattern = NDArray[np.uint8]


@dataclass
class Outcome:
    """What happened to a file on its way through the flowgraph."""

    plan: AnyPlan
    size: int  # of the file, in bytes
    messages: int
    erased: tuple[Pattern, Pattern]  # for each hop, 1 where it erased a frame
    delays: dict[int, int]  # the measured delay of each delivered message, by slot
    recovered: set[int]
    exact: bool  # all that was delivered is right, in order and once
    misreported: frozenset[int] = frozenset()  # slots on which the flowgraph and the replay differ

    @property
    def lost(self) -> int:
        return self.messages - len(self.delays)

    @property
    def lost_uncoded(self) -> int:
        """Messages that a relay which only forwards would lose on the same hops."""
        first, second = (hop[: self.messages] for hop in self.erased)
        return int(np.count_nonzero(first | second))

    @property
    def admissible(self) -> bool:
        hops = [np.flatnonzero(hop) for hop in self.erased]
        if isinstance(self.plan, EndToEndPlan):
            hops = [np.union1d(*hops)]
        return all(
            keeps_to_model(slots, *dcsw_limits(self.plan, hop)) for hop, slots in enumerate(hops, 1)
        )

    @property
    def worst_delay(self) -> int:
        return max(self.delays.values(), default=0)

    @property
    def guarantee_holds(self) -> bool:
        complete = self.lost == 0 or not self.admissible
        on_time = self.worst_delay <= self.plan.T and not self.misreported
        return self.exact and on_time and complete


def keeps_to_model(slots: NDArray[np.intp], a: int, b: int, window: int) -> bool:
    """Whether every window has at most a of these erased slots, or all of them within b slots."""
    oldest = np.searchsorted(slots, slots - window, side="right")
    few = np.arange(len(slots)) - oldest < a
    return bool(np.all(few | (slots - slots[oldest] < b)))


class _Tap(gr.basic_block):
    """Keeps some metadata of each PDU."""

    def __init__(self, *keys: str) -> None:
        super().__init__("tap", None, None)
        self.rows: list[list[Any]] = []
        self._keys = [pmt.intern(key) for key in keys]
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.keep)

    def keep(self, pdu: Any) -> None:
        values = (pmt.dict_ref(pmt.car(pdu), key, pmt.PMT_F) for key in self._keys)
        self.rows.append([pmt.to_long(x) if pmt.is_integer(x) else pmt.to_bool(x) for x in values])


def _replace_channel(top: Any, hop: int, trace: Pattern) -> Any:
    before, after = (top.source, top.relay) if hop == 1 else (top.relay, top.destination)
    old, new = getattr(top, f"hop{hop}"), trace_channel(trace)
    top.msg_disconnect(before, "out", old, "in")
    top.msg_disconnect(old, "out", after, "in")
    top.msg_connect(before, "out", new, "in")
    top.msg_connect(new, "out", after, "in")
    return new


def _is_exact(sent: Path, received: Path, slots: list[int], payload_size: int) -> bool:
    with sent.open("rb") as original, received.open("rb") as copy:
        for slot in slots:
            original.seek(slot * payload_size)
            payload = original.read(payload_size)
            if not payload or copy.read(len(payload)) != payload:
                return False
        return not copy.read(1) and slots == sorted(set(slots))


@functools.cache
def _flowgraph() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return load(compile_grc(EXAMPLES / "loopback.grc", folder))


def send_file(
    path: Path,
    traces: tuple[Pattern | None, Pattern | None] = (None, None),
    output: Path | None = None,
    plan: AnyPlan | None = None,
    **parameters: Any,
) -> Outcome:
    """Run the flowgraph with these parameters. A trace takes the place of its hop's channel."""
    with tempfile.TemporaryDirectory() as folder:
        sent, received = Path(folder, "sent"), Path(folder, "received")
        # A copy can be read twice and stays the same, which a pipe or a growing log does not.
        with path.open("rb") as original, sent.open("wb") as copy:
            shutil.copyfileobj(original, copy)
        if plan is not None:
            parameters["plan"] = str(Path(folder, "plan.json"))
            plan.save(parameters["plan"])
        top = _flowgraph()(in_file=str(sent), out_file=str(received), **parameters)
        for hop, trace in enumerate(traces, 1):
            if trace is not None:
                setattr(top, f"hop{hop}", _replace_channel(top, hop, trace))
        channels, messages = (_Tap("erased"), _Tap("erased")), _Tap("slot", "delay", "recovered")
        top.msg_connect(top.hop1, "out", channels[0], "in")
        top.msg_connect(top.hop2, "out", channels[1], "in")
        top.msg_connect(top.destination, "out", messages, "in")
        top.run()

        count = top.file_source.counters()["messages"]
        # After a very long first burst the relay skips its first frames, so hop 2 can have fewer
        # frames than there are messages. The padding lets every message index both patterns.
        first, second = (
            np.pad(np.array(tap.rows, np.uint8).ravel(), (0, count)) for tap in channels
        )
        if output is not None:
            shutil.copyfile(received, output)
        reported = {slot: delay for slot, delay, _ in messages.rows}
        with sent.open("rb") as original:
            payloads = iter(functools.partial(original.read, top.payload_size), b"")
            measured = measure_delays(top.code, payloads, first, second, top.payload_size)
        return Outcome(
            plan=top.code,
            size=sent.stat().st_size,
            messages=count,
            erased=(first, second),
            delays={slot: measured.get(slot, delay) for slot, delay in reported.items()},
            misreported=frozenset(slot for slot, _ in reported.items() ^ measured.items()),
            recovered={slot for slot, _, recovered in messages.rows if recovered},
            exact=_is_exact(sent, received, [row[0] for row in messages.rows], top.payload_size),
        )
