# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a loss trace from a table."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain, count

import numpy as np
from numpy.typing import NDArray

from . import clock, sequence, words
from .columns import are_flags, choose, is_measurement, skips
from .layout import Table
from .result import LARGEST_NUMBER, LoadedTrace, Options, describe, offer_streams, pick_stream

_MOST_SENDERS = 150  # among the first 200 rows
_RTP_INFO = re.compile(r"PT=.*?(?:SSRC=(\w+), )?Seq=(\d+)")


def read_table(text: str, options: Options) -> LoadedTrace:
    """The trace in a text of rows and columns.

    Args:
        text: the whole file, with "\\n" for line ends.
        options: what the user said about it.
    """
    table = Table(text)
    if "Info" in table.header and options.column in (None, "Info") and _RTP_INFO.search(text):
        return _read_packet_list(table, options)
    return _Reading(table, options).read()


def read_columns(
    header: Sequence[str], columns: Sequence[Sequence[object]], options: Options
) -> LoadedTrace:
    """The trace in data that is already in cells. Messages count a header as line 1.

    Args:
        header: a name for each column; or empty, and any names are then found in the first cells.
        columns: lists or arrays of equal length, of numbers, truth values, strings or None (empty).
        options: what the user said about it.
    """
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([header] if len(header) else [])
    writer.writerows(zip(*columns, strict=True))
    cells = text.getvalue()
    # Under a header, a row that starts with '#' is data and not a comment.
    return read_table(
        re.sub(r'\n( *"?)(?=#|%|//)', r"\n\1'", cells) if len(header) else cells, options
    )


def _read_packet_list(table: Table, options: Options) -> LoadedTrace:
    """Wireshark's export, whose Info column holds RTP's fields. Other packets are skipped."""
    names = [name for name in ("Info", "Time", "Source", "Destination") if name in table.header]
    lines = [""] * (table.first_line - 2) + ["seq\ttime_s\tstream"]
    for batch in table.columns([table.header.index(name) for name in names]):
        for cells in zip(*batch, strict=True):
            row, rtp = dict(zip(names, cells, strict=True)), _RTP_INFO.match(cells[0])
            parts = row.get("Source"), row.get("Destination"), rtp and rtp[1]
            stream = " ".join(filter(None, parts)) or "RTP"
            lines.append(f"{rtp[2]}\t{row.get('Time', '')}\t{stream}" if rtp else "")
    wrap = 1 << 16 if options.wrap is None else options.wrap
    options = replace(options, column="seq", wrap=wrap)
    # Two RTP streams are never the same packets.
    trace = _Reading(Table("\n".join(lines)), options).read(merge=False)
    said = trace.description.replace("column 'seq'", "Wireshark's column 'Info'")
    return replace(trace, description=said)


