# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader of a loss log is asked, and what it gives back."""

import operator
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.uint8]
Ints = NDArray[np.int64]
Reals = NDArray[np.float64]

LARGEST_NUMBER = 1 << 62

_MOST_LISTED = 20
_CHOICES = {"form": ("flags", "sequence", "times"), "one_means": ("lost", "received")}


@dataclass(frozen=True)
class Options:
    """What the user said about a log, as `load_trace` describes it. None leaves it to the file."""

    form: str | None = None
    column: str | int | None = None
    one_means: str | None = None
    wrap: int | None = None
    max_jump: int | None = None
    stream: str | int | None = None
    regex: str | None = None

    def __post_init__(self) -> None:
        wrap = self.wrap
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise ValueError(f"{name} must be one of {choices}, not {value!r}")
        if wrap is not None and operator.index(wrap) != 0 and not 4 <= wrap <= LARGEST_NUMBER:
            raise ValueError(f"wrap must be 0 (never) or from 4 to 2**62, not {wrap}")
        if self.max_jump is not None and operator.index(self.max_jump) < 1:
            raise ValueError(f"max_jump must be at least 1, not {self.max_jump}")
        try:
            if self.regex is not None and not re.compile(self.regex).groups:
                raise re.error(r"it needs a group around the sequence number, as in 'seq=(\d+)'")
        except (re.error, OverflowError, RecursionError) as error:
            raise ValueError(f"regex '{self.regex}' is not valid: {error}") from None


@dataclass(frozen=True)
class Run:
    """A stretch of a node's recording. The first releases recorded nothing but its slots.

    Attributes:
        slots: how many it has.
        date: when it began, in UTC, as in 2026-01-31T12:00:00Z.
        version: of gr-relaystream.
        hop: the hop's number.
        slot_period: the node's, in seconds; 0 if it had no clock.
        plan: the plan's numbers and its fingerprint.
    """

    slots: int
    date: str | None = None
    version: str | None = None
    hop: int | None = None
    slot_period: float | None = None
    plan: str | None = None

    def __str__(self) -> str:
        if self.date is None:
            return "settings not recorded"
        clock = f"a slot every {1000 * self.slot_period:.4g} ms" if self.slot_period else "no clock"
        return f"{self.date} (version {self.version}), hop {self.hop}, {clock}, {self.plan}"


@dataclass(frozen=True, eq=False)
class LoadedTrace:
    """A trace, as `load_trace` read it.

    Attributes:
        pattern: 0 (received) or 1 (lost) for each slot.
        description: how the file was read.
        cautions: what deserves a second look.
        times: seconds, for the packets that have a time; None if the log has no times.
        time_slots: the slot of each of those packets.
        streams: a label for each stream or sender in the file, if it tells them apart.
        runs: the runs that `pattern` is made of, if the file is a node's recording that marks them.
    """

    pattern: Flags
    description: str
    cautions: tuple[str, ...] = ()
    times: Reals | None = None
    time_slots: Ints | None = None
    streams: tuple[str, ...] = ()
    runs: tuple[Run, ...] = ()

    @cached_property
    def spacing(self) -> float | None:
        """Seconds from one slot to the next, or None if the times do not tell.

        It is the median slope over spans of a quarter of the log, so that losses, stray times
        and packets sent in clumps, as video's are, do not move it. A recording states it.
        """
        if len({run.slot_period for run in self.runs}) == 1:
            return self.runs[0].slot_period or None
        if self.times is None or self.time_slots is None:
            return None
        known = np.isfinite(self.times)
        slots, first = np.unique(self.time_slots[known], return_index=True)
        if len(slots) < 2:
            return None
        times, span = self.times[known][first], max(len(slots) // 4, 1)
        with np.errstate(all="ignore"):
            slopes = (times[span:] - times[:-span]) / (slots[span:] - slots[:-span])
            spacing = float(np.median(slopes))
        return spacing if 0 < spacing < np.inf else None


def traced(pattern: Flags, said: list[str], cautions: Any = (), *rest: Any) -> LoadedTrace:
    """A trace with its description: its length and losses, and a phrase for each decision."""
    lost = int(np.count_nonzero(pattern))
    totals = f"{len(pattern):,} slots, {lost:,} lost ({lost / len(pattern):.1%})"
    return LoadedTrace(pattern, "; ".join([totals, *said]), tuple(cautions), *rest)


def doubting(trace: LoadedTrace, caution: str) -> LoadedTrace:
    return replace(trace, cautions=(*trace.cautions, caution))


def check_limit(count: int, limit: int, things: str, advice: str = "cut it in parts") -> None:
    """Refuse more things than the limit allows, before they are built."""
    if count > limit:
        raise ValueError(f"it has more than {limit:,} {things}, the limit; {advice}")


def pick_stream(streams: list[tuple[str, int]], stream: str | int | None) -> int:
    """The index, from 0, of the stream to read. Raises ValueError, with a list, if in doubt.

    Each of `streams` is a label and a count of packets. `stream` is a label, else a number from 1,
    else a word that only one label has. An int is always a number.
    """
    labels = [label for label, _ in streams]
    if stream in labels:
        return labels.index(str(stream))
    word = str(stream).strip().lower()
    if word.isdecimal() and 1 <= int(word) <= len(labels):
        return int(word) - 1
    found = [i for i, label in enumerate(labels) if stream is None or word in label.lower().split()]
    if len(found) == 1:
        return found[0]
    problem = f"{'several streams match' if found else 'there is no stream'} {stream!r}"
    if stream is None:
        problem = f"the file holds {len(labels):,} streams"
    raise ValueError(f"{problem}; {offer_streams(streams)}")


def offer_streams(streams: list[tuple[str, int]]) -> str:
    """The end of a message that lists each stream's label and packets, and how to pick one."""
    lines = ["pick one with --stream, by its label or its number:"]
    # If there are too many to list, the busiest are the ones that matter.
    listed = sorted(sorted(range(len(streams)), key=lambda i: -streams[i][1])[:_MOST_LISTED])
    lines += [f"  {i + 1}: {streams[i][0][:120]} ({streams[i][1]:,} packets)" for i in listed]
    if more := len(streams) - len(listed):
        lines.append(f"  and {more:,} more")
    return "\n".join(lines)
