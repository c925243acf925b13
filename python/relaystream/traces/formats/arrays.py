# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy, and MATLAB's and Octave's .mat as saved with -v6 or -v7, which needs SciPy.

An array is a list of flags or sequence numbers, a table, or records with named fields. Pickled
objects are never loaded. Of a .mat, a real or logical vector is a column with the variable's name,
and --stream picks among several. Its scalars, text, cells and structs are skipped.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from .. import sequence, words
from ..result import LoadedTrace, Options, check_limit, traced
from . import MAX_BYTES, check_cells, damage_in, from_rows, library, read_part

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES, _COMPLEX = range(6, 16), 0x800
_NUMERIC_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)
_MOST_VARIABLES = 10_000


def read_npy(data: bytes, options: Options) -> LoadedTrace:
    """The trace in the array. Its header is checked against the file before it is believed."""
    npy, head = np.lib.format, io.BytesIO(data[: 1 << 16])
    with damage_in("the header"):
        old = npy.read_magic(head) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(head)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are unsafe to load; save plain numbers")
    with damage_in("it"):
        if (end := head.tell() + math.prod(shape) * dtype.itemsize) != len(data):
            raise ValueError(f"by its header it ends at byte {end:,}, not at {len(data):,}")
        values = np.load(io.BytesIO(data))
    return _from_array(values, "", options)


def read_mat(data: bytes, options: Options) -> LoadedTrace:
    """The trace in one variable."""
    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("version 7.3 is not supported; save it with -v7")
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER - 2 : _HEADER])
    if not order:
        raise ValueError("the header is cut or damaged")
    scipy_io = library("scipy.io")
    arrays: dict = {}
    for count, (place, body) in enumerate(_variables(data, order), 1):
        check_limit(count, _MOST_VARIABLES, "variables")
        with damage_in(place):
            if _is_real_array(body, order):
                tag = struct.pack(order + "II", _MATRIX, len(body))
                loaded = scipy_io.loadmat(io.BytesIO(b"".join((data[:_HEADER], tag, body))))
                arrays |= {k: v for k, v in loaded.items() if isinstance(v, np.ndarray)}
    if not arrays:
        raise ValueError("it holds no vector or matrix of real numbers, outside structs and cells")
    sizes = {name: max(values.shape) for name, values in arrays.items()}
    return read_part(sizes, options, lambda k, rest: _from_array(arrays[k], k, rest))


def _from_array(values: np.ndarray, name: str, options: Options) -> LoadedTrace:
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
                pattern, phrase, doubts = words.as_losses(ones.view(np.uint8), options)
                return traced(pattern, [f"0 and 1 in {name or 'an array'}, {phrase}"], doubts)
    check_cells(values.size * len(columns))
    header = list(fields) or ([name] if name and values.ndim == 1 else [])
    rows = values if fields else values.reshape(len(values), -1)
    return from_rows(header, rows.tolist(), options)


def _variables(data: bytes, order: str) -> Iterator[tuple[str, memoryview]]:
    """Each variable's place and content. SciPy would unpack them without a limit."""
    # The file, the unpacked variable and SciPy's two copies of it must all fit in memory.
    limit, at, total = MAX_BYTES // 2, _HEADER, 0
    while at < len(data):
        with damage_in(place := f"the variable at byte {at:,}"):
            kind, size = struct.unpack_from(order + "II", data, at)
            body, at = memoryview(data)[at + 8 : at + 8 + size], at + 8 + size
            if at > len(data) or kind not in (_MATRIX, _COMPRESSED):
                raise ValueError("a wrong type or length")
            if kind == _COMPRESSED:
                body = memoryview(zlib.decompressobj().decompress(body, limit - total + 9))[8:]
        total += len(body)
        check_limit(total, limit, "bytes unpacked")
        yield place, body


def _is_real_array(body: memoryview, order: str) -> bool:
    """Whether a variable is worth loading. SciPy trusts its type codes, so they are checked."""
    (flags,) = struct.unpack_from(order + "I", body, 8)
    if flags & 0xFF not in _NUMERIC_CLASSES or flags & _COMPLEX:
        return False
    at, parts = 16, []
    for _ in ("shape", "name", "values"):
        kind, size = struct.unpack_from(order + "II", body, at)
        if kind >> 16:  # a short part shares eight bytes with its tag
            kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, at = at + 8, at + 8 + size + -size % 8
        if kind not in _NUMERIC_TYPES or start + size > len(body):
            raise ValueError("a part has a wrong type or length")
        parts.append(body[start : start + size])
    return math.prod(map(int, np.frombuffer(parts[0][:128], order + "i4"))) > 1
