# SPDX-License-Identifier: GPL-3.0-or-later
"""The layout of a trace file: comments, titles, header, separator and cells.

The layout is judged on the first lines. The cells are then cut in batches by the csv and re
modules, so that neither time nor memory goes on ten million Python rows.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from . import words

_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 2000
_CHUNK = 1 << 18
_BATCH = 500  # few enough rows alive that the garbage collector stays out of the way

# '#N/A' and its kin are cells that a spreadsheet failed to fill, not comments.
_COMMENT = re.compile(r'^[ \t]*"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?])|%|//).*', re.MULTILINE)
_PANDAS_SERIES = re.compile(r'\A(?:"")?([,;\t])"?0"?(?=\n"?\d+"?\1)')
_LINE = re.compile(r"[^\s,;|\"].*")
_DIGITS = re.compile(r"\d[\d.]*")
_DAMAGED_VALUE = re.compile(r"[OolI?-]|\d+\S?|(?i:nan|-?inf|#?n/?a|null|none)|#[A-Z/0]+[!?]")


class Table:
    """A trace file's text, seen as rows of cells under an optional header."""

    def __init__(self, text: str) -> None:
        text, comments = _without_comments(text)
        text = _PANDAS_SERIES.sub(r"index\1value", text, 1) if text[:1] in ',;\t"' else text
        if text.lstrip()[:1] == "[" and text.rstrip()[-1:] == "]":
            text = text.replace("[", " ", 1).rstrip()[:-1]
        firsts = islice(_LINE.finditer(text), _SAMPLE_LINES)
        starts = [text.rfind("\n", 0, found.start()) + 1 for found in firsts]
        lines = [_line_at(text, start) for start in starts]
        self.separator = mark = _find_separator(lines)
        self._cell = re.compile(r"\S+" if mark.isspace() else rf"[^\s{mark}][^\n{mark}]*")
        self.sample = [self._split(line) for line in lines]
        first = _first_data_row(self.sample)
        above, self.sample = self.sample[:first], self.sample[first:]
        self.width = Counter(map(_filled, self.sample)).most_common(1)[0][0]
        # What follows a header is a row of units, or else a spoiled value.
        full = [(i, x) for i, row in enumerate(above) if _filled(row) >= self.width for x in row]
        known = [i for i, x in full if _is_bare_name(x) and (" " not in x or self.width > 1)]
        if known and len(above) - known[-1] == 2 and self.width > 1:
            del above[-1]
        for i, line in enumerate(lines[: len(above)]):
            if (known and i > known[-1]) or _may_be_data(line):
                number = text.count("\n", 0, starts[i]) + 1
                raise ValueError(
                    f"line {number}: {line.strip()[:40]!r} is neither a title nor like the lines "
                    "after it; mend it, or start it with # to skip it"
                )

        self.body = text[starts[first] :]
        self.first_line = text.count("\n", 0, starts[first]) + 1
        self._gap_on_top = first > 0 and text.endswith(("\n\n", '\n""\n'), 0, starts[first])
        self.notes = "\n".join(comments + lines[:first])
        self.header = self._as_header(above[-1]) if above else []
        if comments and not above:  # NumPy and gnuplot write the header as a comment
            for line in (comments[-1].lstrip(' \t"#%/'), comments[-1]):
                names = self._as_header(self._split(line))
                if not self.header and any(map(_is_bare_name, names)):
                    self.header = names
        self.width = len(self.header) or max(map(_filled, self.sample))
        # A name above or before a row of values is the name of them all.
        self.caption = self.header[0] if self.width == 1 and self.header else ""
        if not self.header and above and _filled(above[-1]) == 1 and _is_bare_name(above[-1][0]):
            self.caption = above[-1][0]
        elif len(self.sample) == 1 and not self.header and self.width > 2:
            label, second = self.sample[0][:2]
            if _is_bare_name(label) and words.is_value(second):
                self.caption = self.sample[0].pop(0)
                self.body = self.body.lstrip().partition(self.separator)[2]
        self.titles = first - bool(above and (self.header or self.caption))

    def has_gaps(self) -> bool:
        """Whether a single column has empty lines, which may have been empty cells."""
        gap = self.body.find("\n\n")
        inside = gap >= 0 and _LINE.search(self.body, gap) is not None
        return self.width <= 1 and (inside or (self._gap_on_top and _is_bare_name(self.caption)))

    def name(self, column: int) -> str:
        """The column's name, or '' if it has none."""
        return self.header[column] if column < len(self.header) else ""

    def named(self, kind: str) -> list[int]:
        """The columns whose names say that they are of a kind."""
        return [c for c, name in enumerate(self.header) if words.names(kind, name)]

    def label(self, column: int | None) -> str:
        """How a message names a column, or (None) all the cells."""
        if name := self.caption if column is None else self.name(column):
            return f"column {name[:40]!r}"
        return "the file" if column is None else f"column {column + 1}"

    def sampled(self, column: int | None) -> list[str]:
        """The first cells that are not empty, of one column or (None) of all in reading order."""
        part = slice(None) if column is None else slice(column, column + 1)
        return [cell for row in self.sample for cell in row[part] if cell][:_SAMPLE_LINES]

    def all_cells(self) -> Iterator[list[list[str]]]:
        """Batches of all the cells, row by row, as one column."""
        gap = re.escape(self.separator.strip())
        if gap and (hole := re.search(rf'(?m)(?:^|{gap})[ "]*{gap}[ "]*[^\s{gap}"]', self.body)):
            line = self.first_line + self.body.count("\n", 0, hole.start())
            raise ValueError(f"line {line}: a cell is empty; was that packet lost or not?")
        return ([self._cell.findall(x)] for x in _chunks(self.body, self.separator + "\n"))

    def columns(self, wanted: list[int]) -> Iterator[list[list[str]]]:
        """Batches of the wanted columns' cells. A short row ends in empty cells."""
        reader, done = self._reader(self.body), 0
        try:
            while batch := list(islice(reader, _BATCH)):
                rows = batch
                regular = set(map(len, batch)) == {self.width}
                if not (regular and all(map(str.strip, map(itemgetter(wanted[0]), batch)))):
                    rows = [self._pad(row, i) for i, row in enumerate(batch, done) if _filled(row)]
                done += len(batch)
                yield [list(map(itemgetter(column), rows)) for column in wanted]
        except csv.Error as error:
            line = self._line_of_row(done)
            raise ValueError(f"a quote at or after line {line} is not closed ({error})") from None

    def line_of(self, index: int, column: int | None) -> int:
        """The line that holds cell `index` of a column, or (None) of all the cells."""
        if column is None:
            cell = next(islice(self._cell.finditer(self.body), index, None))
            return self.first_line + self.body.count("\n", 0, cell.start())
        filled = (i for i, row in enumerate(self._reader(self.body)) if _filled(row))
        return self._line_of_row(next(islice(filled, index, None)))

    def _split(self, line: str) -> list[str]:
        if not self.separator:
            return [words.clean(line)]
        try:
            return [words.clean(cell) for cell in next(self._reader(line, strict=False), [])]
        except csv.Error:
            return [line]

    def _reader(self, text: str, strict: bool = True) -> Any:
        lines = split_lines(text)
        if self.separator == " ":
            lines = (line.replace("\t", " ").strip() for line in lines)
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)

    def _line_of_row(self, row: int) -> int:
        """Counts the lines that the rows before `row` use up: a quoted cell may span several."""
        reader = self._reader(self.body)
        return self.first_line + max((reader.line_num for _ in islice(reader, row)), default=0)

    def _pad(self, row: list[str], index: int) -> list[str]:
        """The row at full width; refuses one whose cells may stand in the wrong columns."""
        if _filled(row) > self.width or (self.separator == " " and len(row) < self.width):
            line = self._line_of_row(index)
            raise ValueError(f"line {line} has {len(row)} cells, but the table has {self.width}")
        return row + [""] * (self.width - len(row))

    def _as_header(self, names: list[str]) -> list[str]:
        """The names, one for each column, if that row is a header and not a title."""
        filled = _filled(names)
        if self.separator == " ":
            return names if filled == self.width else []
        if filled >= self.width:
            return names[:filled]
        # Some writers leave the last columns unnamed; a title fills its first cell alone.
        named = filled > 1 or (filled == 1 and _is_bare_name(names[0]))
        return names[: self.width] if named and len(names) >= self.width else []


