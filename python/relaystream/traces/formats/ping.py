# SPDX-License-Identifier: GPL-3.0-or-later
"""The output of `ping` on Linux, macOS, BusyBox and Windows, in English (LC_ALL=C).

A request is received if it has a reply, however late. Duplicates count once. Errors such as
"Destination Host Unreachable", and replies with a bad checksum, are losses. The first line and
the closing statistics reveal losses at either end; without them there is a caution. Numbers wrap
at 65536. Times come from -D, else from the total time in Linux's statistics; -O is understood.
Several runs in a file, or several hosts that answer, are streams that --stream picks among.
"""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .. import sequence
from ..result import LoadedTrace, Options, describe, pick_stream

NAME = "ping output"
OPTIONS = ("max_jump", "stream")

_WRAP = 1 << 16
_MOST_STREAMS = 10_000
_LONGEST_LINE = 400

_SIGN = re.compile(
    r"bytes from \S{1,260} .{0,60}seq=\d|icmp_seq[= ]\d|--- \S{1,260} ping6? statistics"
    r"|Reply from \S{1,60}: |Pinging .{1,300} bytes of data"
)
_LINE = re.compile(r"[^\n]+")
_HEADER = re.compile(r"(?:PING|Pinging) ([^\s(]+).* bytes|PING6\(.*--> (\S+)")
_REPLY = re.compile(r"bytes from (.+?)[:,] (?:icmp_[sr]eq|seq)=(\d{1,5}) .*?(?:ttl|hlim)=\d")
_FAILURE = re.compile(r"(?:no answer yet for|timeout for|From .+?) icmp_seq[= ](\d{1,5})\b")
_STAMP = re.compile(r"\[(\d{1,12}[.,]\d+)\]")
_ROUND_TRIP = re.compile(r"time=(\d{1,9}(?:[.,]\d+)?) ms")
_TOTALS = re.compile(
    r"(\d{1,15}) packets transmitted, (\d{1,15}) (packets )?received(?:.*time (\d{1,15})ms)?"
)
_WINDOWS_REPLY = re.compile(r"Reply from \S+ (?:bytes=\d+ .*)?time[=<]\d+ ?ms")
_WINDOWS_FAILURE = re.compile(
    r"Request timed out|unreachable|expired|General failure|transmit failed|Hardware error"
    r"|No resources|needs to be fragmented"
)
_WINDOWS_TOTALS = re.compile(r"Sent = (\d{1,15}), Received")
_WINDOWS_OTHER = re.compile(r"Ping statistics|Approximate round|Minimum =|Control-|\^C")


@dataclass
class _Run:
    """One run of ping. Each line on a request has an entry in the arrays."""

    target: str = ""
    first: int | None = None  # the number of the first request, if the file shows it
    windows: bool = False
    sent: int | None = None
    received: int | None = None
    seconds: float = 0
    hosts: dict[str, int] = field(default_factory=dict)
    lines: array = field(default_factory=lambda: array("i"))
    numbers: array = field(default_factory=lambda: array("i"))
    answers: array = field(default_factory=lambda: array("i"))  # the host's index, or -1
    times: array = field(default_factory=lambda: array("d"))
    marked_duplicates: int = 0

    def add(self, line: int, number: int, host: str | None, time: float = np.nan) -> None:
        self.lines.append(line)
        self.numbers.append(number)
        self.answers.append(-1 if host is None else self.hosts.setdefault(host, len(self.hosts)))
        self.times.append(time)


def matches(text: str) -> bool:
    """Whether a line near the start, other than a comment, is one of ping's."""
    lines = text[:8192].splitlines()
    return any(_SIGN.search(x) for x in lines if not x.lstrip().startswith(("#", "%", "//")))


def read(text: str, options: Options) -> LoadedTrace:
    """The trace of one run's requests to one host."""
    sequence.check_length(text.count("\n"))
    streams, labels = [], []
    for run in _runs(text):
        counts = Counter(run.answers)
        for host, index in (run.hosts or {"": 0}).items():
            name = host if len(run.hosts) > 1 else run.target or host
            streams.append((run, index))
            labels.append((f"ping {name}".strip(), counts[index]))
        if len(streams) > _MOST_STREAMS:
            raise ValueError(f"it has more than {_MOST_STREAMS:,} runs or hosts")
    if not streams:
        raise ValueError("it ends before the first reply or timeout")
    run, index = streams[pick_stream(labels, options.stream)]
    return _trace(run, index, options, tuple(label for label, _ in labels))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    number, at = 1, 0
    for found in _LINE.finditer(text):
        number += text.count("\n", at, found.start())
        at = found.end()
        line = " ".join(found[0][:_LONGEST_LINE].split())
        if line and not line.startswith("#"):
            yield number, line