class _Reading:
    """One pass over the chosen cells, which notes each decision and doubt for the user."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.column, self.counter = choose(table, options.column, options.form)
        self.name = table.caption if self.column is None else table.name(self.column)
        self.label, self.sample = table.label(self.column), table.sampled(self.column)
        self.others = [c for c in range(table.width) if self.column not in (None, c)]
        self.guessing = options.form is None and options.column is None
        self.said: list[str] = []
        self.cautions: list[str] = []
        self.streams: list[tuple[str, int]] = []
        self.merged: NDArray[np.intp] | None = None  # each row's stream, if none was chosen
        self.rows: NDArray[np.intp] | None = None  # those of the chosen stream, if not all

    def read(self, merge: bool = True) -> LoadedTrace:
        table, form = self.table, self.options.form
        if not self.sample:
            raise ValueError(f"{self.label} is empty")
        self._check_size_early()
        self._pick_stream(merge)
        packed = form != "sequence" and self._is_packed()
        asked = self.others and self.options.column is not None and form != "sequence"
        if asked and not packed and self._is_measurement():
            (pattern,), slots = self._cells((self.column, _holes)), None
            self.said.append(f"a number in {self.label} is a packet received, all else is lost")
        elif form == "flags" or packed or (form is None and self._has_flags()):
            pattern, slots = self._read_flags(packed)
        else:
            pattern, slots = self._read_sequence()
        if table.titles:
            self.said.append(f"title lines skipped: {table.titles}")
        if table.has_gaps():
            self.cautions.append("empty lines among the values were skipped, not counted as slots")
        if self.column is None and table.separator and len(table.sample) > 1 and not packed:
            self.said.append(f"rows of {table.width} read left to right")
        times = None if packed else self._read_times()
        if times is None:
            slots = None
        elif slots is None:
            slots = np.arange(len(times))
        said, streams = describe(pattern, *self.said), tuple(label for label, _ in self.streams)
        return LoadedTrace(pattern, said, tuple(self.cautions), times, slots, streams)

    def _read_times(self) -> NDArray[np.float64] | None:
        table = self.table
        for column in clock.candidates(table, self.others):
            if convert := clock.converter(table.name(column), table.sampled(column)):
                self.said.append(f"times in {table.label(column)}")
                return self._cells((column, convert))[0]
            self.said.append(f"{table.label(column)} skipped: not rising times in a known unit")
        return None

    def _pick_stream(self, merge: bool) -> None:
        table, stream = self.table, self.options.stream
        senders = [c for c in self.others if words.names_sender(table.name(c))]
        # A column that hardly ever repeats, such as a random port, tells no streams apart.
        senders = [c for c in senders if stream or len(set(table.sampled(c))) <= _MOST_SENDERS]
        if stream == "all" or (stream is None and not senders):
            return
        if not senders:
            raise ValueError("--stream was given, but no column is named like 'stream' or 'node'")
        codes: dict[str, int] = defaultdict(count().__next__)
        code = cache(lambda *cells: codes[" ".join(map(words.clean, cells)).strip()])
        key = np.fromiter(chain.from_iterable(map(code, *b) for b in table.columns(senders)), int)
        # The row of a lost packet may name no sender.
        self.streams = [(s, int(n)) for s, n in zip(codes, np.bincount(key), strict=True) if s]
        several = len(self.streams) > 1
        if several and stream is None and merge:
            self.merged = key
            self.cautions.append(
                f"{len(self.streams):,} streams were merged, which is right if they log the same "
                f"packets (confirm with --stream all); if not, {offer_streams(self.streams)}"
            )
        elif several or stream is not None:
            label, _ = self.streams[pick_stream(self.streams, stream)]
            self.said.append(f"stream {label!r} of {len(self.streams):,}")
            self.rows = np.flatnonzero(key == codes[label]) if several else None
            if several and "" in codes:
                self.cautions.append("rows that name no sender were left out")

    def _is_measurement(self) -> bool:
        if self.column is None or are_flags(self.sample) or words.polarity(self.name) == "lost":
            return False
        forced = self.options.form == "flags" and not words.names_sequence(self.name)
        return forced or is_measurement(self.table, self.column)

    def _has_flags(self) -> bool:
        if words.names_sequence(self.name) and len(set(self.sample)) == len(self.sample):
            return False
        # Under 'lost', other numbers are counts or the lost packets' own: never arrivals.
        return are_flags(self.sample) or words.polarity(self.name) == "lost"

    def _is_packed(self) -> bool:
        """Whether the cells are runs such as 0010110, and not numbers such as 10 and 11."""
        cells = self.sample
        if any(cell.strip("01") for cell in cells) or all(len(cell) == 1 for cell in cells):
            return False
        if self.options.form == "flags" or len(cells) == 1:
            return True
        return all(len(cell) >= 4 for cell in cells[:-1]) and any(
            cell[0] == "0" or len(cell) > 10 for cell in cells
        )

    def _cells(self, *wanted: tuple[int | None, Callable[[list[str]], NDArray]]) -> list[NDArray]:
        """Each column through its converter, for the rows of the chosen stream."""
        table = self.table
        if self.column is None:
            batches: Iterator[list[list[str]]] = ([cells] for cells in table.all_cells())
        else:
            batches = table.columns([column or 0 for column, _ in wanted])
        parts: list[list[NDArray]] = [[] for _ in wanted]
        done = slots = 0
        for batch in batches:
            for (column, convert), cells, part in zip(wanted, batch, parts, strict=True):
                try:
                    part.append(convert(cells))
                except _BadCell as bad:
                    cell, expected = bad.args
                    line = table.line_of(done + cells.index(cell), column)
                    what = repr(words.clean(cell)[:40]) if words.clean(cell) else "an empty cell"
                    raise ValueError(
                        f"line {line}: {what} in {table.label(column)} is not {expected}"
                    ) from None
            done += len(batch[0])
            slots += len(parts[0][-1])
            sequence.check_length(slots)
        return [np.concatenate(part)[... if self.rows is None else self.rows] for part in parts]

    def _check_size_early(self) -> None:
        """Counting is much quicker than reading, so a file far too long is refused at once."""
        body = self.table.body
        if len(body) > sequence.MAX_SLOTS:
            sequence.check_length(body.count("\n") - 2 * body.count("\n\n"))
            if self.column is None and set(self.sample) <= {"0", "1"}:
                sequence.check_length(body.count("0") + body.count("1"))

    def _read_flags(self, packed: bool) -> tuple[NDArray[np.uint8], NDArray[np.int64] | None]:
        worded = words.fate(self.sample[0]) is not None
        parse = (words.fate, "a word for lost or received") if worded else (words.flag, "0 or 1")
        wanted = [(self.column, _unpack if packed else partial(_look_up, *parse))]
        flags, *numbers = self._cells(
            *wanted, *[(self.counter, _integers)] * (self.counter is not None)
        )
        if worded:
            self.said.append(f"words for lost and received in {self.label}")
        elif self._polarity(flags) == "received":
            flags = flags ^ 1
        pattern, slots, rivals = flags, None, []
        if not (worded or words.is_known_name(self.name)):
            rivals = [c for c in self.others if skips(self.table, c)]
        if numbers:
            slots, phrase = self._to_slots(numbers[0], self.counter)
            pattern = sequence.missing(slots, slots[flags == 0])
            absent = np.count_nonzero(sequence.missing(slots, slots))
            if not np.array_equal(pattern, flags):
                self.said.append(
                    f"placed by {self.table.label(self.counter)}: {absent:,} absent numbers "
                    f"count as lost, {phrase}"
                )
            # Only a failed checksum is plainly a second way to lose a packet.
            checked = {"crc", "fcs"}.intersection(words.split(self.name))
            if flags.all() or (absent and flags.any() and not checked):
                rivals = [self.counter or 0]
        if self.guessing and {"second", "minute", "interval"} & set(
            map(str.lower, self.table.header)
        ):
            self.cautions.append("is a row an interval? If it is one packet, give --form flags")
        if self.guessing and rivals:
            self.cautions.append(
                f"{self.label} and the numbers in {self.table.label(rivals[0])} disagree on what "
                f"was lost; give --column {rivals[0] + 1} to read the numbers alone, or "
                "--form flags to keep this reading"
            )
        return pattern, slots

    def _polarity(self, flags: NDArray[np.uint8]) -> str:
        """What a 1 means: by the option, else a legend or the column's name, else by default."""
        stated = words.legends(self.name) or words.legends(self.table.notes)
        named, doubt = words.polarity(self.name, strict=bool(stated)), ""
        if self.options.one_means:
            meaning, reason = self.options.one_means, "as asked"
        elif len({*stated.values(), named} - {None}) > 1:
            raise ValueError("the file says both that 1 is lost and received; give --one-means")
        elif stated:
            meaning, reason = next(iter(stated.values())), "as the file says"
            if not named and all(map(words.is_prose, stated)):
                doubt = f"the legend is free prose, from which 1 was read as {meaning}"
        else:
            meaning = named or "lost"
            reason = "from its name" if named else "by default; --one-means changes it"
            share = float(np.mean(flags == (meaning == "lost")))
            notes = {
                words.fate(w) for line in self.table.notes.split("\n") for w in words.split(line)
            }
            if not named and notes - {None} == {0}:
                doubt = "the heading speaks of packets received, but 1 was read as lost"
            elif share > 0.5 and len(flags) >= 4 and not words.polarity(self.name, strict=True):
                doubt = f"{share:.0%} of the slots are lost if 1 means {meaning}"
        self.said.append(f"0 and 1 in {self.label}, 1 = {meaning} ({reason})")
        self.cautions += [f"{doubt}; confirm or change that with --one-means"] * bool(doubt)
        return meaning

    def _read_sequence(self) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
        table = self.table
        (numbers,) = self._cells((self.column, _integers))
        slots, phrase = self._to_slots(numbers, self.column)
        pattern = sequence.missing(slots, slots)
        sure = self.options.form == "sequence" or words.names_sequence(self.name)
        if not (sure or sequence.counts_packets(pattern, len(slots))):
            raise ValueError(
                f"the values in {self.label} are not all 0 or 1, and they do not count up by one "
                "as received sequence numbers do; if that is what they are, give --form sequence"
            )
        self.said.append(f"received sequence numbers in {self.label}, {phrase}")
        others = [c for c in self.others if not words.names_sender(table.name(c))] * self.guessing
        rows = len(table.sample)
        holed = [c for c in others if 0 < np.count_nonzero(_holes(table.sampled(c)) == 0) < rows]
        if holed or (others and not pattern.any()):
            seen = f"{table.label(holed[0])} has gaps or words" if holed else "no number is absent"
            self.cautions.append(
                f"{seen}; if there is a row for each packet sent, give --form flags and --column "
                f"{holed[0] + 1 if holed else 'with one that shows the losses'}; if for each "
                "packet received, give --form sequence"
            )
        elif not (sure or pattern.any()):
            self.cautions.append("no number is absent; do they count packets, or only the rows?")
        if self.options.max_jump is None and pattern.mean() > 0.5:
            self.cautions.append(
                f"{pattern.mean():.0%} of the sequence numbers are absent; is one of them spoiled?"
            )
        return pattern, slots

    def _to_slots(
        self, numbers: NDArray[np.int64], column: int | None
    ) -> tuple[NDArray[np.int64], str]:
        def line_of(index: int) -> int:
            return self.table.line_of(index if self.rows is None else int(self.rows[index]), column)

        try:
            found = sequence.to_slots(numbers, self.options.wrap, self.options.max_jump, line_of)
            if self.merged is not None and not sequence.one_range(found[0], self.merged):
                raise ValueError("their sequence numbers lie apart (--stream all merges them)")
        except ValueError as error:
            if self.merged is None:
                raise
            raise ValueError(
                f"the file holds {len(self.streams):,} streams that seem to be different packets: "
                f"{error}; {offer_streams(self.streams)}"
            ) from None
        return found