def split_lines(text: str) -> Iterator[str]:
    """The lines of a text, without a list of them all."""
    return chain.from_iterable(x.removesuffix("\n").split("\n") for x in _chunks(text, "\n"))


def _is_bare_name(name: str) -> bool:
    return words.is_known_name(name) and len(name.split()) <= 3 and not re.search("[=:]", name)


def _filled(row: list[str]) -> int:
    """The length of a row without its trailing empty cells."""
    length = len(row)
    while length and not row[length - 1].strip():
        length -= 1
    return length


def _without_comments(text: str) -> tuple[str, list[str]]:
    """The text with its comment lines blanked, and the comments that come before the data."""
    last = max(map(text.rfind, ("#", "%", "//")))
    end = text.find("\n", last) % (len(text) + 1) if last >= 0 else 0
    top = re.split(r'(?m)^[ \t"]*\d', text[: min(end, _CHUNK)], maxsplit=1)[0]
    comments = [line[:_SAMPLE_WIDTH] for line in _COMMENT.findall(top)]
    return _COMMENT.sub(" ", text[:end]) + text[end:], comments


def _line_at(text: str, start: int) -> str:
    """The line from `start`, cut after a whole cell if it is very long."""
    line = text[start : start + _SAMPLE_WIDTH].partition("\n")[0]
    return re.sub(r"(?<=.)[,;|\t ][^,;|\t ]*$", "", line) if len(line) == _SAMPLE_WIDTH else line


