# SPDX-License-Identifier: GPL-3.0-or-later
"""The output of `ping` on Linux, macOS, BusyBox and Windows, in English (LC_ALL=C).

A request is received if it has a reply, however late; errors and bad checksums are losses.
Duplicates count once. The first line and the closing statistics reveal losses at either end.
Times come from -D, else from Linux's statistics; -O is understood. Several runs in a file, or
several hosts that answer, are streams.
"""

import re
from array import array
from collections import Counter
from collections.abc import Iterator

import numpy as np

from .. import sequence
from ..layout import split_lines
from ..result import LoadedTrace, Options, check_limit, pick_stream, traced

_WRAP = 1 << 16
_MOST_STREAMS = 10_000
_LONGEST_LINE = 400

_SIGN = re.compile(
    r"bytes from \S{1,260} .{0,60}seq=\d|icmp_seq[= ]\d|--- \S{1,260} ping6? statistics"
    r"|Reply from \S{1,60}: |Pinging .{1,300} bytes of data|[=<]\d+ ?\S\S TTL=\d"
)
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


class _Run:
    """One run of ping. `first` is the number of the first request, if the file shows it."""

    def __init__(self, target: str = "", first: int | None = None, windows: bool = False) -> None:
        self.target, self.first, self.windows = target, first, windows
        self.sent: int | None = None
        self.received: int | None = None
        self.seconds, self.marked_duplicates, self.waited = 0.0, 0, False
        self.hosts: dict[str, int] = {}
        self.entries = array("d")  # for each line on a request, the four values of `add`

    def add(self, line: int, number: int, host: str | None, time: float = np.nan) -> None:
        index = -1 if host is None else self.hosts.setdefault(host, len(self.hosts))
        self.entries.extend((line, number, index, time))


def matches(text: str) -> bool:
    """Whether a line near the start, other than a comment, is one of ping's."""
    return bool(_SIGN.search(re.sub(r"(?m)^[ \t]*(#|%|//).*", "", text[:8192])))


def read(text: str, options: Options) -> LoadedTrace:
    """The trace of one run's requests to one host."""
    sequence.check_length(text.count("\n"))
    streams, labels = [], []
    for run in (run for run in _runs(text) if run.entries or run.sent):
        counts = Counter(run.entries[2::4])
        for host, index in (run.hosts or {"": 0}).items():
            name = host if len(run.hosts) > 1 else run.target or host
            streams.append((run, index))
            labels.append((f"ping {name}".strip(), counts[index]))
        check_limit(len(streams), _MOST_STREAMS, "runs or hosts")
    if not streams:
        raise ValueError("it ends before the first reply or timeout")
    run, index = streams[pick_stream(labels, options.stream)]
    return _trace(run, index, options, tuple(label for label, _ in labels))


def _runs(text: str) -> Iterator[_Run]:
    run = _Run()
    for number, whole in enumerate(split_lines(text), 1):
        line = " ".join(whole[:_LONGEST_LINE].split())
        if not line or line.startswith("#"):
            continue
        if header := _HEADER.search(line):
            yield run
            # Linux counts from 1. The others count from 0, and put a colon after the address.
            from_zero = re.search(r"Pinging|PING6\(|(\)|from \S+): \d+ data", line)
            run = _Run(header[1] or header[2], 0 if from_zero else 1, "Pinging" in line)
        elif reply := _REPLY.search(line):
            stamp, trip = _STAMP.match(line), _ROUND_TRIP.search(line)
            time = _real(stamp[1]) - (_real(trip[1]) / 1000 if trip else 0) if stamp else np.nan
            run.marked_duplicates += "DUP!" in line
            run.add(number, int(reply[2]), None if "BAD CHECKSUM" in line else reply[1], time)
        elif failure := _FAILURE.search(line):
            run.add(number, int(failure[1]), None)
        elif totals := _TOTALS.search(line):
            run.sent, run.received = int(totals[1]), int(totals[2])
            run.seconds = int(totals[4] or 0) / 1000
            run.first = int(not totals[3]) if run.first is None else run.first
        elif not _take_windows(run, number, line):
            inside = run.windows and run.sent is None and not _WINDOWS_OTHER.search(line)
            if inside or re.search(r"seq=|TTL=|\d bytes f(?!rom .*[:,] [A-Z])", line):
                raise ValueError(
                    f"line {number} is cut or damaged (only English ping is read): {line[:60]!r}"
                )
    yield run


def _take_windows(run: _Run, number: int, line: str) -> bool:
    """Note a line, if it is from Windows, which has one for each request and no numbers."""
    seen = len(run.entries) // 4
    if totals := _WINDOWS_TOTALS.search(line):
        # Its count of replies includes the errors, so it is of no use.
        if not 0 <= int(totals[1]) - seen <= 1:
            raise ValueError(f"line {number}: {totals[1]} were sent, but {seen:,} have a line")
        run.sent = seen  # Ctrl-C can leave one that is neither answered nor timed out
        return True
    answered = _WINDOWS_REPLY.search(line)
    possible = run.windows or run.first is None
    if not possible or not (answered or _WINDOWS_FAILURE.search(line)) or line.startswith("ping:"):
        return False
    run.windows, run.first = True, 0
    run.waited |= "timed out" in line
    run.add(number, seen % _WRAP, "" if answered else None)
    return True


def _real(digits: str) -> float:
    return float(digits.replace(",", "."))


def _trace(run: _Run, host: int, options: Options, labels: tuple[str, ...]) -> LoadedTrace:
    *whole, times = np.reshape(run.entries, (-1, 4)).T
    lines, numbers, answers = np.array(whole, np.int64)
    slots, answered = numbers, answers == host
    if run.entries:
        # The statistics check a long outage, so it need not be doubted.
        max_jump = options.max_jump or (_WRAP // 2 if run.sent else None)
        slots, _ = sequence.to_slots(numbers, _WRAP, max_jump, lines.item)
        if run.first is not None:
            # Whatever the first line looks like, a ping that starts with 0 counts from 0.
            slots += max(numbers[slots.argmin()] - run.first, 0)
    elif run.received:
        raise ValueError("it has statistics but no line for each reply; run ping without -q or -f")
    seen = int(slots.max(initial=-1)) + 1
    if run.sent is not None and seen > run.sent:
        line = lines[slots.argmax()]
        raise ValueError(f"line {line} is on request {seen:,}, but only {run.sent:,} were sent")
    sequence.check_length(run.sent or seen)
    pattern = np.ones(run.sent or seen, np.uint8)
    pattern[slots[answered]] = 0
    received = (pattern == 0).sum()
    duplicates = answered.sum() - received

    cautions = []
    if duplicates > run.marked_duplicates:
        cautions.append("some replies recur without ping's DUP! mark; are several runs joined?")
    if run.waited:
        cautions.append("Windows sends nothing during a timeout (4 s), so bursts are understated")
    if run.first is None:
        cautions.append("ping's first line is absent, so losses at the start cannot be seen")
    if run.sent is None:
        cautions.append("ping's statistics are absent, so losses at the end cannot be seen")
    elif run.received not in (None, received) and len(run.hosts) <= 1:
        cautions.append(
            f"ping counted {run.received:,} replies, but the file shows {received:,}; "
            "those without a line count as lost"
        )
    said = f"replies to ping {run.target}".strip() + f", {duplicates:,} duplicates"
    timed = answered & np.isfinite(times)
    clock: tuple = (times[timed], slots[timed]) if timed.any() else (None, None)
    if run.seconds and not timed.any():
        clock = np.array([0, run.seconds]), np.array([0, len(pattern) - 1])
    return traced(pattern, [said], cautions, *clock, labels)