class _BadCell(Exception):
    """Holds the cell, and what was expected in its place."""


def _look_up(
    parse: Callable[[str], int | None], expected: str, cells: list[str]
) -> NDArray[np.uint8]:
    """Parses each spelling of a flag once."""
    values = {}
    for cell in dict.fromkeys(cells):
        if (value := parse(cell)) is None:
            raise _BadCell(cell, expected)
        values[cell] = value
    return np.frombuffer(bytes(map(values.__getitem__, cells)), np.uint8)


def _holes(cells: list[str]) -> NDArray[np.uint8]:
    return np.array([words.number(cell) is None for cell in cells], np.uint8)


def _unpack(cells: list[str]) -> NDArray[np.uint8]:
    digits = "".join(map(words.clean, cells)).encode("ascii", "replace")
    flags = np.frombuffer(digits, np.uint8) - np.uint8(ord("0"))
    if (flags > 1).any() or not all(map(words.clean, cells)):
        bad = next(c for c in cells if not words.clean(c) or words.clean(c).strip("01"))
        raise _BadCell(bad, "a run of 0 and 1")
    return flags


def _integers(cells: list[str]) -> NDArray[np.int64]:
    # Python's own parsers are much quicker, if the batch is all in the first cell's notation.
    first = "".join(cells[:1])
    parse: Callable = partial(int, base=0) if "x" in first else float if "." in first else int
    bare = [cell.strip("\"'") for cell in cells] if first[:1] in "\"'" else cells
    with suppress(ValueError, OverflowError):
        reals = np.fromiter(map(parse, bare), np.float64, len(cells))
        if ((reals >= 0) & (reals < 2**53) & (reals == np.floor(reals))).all():
            return reals.astype(np.int64)
    values = list(map(words.whole_number, cells))
    for cell, value in zip(cells, values, strict=True):
        if value is None or not 0 <= value < LARGEST_NUMBER:
            raise _BadCell(cell, "a sequence number (a whole number from 0)")
    return np.array(values, np.int64)
