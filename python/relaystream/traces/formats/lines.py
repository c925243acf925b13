# SPDX-License-Identifier: GPL-3.0-or-later
"""Sequence numbers inside text: in any lines with --regex, and in Wireshark's packet list."""

import re
import shlex
from contextlib import suppress
from dataclasses import replace
from itertools import product

from .. import words
from ..layout import Table, split_lines
from ..result import LoadedTrace, Options, doubting
from ..table_reader import read_table

_RTP_INFO = re.compile(r"PT=.*?(?:SSRC=(\w+),\s*)?Seq=(\d+)", re.IGNORECASE)
_STAMP = re.compile(r"\[?(\d{10}\b[.,]?\d*|(?:[\d-]{10}[T ])?\d\d:\d\d:\d\d[.,]?\d*)|")
_WORD = re.compile(r"\b[^\W\d]+\b")
_UNHEARD = {"tx", "send", "sending", "sent", "request", "timed", "unreachable"}


def read(text: str, options: Options) -> LoadedTrace:
    """The trace of the lines that `options.regex` matches. A line may start with its time."""
    rows, wordings, search = [], set(), re.compile(options.regex or "").search
    for number, line in enumerate(map(str.strip, split_lines(text)), 1):
        if found := search(line):
            if words.whole_number(found[1] or "") is None:
                raise ValueError(f"line {number}: the group holds {found[1]!r:.40}, not a number")
            wordings.add(" ".join(_WORD.findall(line)))
        rows.append(f"{found[1]}\t{_STAMP.findall(line[:40])[0]}" if found else "")
    if not wordings:
        raise ValueError("no line matches")
    trace = _read_rows(rows, 1, options, "the lines that match")
    if 5 * (trace.pattern == 0).sum() < 4 * sum(map(bool, rows)):
        doubt = "many numbers recur"
    elif len(set(map(_unheard, wordings)) if trace.pattern.any() else wordings) > 1:
        doubt = "the lines differ in their words"
    elif not (trace.pattern.any() or options.form):
        doubt = "no number is absent (confirm with --form sequence)"
    else:
        return trace
    return doubting(trace, f"{doubt}; --regex must match only the arrivals from one sender")


def read_packet_list(table: Table, options: Options) -> LoadedTrace | None:
    """The trace if the table is Wireshark's, whose Info column holds RTP's fields; else None."""
    header = {name.lower(): c for c, name in enumerate(table.header)}
    asked = str(options.column or "info").lower()
    if "info" not in header or asked != "info" or not _RTP_INFO.search(table.body):
        return None
    rows, names = [], ("info", "time", "source", "destination")
    for batch in table.columns([header[x] for x in names if x in header]):
        for row in zip(*batch, strict=True):
            info, *rest = map(words.clean, row)
            time, rtp = rest.pop(0) if "time" in header else "", _RTP_INFO.match(info)
            stream = " ".join(filter(None, [*rest, rtp and rtp[1]])) or "RTP"
            rows.append(f"{rtp[2]}\t{time}\t{stream}" if rtp else "")
    options = replace(options, wrap=1 << 16) if options.wrap is None else options
    return _read_rows(rows, table.first_line, options, "Wireshark's column 'Info'")


def _read_rows(rows: list[str], first_line: int, options: Options, place: str) -> LoadedTrace:
    table = Table("\n".join(["seq\ttime_s\tstream", *rows]))
    table.first_line += first_line - 2
    trace = read_table(table, replace(options, column="seq", form="sequence"), merge=False)
    return replace(trace, description=trace.description.replace("column 'seq'", place))


def advice(text: str) -> str:
    """The end of a refusal of lines of text, with an expression that reads them if one is found."""
    lines = [line.strip()[:200] for line in text[:50_000].split("\n")[:-1]]
    if 2 * sum(bool(_WORD.search(x)) for x in lines) <= sum(map(bool, lines)):
        return ""
    ranked = []
    for regex, (width, line) in list(_expressions(lines[:60]).items())[:100]:
        found = [x[0] for x in map(re.compile(regex).search, lines) if x]
        # A small number in front that varies may be that of a sender or a hop.
        hops = {str(re.findall(r" \d\d? (?=\d)", x)) for x in found}
        with suppress(ValueError):
            if found[2:] and len(hops) == 1 and not _unheard(found[0]):
                trace = read("\n".join(lines), Options("sequence", regex=regex))
                rank = -len(_unheard(line)), "seq" in regex.lower(), -width, trace.pattern.any()
                if not trace.cautions:
                    ranked.append((*rank, line.count(" "), len(found), line[:60], regex))
    if not ranked:
        return "; if the lines hold sequence numbers, --regex can read them"
    *_, line, regex = max(ranked)
    return f"; if lines like {line!r} are the arrivals, give --regex {shlex.quote(regex)}"


def _expressions(lines: list[str]) -> dict[str, tuple[int, str]]:
    """Expressions for each whole number, with ever more of the words around it."""
    found: dict = {}
    for (before, width), line in product(((1, 1), (1, 2), (3, 3)), lines):
        for number in re.finditer(r"(?<![\w.:])\d+\b(?![.:]\d)", line):
            left, right = line[: number.start()], line[number.end() :]
            starts = [x.start() for x in _WORD.finditer(left)][-before:]
            end = [0, *(x.end() for x in _WORD.finditer(right))][:width][-1]
            shape = re.sub(r"-?\d[\d.:]*", "0", f"{left[min(starts, default=0) :]}\0{right[:end]}")
            regex = re.sub(r"(\\\s)+", r"\\s+", re.escape(shape)).replace("0", r"[-\d.:]+")
            # After a sign, the number may be padded to a width.
            regex = re.sub(r"([=:#])(\\s\+)?\0", r"\1\\s*\0", regex).replace("\0", r"(\d+)")
            found.setdefault((r"\b" if starts else "^") + regex, (width, line))
    return found


def _unheard(line: str) -> frozenset[str]:
    """Its words for a packet sent or lost."""
    return frozenset(x for x in _WORD.findall(line.lower()) if x in _UNHEARD or words.fate(x))
