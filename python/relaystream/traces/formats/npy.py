# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy: a list of flags or sequence numbers, a table, or records with named fields.

Pickled objects are never loaded. Anything but a plain list of flags has at most 8 million values.
"""

import io
import math

import numpy as np

from ..result import LoadedTrace, Options
from . import common

NAME = "NumPy array"
OPTIONS = common.TABLE_OPTIONS


def matches(data: bytes) -> bool:
    """Whether the file starts as .npy does."""
    return data.startswith(b"\x93NUMPY")


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace in the array. Its header is checked against the file before it is believed."""
    npy, head = np.lib.format, io.BytesIO(data[: 1 << 16])
    with common.damage_in("the header"):
        old = npy.read_magic(head) == (1, 0)
        read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        shape, by_columns, dtype = read_header(head)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are unsafe to load; save plain numbers")
    count = math.prod(shape)
    end = head.tell() + count * dtype.itemsize
    if end != len(data):
        raise ValueError(
            f"it is cut or damaged: by its header it ends at byte {end:,}, not at {len(data):,}"
        )
    with common.damage_in("the header"):
        values = np.frombuffer(data, dtype, count, head.tell())
        values = values.reshape(shape, order="F" if by_columns else "C")
    return common.from_array(values, "", options)
