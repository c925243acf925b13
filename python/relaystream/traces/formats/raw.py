# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Sink writes: one byte, or one 32-bit float, for each packet.

Each value is 0 or 1, and 1 is lost unless --one-means says otherwise. The file does not state
its item size, so there is a caution if it could also hold wider items, such as shorts or ints.
"""

import re
from dataclasses import replace

import numpy as np

from .. import sequence
from ..result import LoadedTrace, Options
from .common import from_flags

NAME = "raw samples"
OPTIONS = ("one_means",)

_START = re.compile(rb"[\0\1]{4}|[\0\1]+\Z|\0\0\x80\x3f")


def matches(data: bytes) -> bool:
    """Whether the first values are 0 or 1, which no text starts with."""
    return bool(_START.match(data))


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace of a File Sink's bytes or floats."""
    one = data.find(b"\0\0\x80\x3f")
    floats = one % 4 == 0 and data.count(0, 0, one) == one
    item, size = ("float", 4) if floats else ("byte", 1)
    count, rest = divmod(len(data), size)
    sequence.check_length(count)
    if rest:
        raise ValueError(f"it is cut at byte {len(data):,}, inside float {count + 1:,}")
    values = np.frombuffer(data, "<f4" if floats else "u1")
    with np.errstate(invalid="ignore"):
        ones = values == 1
        bad = ~ones & (values != 0)
    if bad.any():
        at = int(np.argmax(bad))
        raise ValueError(f"the {item} at offset {at * size:,} is {values[at]}, not 0 or 1")
    trace = from_flags(ones.view(np.uint8), options, f"one {item} a packet")
    if not ones.any():
        doubt = "the file is all zeros, so it may as well hold floats, or be empty space"
    elif count % 2 == 0 and not ones[1::2].any() and np.count_nonzero(ones) >= 4:
        doubt = f"every second {item} is 0; if the items are wider, record bytes instead"
    else:
        return trace
    return replace(trace, cautions=(*trace.cautions, doubt))
