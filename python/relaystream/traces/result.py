# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader of a loss log is asked, and what it gives back."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

LARGEST_NUMBER = 1 << 62

_MOST_LISTED = 20


@dataclass(frozen=True)
class Options:
    """What the user said about a log. Whatever is None is found from the file.

    Args:
        form: "flags" (a 0 or 1 for each slot) or "sequence" (received sequence numbers).
        column: a column's name, its number from 1, or "all" to read the cells row by row.
        one_means: "lost" or "received".
        wrap: how many values the sequence counter has, such as 65536; 0 if it never wraps.
        max_jump: the largest step between sequence numbers to believe.
        stream: a stream's label, or its number from 1.
    """

    form: str | None = None
    column: str | int | None = None
    one_means: str | None = None
    wrap: int | None = None
    max_jump: int | None = None
    stream: str | int | None = None

    def __post_init__(self) -> None:
        wrap = self.wrap
        if self.form not in (None, "flags", "sequence"):
            raise ValueError(f"form must be 'flags' or 'sequence', not {self.form!r}")
        if self.one_means not in (None, "lost", "received"):
            raise ValueError(f"one_means must be 'lost' or 'received', not {self.one_means!r}")
        if wrap is not None and operator.index(wrap) != 0 and not 4 <= wrap <= LARGEST_NUMBER:
            raise ValueError(f"wrap must be 0 (never) or from 4 to 2**62, not {wrap}")
        if self.max_jump is not None and operator.index(self.max_jump) < 1:
            raise ValueError(f"max_jump must be at least 1, not {self.max_jump}")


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

    pattern: NDArray[np.uint8]
    description: str
    cautions: tuple[str, ...] = ()
    times: NDArray[np.float64] | None = None
    time_slots: NDArray[np.int64] | None = None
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
        with np.errstate(over="ignore", invalid="ignore"):
            slopes = (times[span:] - times[:-span]) / (slots[span:] - slots[:-span])
            spacing = float(np.median(slopes))
        return spacing if 0 < spacing < np.inf else None


def describe(pattern: NDArray[np.uint8], *said: str) -> str:
    """A trace's description: its length and losses, and then how it was read.

    Args:
        pattern: 0 (received) or 1 (lost) for each slot, of which there is at least one.
        said: a phrase for each decision.
    """
    lost = int(np.count_nonzero(pattern))
    return "; ".join([f"{len(pattern):,} slots, {lost:,} lost ({lost / len(pattern):.1%})", *said])


def pick_stream(labels_with_counts: Iterable[tuple[str, int]], stream: str | int | None) -> int:
    """The index, from 0, of the stream to read. Raises ValueError, with a list, if in doubt.

    Args:
        labels_with_counts: each stream's label, and how many packets it has.
        stream: a label, else a number from 1, else a word that only one label has; or None.
            An int is always a number.
    """
    streams = list(labels_with_counts)
    labels = [label for label, _ in streams]
    if stream is None and len(labels) == 1:
        return 0
    if stream in labels:
        return labels.index(str(stream))
    if stream is None:
        problem = f"the file holds {len(labels):,} streams"
    else:
        word = str(stream).strip().lower()
        if word.isdecimal() and 1 <= int(word) <= len(labels):
            return int(word) - 1
        found = [i for i, label in enumerate(labels) if word in label.lower().split()]
        if len(found) == 1:
            return found[0]
        problem = f"{'several streams match' if found else 'there is no stream'} {stream!r}"
    raise ValueError(f"{problem}; {offer_streams(streams)}")


def offer_streams(streams: Sequence[tuple[str, int]]) -> str:
    """The end of a message that lists the streams and says how to pick one.

    Args:
        streams: each stream's label, and how many packets it has.
    """
    lines = ["pick one with --stream, by its label or its number:"]
    # If there are too many to list, the busiest are the ones that matter.
    listed = sorted(sorted(range(len(streams)), key=lambda i: -streams[i][1])[:_MOST_LISTED])
    lines += [f"  {i + 1}: {streams[i][0][:120]} ({streams[i][1]:,} packets)" for i in listed]
    if len(streams) > len(listed):
        lines.append(f"  and {len(streams) - len(listed):,} more")
    return "\n".join(lines)
