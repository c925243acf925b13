# SPDX-License-Identifier: GPL-3.0-or-later
"""Decide which cells of a trace file are the trace, or say why that is not clear."""

from itertools import pairwise

from . import words
from .layout import Table

_WIDE = 8  # without a header, rows of this many values are one long list, folded


def choose(
    table: Table, column: str | int | None, form: str | None
) -> tuple[int | None, int | None]:
    """The column to read (None: every cell, row by row), and one that numbers its slots."""
    if not form:
        _refuse_totals(table)
    if column is not None:
        return _find(table, str(column)), None
    if table.width == 1:
        return (0 if table.separator else None), None
    folded = table.width >= _WIDE and all(map(_is_entry, table.sampled(None)[:_WIDE]))
    if not table.header and (folded or len(table.sample) == 1):
        return None, None

    columns = [c for c in range(table.width) if table.sampled(c)]
    telling = [c for c in range(table.width) if words.polarity(table.name(c), strict=True)]
    if len(columns) == 1 and set(telling) <= set(columns):
        return columns[0], None
    columns = [c for c in columns if not words.names_sender(table.name(c))]
    flags = [c for c in columns if are_flags(table.sampled(c))] if form != "sequence" else []
    named = [c for c in flags if _says_fate(table, c)]
    sequences = [c for c in columns if words.names_sequence(table.name(c)) and c not in flags]
    indexes = [c for c in columns if words.names_index(table.name(c)) or not table.header]
    counters = sequences or [c for c in indexes if c not in flags and _counts(table.sampled(c))]
    counter = counters[0] if len(counters) == 1 else None

    if len(named) == 1 and len(sequences) <= 1:
        return named[0], counter
    # A lone unexplained column of 0 and 1 is the trace only if nothing else could be: beside
    # sequence numbers with gaps it may be a marker bit, and if constant, a node's number.
    pair = sum(bool(table.sampled(c)) for c in range(table.width)) == 2
    if len(flags) == 1 and (pair or len(set(table.sampled(flags[0]))) > 1):
        gapless = all(_counts(table.sampled(c), share=1.0) for c in sequences)
        ones = all(words.flag(cell) == 1 for cell in table.sampled(flags[0]))
        if gapless and not ones and (not sequences or pair):
            return flags[0], counter
    varying = [c for c in flags if len(set(table.sampled(c))) > 1]
    if len(sequences) == 1 and (form == "sequence" or not (form or varying or telling)):
        return sequences[0], None
    raise ValueError(
        f"it is not clear which column is the trace; give --column as one of {_listing(table)}"
        + ("" if table.header else ", or as 'all' to read the values row by row")
    )


def are_flags(cells: list[str]) -> bool:
    """Whether cells are meant as 0 and 1, though a few may be spoiled."""
    flags = sum(words.flag(cell) is not None or words.fate(cell) is not None for cell in cells)
    return flags == len(cells) or (flags > 3 and 2 * flags > len(cells))


def skips(table: Table, column: int) -> bool:
    """Whether a column counts up as sequence numbers do, with some absent."""
    cells = table.sampled(column)
    return not are_flags(cells) and _counts(cells) and not _counts(cells, share=1.0)


def is_measurement(table: Table, column: int) -> bool:
    """Whether a column holds something like a delay, which only a packet that arrived has."""
    cells = [cell for cell in table.sampled(column) if words.number(cell) is not None]
    if not cells or are_flags(cells) or _counts(cells) or words.names_sequence(table.name(column)):
        return False
    return len(cells) < len(table.sample) or None in map(words.whole_number, cells)


def _refuse_totals(table: Table) -> None:
    for column, name in enumerate(table.header):
        counts = [words.whole_number(cell) or 0 for cell in table.sampled(column)]
        if words.names_total(name) and 2 * sum(n > 1 for n in counts) > len(counts):
            running = counts == sorted(counts) and len(set(counts)) > len(counts) / 2
            if not (running or table.width == 1 or any(map(words.names_sequence, table.header))):
                raise ValueError(
                    f"{table.label(column)} counts the packets of each interval, which does not "
                    "tell which were lost; if each row is one packet, give --form flags"
                )


def _is_entry(cell: str) -> bool:
    return words.is_value(cell) or words.fate(cell) is not None


def _says_fate(table: Table, column: int) -> bool:
    name = table.name(column)
    worded = all(words.fate(cell) is not None for cell in table.sampled(column))
    return worded or bool(words.polarity(name, strict=True) or words.legends(name))


def _counts(cells: list[str], share: float = 0.5) -> bool:
    """Whether the cells are integers, with at least that share of steps of one."""
    numbers = [n for n in map(words.whole_number, cells) if n is not None]
    by_one = sum(b - a == 1 for a, b in pairwise(numbers))
    return len(numbers) == len(cells) and by_one >= share * (len(numbers) - 1)


def _find(table: Table, wanted: str) -> int | None:
    matches = [c for c, name in enumerate(table.header) if name.lower() == wanted.strip().lower()]
    if len(matches) > 1:
        raise ValueError(f"{len(matches)} columns are named {wanted!r}; give --column a number")
    if not matches and wanted == "all":
        return None
    if not matches and not (wanted.isdecimal() and 1 <= int(wanted) <= table.width):
        raise ValueError(f"there is no column {wanted!r}; the columns are {_listing(table)}")
    if not table.separator:
        return None
    return matches[0] if matches else int(wanted) - 1


def _listing(table: Table) -> str:
    names = [repr(table.name(c)[:30]) if table.name(c) else str(c + 1) for c in range(table.width)]
    return ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
