# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a loss trace from a table."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from . import sequence, words
from .columns import Choice, are_flags, choose
from .result import LARGEST_NUMBER, LoadedTrace, Options
from .table import Table


def read_table(text: str, options: Options) -> LoadedTrace:
    """The trace in a text of rows and columns.

    Args:
        text: the whole file, with "\\n" for line ends.
        options: what the user said about it.
    """
    table = Table(text)
    choice = choose(table, options.column, options.form)
    reading = _Reading(table, choice, options.one_means, options.wrap, options.max_jump)
    return reading.read(options.form)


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
    return read_table(text.getvalue(), options)


class _Reading:
    """One pass over the chosen cells, which notes each decision for the user."""

    def __init__(
        self,
        table: Table,
        choice: Choice,
        one_means: str | None,
        wrap: int | None,
        max_jump: int | None,
    ) -> None:
        self.table, self.column, self.counter = table, choice.column, choice.counter
        self.one_means, self.wrap, self.max_jump = one_means, wrap, max_jump
        self.name = table.caption if self.column is None else table.name(self.column)
        self.sample = table.sampled(self.column)
        self.said: list[str] = []
        self.cautions: list[str] = []

    def read(self, form: str | None) -> LoadedTrace:
        table = self.table
        if not self.sample:
            raise ValueError(f"{self._label(self.column)} is empty")
        packed = form != "sequence" and self._is_packed(form)
        if form == "flags" or packed or (form is None and self._has_flags()):
            pattern = self._read_flags(packed)
        else:
            pattern = self._read_sequence(sure=form == "sequence")
        if table.titles:
            self.said.append(f"title lines skipped: {table.titles}")
        self.cautions += [
            f"{self._label(c)} has several values; a trace must hold one sender's packets"
            for c, name in enumerate(table.header)
            if words.names_sender(name) and self._is_mixed(c)
        ]
        if table.has_gaps():
            self.cautions.append("empty lines among the values were skipped, not counted as slots")
        if self.column is None and table.separator and len(table.sample) > 1 and not packed:
            self.said.append(f"rows of {table.width} read left to right")
        lost = int(np.count_nonzero(pattern))
        head = f"{len(pattern):,} slots, {lost:,} lost ({lost / len(pattern):.1%})"
        return LoadedTrace(pattern, "; ".join([head, *self.said]), tuple(self.cautions))

    def _label(self, column: int | None) -> str:
        name = self.name if column is None else self.table.name(column)
        if name:
            return f"column {name[:40]!r}"
        return "the file" if column is None else f"column {column + 1}"

    def _is_mixed(self, column: int) -> bool:
        """Whether another column has a few recurring values, which are not flags of its own."""
        cells = self.table.sampled(column)
        read = column in (self.column or 0, self.counter)
        return not read and 1 < len(set(cells)) <= len(cells) / 2 and set(cells) != {"0", "1"}

    def _has_flags(self) -> bool:
        if words.names_sequence(self.name) and len(set(self.sample)) == len(self.sample):
            return False
        # Under 'lost', other numbers are counts or the lost packets' own: never arrivals.
        return are_flags(self.sample) or words.polarity(self.name) == "lost"

    def _is_packed(self, form: str | None) -> bool:
        """Whether the cells are runs such as 0010110, and not numbers such as 10 and 11."""
        cells = self.sample
        if any(cell.strip("01") for cell in cells) or all(len(cell) == 1 for cell in cells):
            return False
        if form == "flags" or len(cells) == 1:
            return True
        return all(len(cell) >= 4 for cell in cells[:-1]) and any(
            cell[0] == "0" or len(cell) > 10 for cell in cells
        )

    def _cells(self, converters: list[Callable[[list[str]], NDArray]]) -> list[NDArray]:
        """The chosen column, and its counter if it has a converter, as arrays."""
        columns = [self.column, self.counter][: len(converters)]
        self._check_size_early()
        batches: Iterator[list[list[str]]]
        if self.column is None:
            batches = ([cells] for cells in self.table.all_cells())
        else:
            batches = self.table.columns([c for c in columns if c is not None])
        parts: list[list[NDArray]] = [[] for _ in converters]
        done = slots = 0
        for batch in batches:
            for convert, cells, part, column in zip(
                converters, batch, parts, columns, strict=False
            ):
                try:
                    part.append(convert(cells))
                except _BadCell as bad:
                    line = self.table.line_of(done + cells.index(bad.cell), column)
                    cell = words.clean(bad.cell)[:40]
                    what = repr(cell) if cell else "an empty cell"
                    raise ValueError(
                        f"line {line}: {what} in {self._label(column)} is not {bad.expected}"
                    ) from None
            done += len(batch[0])
            slots += len(parts[0][-1])
            sequence.check_length(slots)
        return [np.concatenate(part) for part in parts]

    def _check_size_early(self) -> None:
        """Counting is much quicker than reading, so a file far too long is refused at once."""
        body = self.table.body
        if len(body) <= sequence.MAX_SLOTS:
            return
        sequence.check_length(body.count("\n") - 2 * body.count("\n\n"))
        if self.column is None and set(self.sample) <= {"0", "1"}:
            sequence.check_length(body.count("0") + body.count("1"))

    def _read_flags(self, packed: bool) -> NDArray[np.uint8]:
        worded = words.fate(self.sample[0]) is not None
        if worded:
            convert = _Lookup(words.fate, "a word for lost or received").convert
        else:
            convert = _unpack if packed else _Lookup(words.flag, "0 or 1").convert
        flags, *numbers = self._cells([convert] + [_integers] * (self.counter is not None))
        if worded:
            self.said.append(f"words for lost and received in {self._label(self.column)}")
        elif self._polarity(flags) == "received":
            flags = flags ^ 1
        if not numbers:
            return flags
        slots, phrase = self._to_slots(numbers[0], self.counter)
        pattern = sequence.missing(slots, slots[flags == 0])
        if len(pattern) != len(flags) or not np.array_equal(pattern, flags):
            absent = np.count_nonzero(sequence.missing(slots, slots))
            self.said.append(
                f"placed by {self._label(self.counter)}: {absent:,} absent numbers count as "
                f"lost, {phrase}"
            )
        return pattern

    def _polarity(self, flags: NDArray[np.uint8]) -> str:
        """What a 1 means: by the option, else a legend or the column's name, else by default."""
        stated = words.legends(self.name) or words.legends(self.table.notes)
        named = words.polarity(self.name, strict=bool(stated))
        if self.one_means:
            meaning, reason = self.one_means, "as asked"
        elif len(stated | {named} - {None}) > 1:
            raise ValueError("the file says both that 1 is lost and received; give --one-means")
        elif stated:
            meaning, reason = stated.pop(), "as the file says"
        elif named:
            meaning, reason = named, "from its name"
        else:
            meaning, reason = "lost", "by default; --one-means changes it"
            if words.mentions_reception(self.table.notes):
                self.cautions.append(
                    "the heading speaks of packets received, but 1 was read as lost; "
                    "confirm or change that with --one-means"
                )
        self.said.append(f"0 and 1 in {self._label(self.column)}, 1 = {meaning} ({reason})")
        share = float(flags.mean()) if meaning == "lost" else 1 - float(flags.mean())
        told = self.one_means or stated or words.polarity(self.name, strict=True)
        if share > 0.5 and len(flags) >= 4 and not (told or self.cautions):
            self.cautions.append(
                f"{share:.0%} of the slots are lost if 1 means {meaning}; "
                "confirm or change that with --one-means"
            )
        return meaning

    def _read_sequence(self, sure: bool) -> NDArray[np.uint8]:
        (numbers,) = self._cells([_integers])
        slots, phrase = self._to_slots(numbers, self.column)
        pattern = sequence.missing(slots, slots)
        sure = sure or words.names_sequence(self.name)
        if not (sure or sequence.counts_packets(pattern, len(slots))):
            raise ValueError(
                f"the values in {self._label(self.column)} are not all 0 or 1, and they do not "
                "count up by one as received sequence numbers do; if that is what they are, "
                "give --form sequence"
            )
        if not (sure or pattern.any()):
            self.cautions.append("no number is absent; do they count packets, or only the rows?")
        self.said.append(f"received sequence numbers in {self._label(self.column)}, {phrase}")
        if self.max_jump is None and pattern.mean() > 0.5:
            self.cautions.append(
                f"{pattern.mean():.0%} of the sequence numbers are absent; is one of them spoiled?"
            )
        return pattern

    def _to_slots(
        self, numbers: NDArray[np.int64], column: int | None
    ) -> tuple[NDArray[np.int64], str]:
        line_of = partial(self.table.line_of, column=column)
        return sequence.to_slots(numbers, self.wrap, self.max_jump, line_of)


