# SPDX-License-Identifier: GPL-3.0-or-later
"""A small reader for each format of loss log, and what several of them need.

A reader takes the content and the options, and returns a `LoadedTrace` or raises ValueError.
"""

import csv
import gzip
import importlib
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..._install import command_to_add
from ..columns import INTERVALS
from ..layout import Table
from ..result import LoadedTrace, Options, check_limit, pick_stream
from ..table_reader import read_table

MAX_BYTES = 512 << 20
# Cells are Python objects, which take some hundred bytes each.
MAX_CELLS = 8_000_000


def check_cells(cells: int) -> None:
    """Refuse more values than fit in memory as a table."""
    check_limit(cells, MAX_CELLS, "values", "save the columns that matter as CSV")


def gunzip(data: bytes) -> bytes:
    """The file inside a gzip archive, which is never unpacked past the limit."""
    unpacked, file = io.BytesIO(), gzip.GzipFile(fileobj=io.BytesIO(data))
    with damage_in("gzip archive: it", lambda: f" after {unpacked.tell():,} unpacked bytes"):
        while unpacked.tell() <= MAX_BYTES and (part := file.read1(1 << 20)):
            unpacked.write(part)
    check_limit(unpacked.tell(), MAX_BYTES, "bytes unpacked")
    return unpacked.getvalue()


def library(module: str) -> Any:
    """Import a reader's library, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(f"reading it needs a library: {command_to_add(module)}") from None


@contextmanager
def damage_in(place: str, how_far: Callable = str) -> Iterator[None]:
    """Report a library's failure as damage. On bad input they raise errors of every kind."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MemoryError:
        raise
    except Exception as error:
        reason = str(error)[:100] or type(error).__name__
        raise ValueError(f"{place} is cut or damaged{how_far()} ({reason})") from None


def from_rows(header: list[str], rows: Iterable[Iterable], options: Options) -> LoadedTrace:
    """The trace in rows of numbers, truth values, strings or None (empty).

    A refusal names the record. Without a header, any names are found in the first cells.
    """
    file = io.StringIO()
    writer = csv.writer(file, delimiter="\t", lineterminator="\n")
    writer.writerows([header] * bool(header))
    writer.writerows(rows)
    # Under a header, a row that starts with '#' is data and not a comment.
    text = re.sub(r'\n( *"?)(?=#|%|//)', r"\n\1'", file.getvalue()) if header else file.getvalue()
    try:
        return read_table(Table(text), options)
    except ValueError as error:
        message = re.sub(r"^line (\d+)", lambda n: f"record {int(n[1]) - bool(header)}", str(error))
        raise ValueError(message) from None


def read_part(sizes: dict[str, int], options: Options, read: Callable) -> LoadedTrace:
    """Read a file's only sheet, variable or list; or, of several, the one that --stream picks."""
    names = tuple(sizes)
    if len(names) == 1 and options.stream != names[0]:
        return read(names[0], options)
    if options.stream is None:
        try:  # a choice among the parts is of no use if the longest holds only counts
            read(max(names, key=sizes.__getitem__), options)
        except ValueError as error:
            if INTERVALS in str(error):
                raise
    name = names[pick_stream([*sizes.items()], options.stream)]
    return replace(read(name, replace(options, stream=None)), streams=names)
