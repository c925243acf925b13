# SPDX-License-Identifier: GPL-3.0-or-later
"""JSON and JSON Lines: an object for each packet, or an object of lists.

The objects become the rows of a table, which is read as any other. A nested field is a column
under its own name, such as f_cnt, or under its path, such as uplink.f_cnt, if the name recurs;
--column takes either. Of a list inside a row, the first item is kept. A file with several lists
of packets has a stream for each. A plain list of numbers is read as text.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..result import LoadedTrace, Options
from . import MAX_CELLS, check_cells, damage_in, from_rows, read_part

_GAP = re.compile(r"(?:[\s,]+|(?:#|//).*){0,1000}")
_START = re.compile(r'(?:\[\s*)?\{\s*"')
_DEEPEST = 32
# irtt tells in which direction a packet was lost.
_SPELLINGS = {"true_up": "true", "true_down": "true"}


def matches(text: str) -> bool:
    """Whether the text starts with an object, or a list of objects."""
    return bool(_START.match(text, _skip_gap(text, 0)))


def read(text: str, options: Options) -> LoadedTrace:
    """The trace in the file's list of packets."""
    check_cells(sum(map(text.count, ",[{")))
    documents: list = []
    at, decode = 0, json.JSONDecoder().raw_decode
    with damage_in("it", lambda: f" at or after line {text.count(chr(10), 0, at) + 1}"):
        while (at := _skip_gap(text, at)) < len(text) and len(documents) <= MAX_CELLS:
            document, at = decode(text, at)
            documents.append(document)
    check_cells(len(documents))
    if len(documents) > 1:
        rows = [row for x in documents for row in (x if isinstance(x, list) else [x])]
        return _read_table(_columns(rows), options)
    tables = dict(_tables(documents[0], "")) or {"": _columns(documents)}
    sizes = {name: len(next(iter(table.values()), ())) for name, table in tables.items()}
    return read_part(sizes, options, lambda name, rest: _read_table(tables[name], rest))


def _skip_gap(text: str, at: int) -> int:
    while (gap := _GAP.match(text, at)) and gap.end() > at:
        at = gap.end()
    return at


def _tables(value: Any, path: str, depth: int = 0) -> Iterator[tuple[str, dict[str, list]]]:
    """Each list of objects in a document, and each set of lists that stand side by side."""
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        yield path, _columns(value)
    elif isinstance(value, dict) and depth < _DEEPEST:
        by_length: dict[int, dict[str, list]] = {}
        for key, item in value.items():
            # pandas writes a column as an object whose keys count the rows.
            if isinstance(item, dict) and all(k == str(i) for i, k in enumerate(item)):
                item = list(item.values())
            if isinstance(item, list) and item and not isinstance(item[0], dict | list):
                by_length.setdefault(len(item), {})[key] = item
            else:
                yield from _tables(item, _join(path, key), depth + 1)
        for columns in by_length.values():
            yield _join(path, "+".join(columns)), columns


def _join(path: str, key: str) -> str:
    return f"{path[-200:]}.{key}" if path else key


def _fields(value: Any, path: str, depth: int) -> Iterator[tuple[str, Any]]:
    if depth > _DEEPEST:
        return
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _fields(item, _join(path, key), depth + 1)
    elif isinstance(value, list):
        for i, item in enumerate(value[:1] if depth else value):
            yield from _fields(item, path or f"item {i + 1}", depth + 1)
    else:
        yield path, _SPELLINGS.get(value, value)


def _columns(rows: list) -> dict[str, list]:
    columns: dict[str, list] = {}
    for index, row in enumerate(rows):
        for path, value in _fields(row, "", 0):
            if path not in columns:
                check_cells((len(columns) + 1) * len(rows))
                columns[path] = [None] * len(rows)
            columns[path][index] = value
    return columns


def _read_table(columns: dict[str, list], options: Options) -> LoadedTrace:
    if not columns:
        raise ValueError("it holds no values")
    names = {path: path.rpartition(".")[2] for path in columns}
    uses = Counter(names.values())
    header = [x if uses[x] == 1 and path != options.column else path for path, x in names.items()]
    trace = from_rows(header, zip(*columns.values(), strict=True), options)
    return replace(trace, description=f"{trace.description}; from JSON")