class _BadCell(Exception):
    def __init__(self, cell: str, expected: str) -> None:
        self.cell, self.expected = cell, expected


class _Lookup(dict[str, int]):
    """Parses each spelling of a flag once."""

    def __init__(self, parse: Callable[[str], int | None], expected: str) -> None:
        self.parse, self.expected = parse, expected

    def __missing__(self, cell: str) -> int:
        value = self.parse(cell)
        if value is None:
            raise _BadCell(cell, self.expected)
        self[cell] = value
        return value

    def convert(self, cells: list[str]) -> NDArray[np.uint8]:
        return np.frombuffer(bytes(map(self.__getitem__, cells)), np.uint8)


def _unpack(cells: list[str]) -> NDArray[np.uint8]:
    digits = "".join(map(words.clean, cells)).encode("ascii", "replace")
    flags = np.frombuffer(digits, np.uint8) - np.uint8(ord("0"))
    if (flags > 1).any() or not all(map(words.clean, cells)):
        bad = next(c for c in cells if not words.clean(c) or words.clean(c).strip("01"))
        raise _BadCell(bad, "a run of 0 and 1")
    return flags


def _integers(cells: list[str]) -> NDArray[np.int64]:
    numbers = _integers_quickly(cells)
    if numbers is not None and (numbers >= 0).all() and (numbers < LARGEST_NUMBER).all():
        return numbers
    values = []
    for cell in cells:
        value = words.whole_number(cell)
        if value is None or not 0 <= value < LARGEST_NUMBER:
            raise _BadCell(cell, "a sequence number (a whole number from 0)")
        values.append(value)
    return np.array(values, np.int64)


def _integers_quickly(cells: list[str]) -> NDArray[np.int64] | None:
    """The batch by Python's own parsers, if all its cells are in one plain notation."""
    if not cells:
        return None
    if cells[0][:1] in "\"'":
        cells = [cell.strip("\"'") for cell in cells]
    try:
        if "x" in cells[0]:
            return np.fromiter(map(partial(int, base=0), cells), np.int64, len(cells))
        if "." not in cells[0]:
            return np.fromiter(map(int, cells), np.int64, len(cells))
        reals = np.fromiter(map(float, cells), np.float64, len(cells))
    except (ValueError, OverflowError):
        return None
    exact = (np.abs(reals) < 2**53) & (reals == np.floor(reals))
    return reals.astype(np.int64) if exact.all() else None