def _runs(text: str) -> Iterator[_Run]:
    run = _Run()
    for number, line in _lines(text):
        if header := _HEADER.search(line):
            if run.lines or run.sent:
                yield run
            # Linux counts from 1. The others count from 0, and put a colon after the address.
            windows = "Pinging" in line
            from_zero = windows or header[2] or "): " in line
            run = _Run(header[1] or header[2], 0 if from_zero else 1, windows)
        elif not _take_numbered(run, number, line) and not _take_windows(run, number, line):
            inside = run.windows and run.sent is None and not _WINDOWS_OTHER.search(line)
            if inside or "seq=" in line or re.search(r"\d bytes f(?!rom .*[:,] [A-Z])", line):
                raise ValueError(f"line {number} is cut or damaged: {line[:60]!r}")
    if run.lines or run.sent:
        yield run


def _take_numbered(run: _Run, number: int, line: str) -> bool:
    """Note a line from a ping that numbers its requests, and return whether it was one."""
    if reply := _REPLY.search(line):
        time = np.nan
        if stamp := _STAMP.match(line):
            trip = _ROUND_TRIP.search(line)
            time = _real(stamp[1]) - (_real(trip[1]) / 1000 if trip else 0)
        run.marked_duplicates += "DUP!" in line
        run.add(number, int(reply[2]), None if "BAD CHECKSUM" in line else reply[1], time)
    elif failure := _FAILURE.search(line):
        run.add(number, int(failure[1]), None)
    elif totals := _TOTALS.search(line):
        run.sent, run.received = int(totals[1]), int(totals[2])
        run.seconds = int(totals[4] or 0) / 1000
        if run.first is None:
            run.first = 0 if totals[3] else 1
    else:
        return False
    return True


def _take_windows(run: _Run, number: int, line: str) -> bool:
    """The same for Windows, which prints one line for each request, and no numbers."""
    if totals := _WINDOWS_TOTALS.search(line):
        # Its count of replies includes the errors, so it is of no use.
        run.sent = int(totals[1])
        if not 0 <= run.sent - len(run.lines) <= 1:
            raise ValueError(
                f"line {number} says that {run.sent:,} requests were sent, "
                f"but {len(run.lines):,} have a line"
            )
        run.sent = len(run.lines)  # Ctrl-C can leave one that is neither answered nor timed out
        return True
    answered = _WINDOWS_REPLY.search(line)
    possible = run.windows or run.first is None
    if not possible or not (answered or _WINDOWS_FAILURE.search(line)) or line.startswith("ping:"):
        return False
    run.windows, run.first = True, 0
    run.add(number, len(run.lines) % _WRAP, "" if answered else None)
    return True


def _real(digits: str) -> float:
    return float(digits.replace(",", "."))


def _trace(run: _Run, host: int, options: Options, labels: tuple[str, ...]) -> LoadedTrace:
    slots: NDArray[np.int64] = np.zeros(0, np.int64)
    if run.lines:
        numbers = np.array(run.numbers, np.int64)
        # The statistics check a long outage, so it need not be doubted.
        max_jump = options.max_jump or (_WRAP // 2 if run.sent else None)
        slots, _ = sequence.to_slots(numbers, _WRAP, max_jump, run.lines.__getitem__)
        if run.first is not None:
            slots += (int(numbers[np.argmin(slots)]) - run.first) % _WRAP
    elif run.received:
        raise ValueError("it has statistics but no line for each reply; run ping without -q or -f")
    seen = int(slots.max(initial=-1)) + 1
    if run.sent is not None and seen > run.sent:
        line = run.lines[int(np.argmax(slots))]
        raise ValueError(f"line {line} is on request {seen:,}, but only {run.sent:,} were sent")
    sequence.check_length(run.sent or seen)
    answered = np.array(run.answers) == host
    pattern = np.ones(run.sent or seen, np.uint8)
    pattern[slots[answered]] = 0
    received = len(pattern) - int(np.count_nonzero(pattern))
    duplicates = int(np.count_nonzero(answered)) - received

    cautions = []
    if duplicates > run.marked_duplicates:
        cautions.append("some replies recur without ping's DUP! mark; are several runs joined?")
    if run.first is None:
        cautions.append("ping's first line is absent, so losses at the start cannot be seen")
    if run.sent is None:
        cautions.append("ping's statistics are absent, so losses at the end cannot be seen")
    elif run.received not in (None, received) and len(run.hosts) <= 1:
        cautions.append(
            f"ping counted {run.received:,} replies, but the file shows {received:,}; "
            "those without a line count as lost"
        )
    said = describe(
        pattern, f"replies to ping {run.target}".strip() + f", {duplicates:,} duplicates"
    )
    times = np.array(run.times)
    timed = answered & np.isfinite(times)
    if timed.any():
        return LoadedTrace(pattern, said, tuple(cautions), times[timed], slots[timed], labels)
    if run.seconds:
        ends = np.array([0, run.seconds]), np.array([0, len(pattern) - 1])
        return LoadedTrace(pattern, said, tuple(cautions), *ends, labels)
    return LoadedTrace(pattern, said, tuple(cautions), streams=labels)
