# SPDX-License-Identifier: GPL-3.0-or-later
"""What several readers need: limits, optional libraries, and arrays of flags."""

import importlib
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import sequence, table_reader, words
from ..result import LoadedTrace, Options, describe, pick_stream

MAX_BYTES = 512 << 20
# Cells are Python objects, which take some hundred bytes each.
MAX_CELLS = 8_000_000

TABLE_OPTIONS = ("form", "column", "one_means", "wrap", "max_jump", "stream")


def check_unpacked(size: int, limit: int) -> None:
    """Refuse compressed data that would grow past a limit."""
    if size > limit:
        raise ValueError(f"unpacked, it is larger than the limit of {limit:,} bytes")


def check_cells(cells: int) -> None:
    """Refuse more values than fit in memory as a table."""
    if cells > MAX_CELLS:
        raise ValueError(
            f"it holds more than {MAX_CELLS:,} values, the limit for this format; "
            "cut it in parts, or save the columns that matter as CSV"
        )


def library(module: str, install: str) -> ModuleType:
    """Import a reader's library, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(f"reading it needs a library: pip install {install}") from None


@contextmanager
def damage_in(place: str) -> Iterator[None]:
    """Report a library's failure as damage. On bad input they raise errors of every kind."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        reason = str(error)[:100] or type(error).__name__
        raise ValueError(f"{place} is cut or damaged ({reason})") from None


def from_flags(flags: NDArray[np.uint8], options: Options, layout: str) -> LoadedTrace:
    """The trace of zeros and ones that come with no name or legend."""
    meaning = options.one_means or "lost"
    reason = "as asked" if options.one_means else "by default; --one-means changes it"
    pattern = flags ^ np.uint8(meaning == "received")
    share = np.count_nonzero(pattern) / len(pattern)
    cautions = []
    if share > 0.5 and not options.one_means:
        cautions.append(
            f"{share:.0%} of the slots are lost if 1 means lost; "
            "confirm or change that with --one-means"
        )
    description = describe(pattern, f"{layout}, 1 = {meaning} ({reason})")
    return LoadedTrace(pattern, description, tuple(cautions))


def from_array(values: NDArray, name: str, options: Options) -> LoadedTrace:
    """The trace in an array: a list of values, a table, or records with named fields."""
    values = np.atleast_1d(values.squeeze())
    fields = values.dtype.names or ()
    columns = [values[field] for field in fields] or [values]
    if values.ndim > 2 or (fields and any(column.ndim > 1 for column in columns)):
        raise ValueError(f"an array of shape {values.shape} is neither a list nor a table")
    if any(column.dtype.kind not in ("biufU" if fields else "biuf") for column in columns):
        raise ValueError(f"it holds values of type {values.dtype}, not real numbers")
    if not values.size:
        raise ValueError("the array is empty")
    sequence.check_length(len(values))
    plain = values.ndim == 1 and not fields and options.form != "sequence"
    if plain and not words.is_known_name(name) and not words.polarity(name):
        with np.errstate(invalid="ignore"):
            ones = values == 1
            if (ones | (values == 0)).all():
                return from_flags(ones.view(np.uint8), options, f"0 and 1 in {name or 'an array'}")
    check_cells(values.size * len(columns))
    header = list(fields) or ([name] if name and values.ndim == 1 else [])
    cells: Any = values.T.tolist() if values.ndim == 2 else [each.tolist() for each in columns]
    return from_columns(header, cells, options)


def from_columns(header: list[str], columns: list, options: Options) -> LoadedTrace:
    """The trace in a table that has no lines of its own, so a refusal names the record."""
    try:
        return table_reader.read_columns(header, columns, options)
    except ValueError as error:
        message = re.sub(r"^line (\d+)", lambda n: f"record {int(n[1]) - bool(header)}", str(error))
        raise ValueError(message) from None


def read_part(
    sizes: dict[str, int], options: Options, read: Callable[[str, Options], LoadedTrace]
) -> LoadedTrace:
    """Read a file's only sheet, variable or list; or, of several, the one that --stream picks."""
    names = tuple(sizes)
    if len(names) == 1 and options.stream != names[0]:
        return read(names[0], options)
    name = names[pick_stream(sizes.items(), options.stream)]
    return replace(read(name, replace(options, stream=None)), streams=names)