def _chunks(text: str, ends: str) -> Iterator[str]:
    """Pieces of the text, each of which ends with one of the characters `ends`."""
    return (x[0] for x in re.finditer(f"(?s).{{1,{_CHUNK}}}[^{re.escape(ends)}]*.?", text))


def _find_separator(lines: list[str]) -> str:
    """The separator of most of the later lines, which are past any title; '' for one column."""
    lines = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in lines[len(lines) // 2 :]]
    return next((x for x in "\t;|, " if 2 * sum(x in line for line in lines) > len(lines)), "")


def _first_data_row(rows: list[list[str]]) -> int:
    """The first row with a value in a column where the later rows have values of that kind."""
    later = rows[len(rows) // 2 :]
    cells = [(c, cell) for row in later for c, cell in enumerate(row)]
    numeric = {c for c, cell in cells if words.number(cell) is not None}
    worded = sum(words.fate(cell) is not None for row in rows for cell in row) > 2
    valued = {c for c, cell in cells if words.is_value(cell)}

    def holds_value(column: int, cell: str) -> bool:
        # Above numbers, 'lost', 'No' and 't' are the names of columns.
        if words.fate(cell) is not None:
            return worded and column not in valued
        return words.is_value(cell) and not (column in numeric and cell.isalpha() and len(cell) < 3)

    counts = Counter(c for c, cell in cells if holds_value(c, cell))
    usual = {column for column, count in counts.items() if 2 * count >= len(later)}
    # Titles such as 'Run 12' hold numbers too, so a header that plainly is one ends them.
    start = 0
    for index, row in enumerate(rows):
        values = [holds_value(c, cell) for c, cell in enumerate(row) if cell]
        if values[:1] == [True] or 2 * sum(values) > len(values):
            break
        if not start and not any(values) and any(map(_is_bare_name, row)):
            start = index + 1
    for index, row in enumerate(rows[start:], start):
        if any(c in usual and holds_value(c, cell) for c, cell in enumerate(row)):
            return _first_alike(rows, index)
    raise ValueError("found no 0s and 1s and no sequence numbers")


def _first_alike(rows: list[list[str]], first: int) -> int:
    """Rows just above the first value are data too, if they have a time or a label like its."""
    shapes = [{(c, len(r), _DIGITS.sub("0", x)) for c, x in enumerate(r) if x} for r in rows]
    texts = {shape for shape in shapes[first] if not words.is_value(rows[first][shape[0]])}
    top = next((i + 1 for i in reversed(range(first)) if not shapes[i] & texts), 0)
    names = rows[top - 1] if top and _filled(rows[top - 1]) >= _filled(rows[first]) else []
    if any(words.names("measurement", name) for name in names):
        return top
    # With no plain header above them, one with a word that no later row has is the header.
    later = set().union(*shapes[first:])
    odd = [(i, rows[i][c]) for i in range(top, first) for c, _, _ in shapes[i] - later]
    return max((i + 1 for i, cell in odd if not _DAMAGED_VALUE.fullmatch(cell)), default=top)


def _may_be_data(line: str) -> bool:
    """A line before the data is skipped only if it cannot be a spoiled line of data."""
    tokens = re.findall(r'[^\s,;|"]+', line)
    values = sum(words.number(token) is not None for token in tokens)
    lone = len(tokens) == 1 and _DAMAGED_VALUE.fullmatch(tokens[0]) is not None
    return lone or 2 * values > len(tokens)
