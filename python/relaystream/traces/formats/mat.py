# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB's and Octave's .mat, as saved with -v6 or -v7. It needs SciPy, which is optional.

A real or logical vector is read as a column with the variable's name, and a matrix as a table.
If there are several, --stream picks one by name. Scalars, text, cells and structs are skipped.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from ..result import LoadedTrace, Options
from . import common

NAME = "MATLAB file"
OPTIONS = common.TABLE_OPTIONS

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES, _COMPLEX = range(6, 16), 0x800
_NUMERIC_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)
_MOST_VARIABLES = 10_000


def matches(data: bytes) -> bool:
    """Whether the file starts as .mat does."""
    return data.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"))


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace in one variable."""
    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("version 7.3 is not supported; save it with -v7")
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER - 2 : _HEADER])
    if not order:
        raise ValueError("the header is cut or damaged")
    scipy_io = common.library("scipy.io", f"scipy numpy=={np.__version__}")
    arrays = {}
    for place, body in _variables(data, order):
        with common.damage_in(place):
            if _is_real_array(body, order):
                tag = struct.pack(order + "II", _MATRIX, len(body))
                loaded = scipy_io.loadmat(io.BytesIO(b"".join((data[:_HEADER], tag, body))))
                arrays.update({k: v for k, v in loaded.items() if isinstance(v, np.ndarray)})
    if not arrays:
        raise ValueError("it holds no vector or matrix of real numbers, outside structs and cells")
    sizes = {name: max(values.shape) for name, values in arrays.items()}
    return common.read_part(sizes, options, lambda k, rest: common.from_array(arrays[k], k, rest))


def _variables(data: bytes, order: str) -> Iterator[tuple[str, memoryview]]:
    """Each variable's place and content. SciPy would unpack them without a limit."""
    # The file, the unpacked variable and SciPy's two copies of it must all fit in memory.
    limit = common.MAX_BYTES // 2
    at, total = _HEADER, 0
    for _ in range(_MOST_VARIABLES + 1):
        if at == len(data):
            return
        place = f"the variable at byte {at:,}"
        with common.damage_in(place):
            kind, size = struct.unpack_from(order + "II", data, at)
        body = memoryview(data)[at + 8 : at + 8 + size]
        at += 8 + size
        if at > len(data) or kind not in (_MATRIX, _COMPRESSED):
            raise ValueError(f"{place} is cut or damaged")
        if kind == _COMPRESSED:
            with common.damage_in(place):
                body = memoryview(zlib.decompressobj().decompress(body, limit - total + 9))[8:]
        total += len(body)
        common.check_unpacked(total, limit)
        yield place, body
    raise ValueError(f"it has more than {_MOST_VARIABLES:,} variables")


def _is_real_array(body: memoryview, order: str) -> bool:
    """Whether a variable is worth loading. SciPy trusts its type codes, so they are checked."""
    (flags,) = struct.unpack_from(order + "I", body, 8)
    if flags & 0xFF not in _NUMERIC_CLASSES or flags & _COMPLEX:
        return False
    at, parts = 16, []
    for _ in ("shape", "name", "values"):
        (kind,) = struct.unpack_from(order + "I", body, at)
        if kind >> 16:  # a short part shares eight bytes with its tag
            kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            (size,) = struct.unpack_from(order + "I", body, at + 4)
            start, at = at + 8, at + 8 + size + -size % 8
        if kind not in _NUMERIC_TYPES or start + size > len(body):
            raise ValueError("a part has a wrong type or length")
        parts.append(body[start : start + size])
    return math.prod(map(int, np.frombuffer(parts[0][:128], order + "i4"))) > 1
