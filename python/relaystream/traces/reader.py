# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a loss trace, and say how it was read."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..textio.files import decode_text, read_bytes
from . import recording, totals
from .columns import INTERVALS
from .formats import MAX_BYTES, arrays, capture, gunzip, json_log, lines, pcap, ping, samples, xlsx
from .layout import Table
from .result import Flags, LoadedTrace, Options, doubting
from .table_reader import read_table

_TABLE = "form column one-means wrap max-jump stream"
_NUMBERED = "max-jump stream"
# A G.192 frame word, and then another, or a length of 0, or a length and a soft bit.
_G192 = rb"[ !]k(?:[ !]k|\Z|\0\0|..[\0\x7f\x81]\0)|k[ !](?:k[ !]|\Z|\0\0|..\0[\0\x7f\x81])"
# How each format starts, its name, its reader and the options that mean something to it.
_BINARY_FORMATS = (
    (pcap.START, "packet capture", capture.read, _NUMBERED),
    (rb"\x93NUMPY", "NumPy array", arrays.read_npy, _TABLE),
    (rb"MATLAB (5\.0|7\.3) MAT-file", "MATLAB file", arrays.read_mat, _TABLE),
    (rb"PK\x03\x04", "xlsx workbook", xlsx.read, _TABLE),
    (_G192, "G.192", samples.read_g192, ""),
    (rb"[\0\1]{4}|[\0\1]+\Z|\0\0\x80\x3f", "raw samples", samples.read_sink, "one-means"),
)
_INTERVAL = re.compile(r"(?m)^[^#%\n]{0,40}\.\d+- *\d+\.\d+ +sec\b")


def read_trace(
    path: str | os.PathLike[str],
    *,
    form: str | None = None,
    column: str | int | None = None,
    one_means: str | None = None,
    wrap: int | None = None,
    max_jump: int | None = None,
    stream: str | int | None = None,
    regex: str | None = None,
) -> Flags:
    """The trace in a file, as an array of 0 (received) and 1 (lost).

    Args:
        path: the file to read.
        form: "flags" (a 0 or 1 a slot), "sequence" (received numbers) or "times" (of arrivals).
        column: a column's name, its number from 1, or "all" to read the cells row by row.
        one_means: "lost" or "received". By default the file decides, and else it is "lost".
        wrap: how many values the sequence counter has, such as 65536; 0 if it never wraps.
        max_jump: the largest step between sequence numbers to believe (10,000 by default).
        stream: which of several streams or senders to read: its label, or its number from 1.
        regex: matches each arrival's line in any text; its first group is the sequence number.

    Whatever is left out is found from the file. A file that could mean two things raises
    ValueError, and `read_trace` gives doubts as warnings.
    """
    options = Options(form, column, one_means, wrap, max_jump, stream, regex)
    trace = load_trace(path, **vars(options))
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
    regex: str | None = None,
) -> LoadedTrace:
    """Like `read_trace`, but returns the description and the cautions with the pattern.

    Args:
        path: the file to read.
        form: as for `read_trace`, like all that follow.
        column: the one to read.
        one_means: "lost" or "received".
        wrap: the counter's size.
        max_jump: the largest step to believe.
        stream: the one to read.
        regex: finds the sequence numbers.
    """
    options = Options(form, column, one_means, wrap, max_jump, stream, regex)
    with _errors_about(os.fspath(path)):
        return _read_file(path, options)


def _read_file(path: str | os.PathLike[str], options: Options) -> LoadedTrace:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"\x1f\x8b"):
        data = gunzip(data)
    for start, name, read, known in _BINARY_FORMATS:
        if re.match(start, data, re.DOTALL):
            return _read(name, read, known, data, options)
    text = decode_text(data)
    del data
    if len(_INTERVAL.findall(text[:4096])) > 1:
        raise ValueError(f"it {INTERVALS}")
    table = None
    try:
        if options.regex is not None:
            trace = _read("text", lines.read, "regex form wrap max-jump", text, options)
        elif recording.MARK.search(text):
            return recording.read(text, options)
        elif json_log.matches(text):
            trace = _read("JSON", json_log.read, _TABLE, text, options)
        elif ping.matches(text):
            return _read("ping output", ping.read, _NUMBERED, text, options)
        else:
            table = Table(text)
            trace = lines.read_packet_list(table, options) or read_table(table, options)
    except ValueError as error:
        if re.search("--stream|^JSON", str(error)) or (table and table.header):
            raise
        raise ValueError(f"{error}{lines.advice(text)}") from None
    return totals.check(trace, text)


def _read(name: str, read: Callable, known: str, data: object, options: Options) -> LoadedTrace:
    with _errors_about(name):
        trace = read(data, options)
    for key in (k.replace("_", "-") for k, v in vars(options).items() if v is not None):
        if key not in known:
            trace = doubting(trace, f"--{key} does not apply to this format ({name})")
    return trace


@contextmanager
def _errors_about(subject: str) -> Iterator[None]:
    """Start each refusal with the name of the file or the format."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{subject}: {error}") from None
    except MemoryError:
        raise ValueError(f"{subject}: it is too large for the memory; cut it in parts") from None
