# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a loss trace, and say how it was read."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from ..textio.files import decode_text, read_bytes
from . import recording, table_reader
from .formats import capture, common, g192, gzipped, json_log, mat, npy, ping, raw, xlsx
from .result import LoadedTrace, Options

# The first format that matches reads the file. Text that none matches is a table.
_BINARY_FORMATS = (capture, npy, mat, xlsx, g192, raw)
_TEXT_FORMATS = (json_log, ping)


def read_trace(
    path: str | os.PathLike[str],
    *,
    form: str | None = None,
    column: str | int | None = None,
    one_means: str | None = None,
    wrap: int | None = None,
    max_jump: int | None = None,
    stream: str | int | None = None,
) -> NDArray[np.uint8]:
    """The trace in a file, as an array of 0 (received) and 1 (lost).

    Args:
        path: the file to read.
        form: "flags" (a 0 or 1 for each slot) or "sequence" (received sequence numbers).
        column: a column's name, its number from 1, or "all" to read the cells row by row.
        one_means: "lost" or "received". By default the file decides, and else it is "lost".
        wrap: how many values the sequence counter has, such as 65536; 0 if it never wraps.
        max_jump: the largest step between sequence numbers to believe (10,000 by default).
        stream: which of several streams or senders to read: its label, or its number from 1.

    Whatever is left out is found from the file. Doubts become warnings, and a file that could
    mean two things raises ValueError.
    """
    trace = load_trace(
        path,
        form=form,
        column=column,
        one_means=one_means,
        wrap=wrap,
        max_jump=max_jump,
        stream=stream,
    )
    for caution in trace.cautions:
        warnings.warn(f"{os.fspath(path)}: {caution}", stacklevel=2)
    return trace.pattern


def load_trace(
    path: str | os.PathLike[str],
    *,
    form: str | None = None,
    column: str | int | None = None,
    one_means: str | None = None,
    wrap: int | None = None,
    max_jump: int | None = None,
    stream: str | int | None = None,
) -> LoadedTrace:
    """Like `read_trace`, but returns the description and the cautions with the pattern.

    Args:
        path: the file to read.
        form: "flags" (a 0 or 1 for each slot) or "sequence" (received sequence numbers).
        column: a column's name, its number from 1, or "all" to read the cells row by row.
        one_means: "lost" or "received". By default the file decides, and else it is "lost".
        wrap: how many values the sequence counter has, such as 65536; 0 if it never wraps.
        max_jump: the largest step between sequence numbers to believe (10,000 by default).
        stream: which of several streams or senders to read: its label, or its number from 1.
    """
    options = Options(form, column, one_means, wrap, max_jump, stream)
    with _errors_about(os.fspath(path)):
        data = read_bytes(path, common.MAX_BYTES)
        if gzipped.matches(data):
            with _errors_about(gzipped.NAME):
                data = gzipped.unpack(data)
        for reader in _BINARY_FORMATS:
            if reader.matches(data):
                return _read(reader, data, options)
        text = decode_text(data)
        del data
        if recording.matches(text):
            return recording.read(text, options)
        for reader in _TEXT_FORMATS:
            if reader.matches(text):
                return _read(reader, text, options)
        return table_reader.read_table(text, options)


def _read(reader: ModuleType, content: bytes | str, options: Options) -> LoadedTrace:
    with _errors_about(reader.NAME):
        trace = reader.read(content, options)
    unused = [
        f"--{name.replace('_', '-')} does not apply to this format ({reader.NAME})"
        for name, value in asdict(options).items()
        if value is not None and name not in reader.OPTIONS
    ]
    return replace(trace, cautions=(*trace.cautions, *unused))


@contextmanager
def _errors_about(subject: str) -> Iterator[None]:
    """Start each refusal with the name of the file or the format."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{subject}: {error}") from None
    except MemoryError:
        raise ValueError(f"{subject}: it is too large for the memory; cut it in parts") from None
