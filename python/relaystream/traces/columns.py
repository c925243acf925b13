# SPDX-License-Identifier: GPL-3.0-or-later
"""Decide which cells of a trace file are the trace, or say why that is not clear."""

from itertools import pairwise

from . import words
from .layout import Table

_WIDE = 8  # without a header, rows of this many values are one long list, folded
INTERVALS = "counts the packets of each interval, which does not tell which were lost"


def choose(
    table: Table, column: str | int | None, form: str | None
) -> tuple[int | None, int | None]:
    """The column to read (None: every cell, row by row), and one that numbers its slots."""
    _refuse_totals(table, form)
    if column is not None:
        return _find(table, str(column)), None
    if table.width == 1:
        return (0 if table.separator else None), None
    entries = (words.is_value(x) or words.fate(x) is not None for x in table.sampled(None)[:_WIDE])
    folded = table.width >= _WIDE and all(entries)
    if not table.header and (folded or len(table.sample) == 1):
        return None, None

    cells = {c: x for c in range(table.width) if (x := table.sampled(c))}
    telling = {c for c, name in enumerate(table.header) if words.polarity(name, strict=True)}
    if len(cells) == 1 and telling <= set(cells):
        return min(cells), None
    columns = set(cells) - set(table.named("sender"))
    flags = {c for c in columns if form != "sequence" and are_flags(cells[c])}
    worded = {c for c in flags if None not in map(words.fate, cells[c])}
    named = [c for c in flags if c in telling | worded or words.legends(table.name(c))]
    sequences = columns.intersection(table.named("sequence")) - flags
    indexes = columns.intersection(table.named("index") if table.header else columns) - flags
    counters = sequences or [c for c in indexes if counts(cells[c])]
    counter = min(counters) if len(counters) == 1 and form != "times" else None

    if len(named) == 1 and len(sequences) <= 1:
        return named[0], counter
    # A lone unexplained column of 0 and 1 is the trace only if nothing else could be: beside
    # sequence numbers with gaps it may be a marker bit, and if constant, a node's number.
    pair, varying = len(cells) == 2, [c for c in flags if len(set(cells[c])) > 1]
    if len(flags) == 1 and (pair or (varying and not sequences)):
        gapless = all(counts(cells[c], share=1) for c in sequences)
        if gapless and set(map(words.flag, cells[min(flags)])) != {1}:
            return min(flags), counter
    if len(sequences) == 1 and (form == "sequence" or not (form or varying or telling)):
        return min(sequences), None
    raise ValueError(
        f"it is not clear which column is the trace; give --column as one of {_listing(table)}"
        + ("" if table.header else ", or as 'all' to read the values row by row")
    )


def are_flags(cells: list[str]) -> bool:
    """Whether cells are meant as 0 and 1, though a few may be spoiled."""
    flags = sum(words.flag(cell) is not None or words.fate(cell) is not None for cell in cells)
    return flags == len(cells) or (flags > 3 and 2 * flags > len(cells))


def _refuse_totals(table: Table, form: str | None) -> None:
    packets = table.named("packets")
    plain = table.named("interval") or "lost" in (words.polarity(table.name(c)) for c in packets)
    for column in table.named("total") * (table.width > 1):
        cells, problem = table.sampled(column), f"{table.label(column)} {INTERVALS}"
        numbers = [words.whole_number(cell) or 0 for cell in cells]
        if 2 * sum(n > 1 for n in numbers) > len(numbers):
            if plain and column in packets and not (cells[1:] and counts(cells)):
                raise ValueError(problem)
            running = numbers == sorted(numbers) and len(set(numbers)) > len(numbers) / 2
            if not (form or running or table.named("sequence")):
                raise ValueError(f"{problem}; if each row is one packet, give --form flags")


def counts(cells: list[str], share: float = 0.5) -> bool:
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
    return (matches or [int(wanted) - 1])[0] if table.separator else None


def _listing(table: Table) -> str:
    names = [repr(table.name(c)[:30]) if table.name(c) else str(c + 1) for c in range(table.width)]
    return ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
