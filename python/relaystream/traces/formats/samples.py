# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of bare binary values: GNU Radio's File Sink, and ITU-T G.192.

A File Sink writes a byte or a 32-bit float for each packet, 0 or 1. The file does not state its
item size, so there is a caution if it could also hold wider items, such as shorts or ints.

G.192 has the 16-bit word 0x6B21 for a good frame and 0x6B20 for a lost one, in either byte order.
An erasure pattern is these words alone; in a bitstream, a length and as many soft bits follow each.
"""

import numpy as np

from .. import sequence
from ..result import Flags, LoadedTrace, Options, traced
from ..words import as_losses

_GOOD, _LOST = 0x6B21, 0x6B20


def read_sink(data: bytes, options: Options) -> LoadedTrace:
    """The trace of a File Sink's bytes or floats."""
    one = data.find(b"\0\0\x80\x3f")
    floats = one % 4 == 0 and data.count(0, 0, one) == one
    item = "float" if floats else "byte"
    ones = _marks(_items(data, "<f4" if floats else "u1", item), 0, 1, item)
    pattern, phrase, doubts = as_losses(ones, options)
    if not ones.any():
        doubts.append("the file is all zeros, so it may as well hold floats, or be empty space")
    elif len(ones) % 2 == 0 and not ones[1::2].any() and ones.sum() >= 4:
        doubts.append(f"every second {item} is 0; if the items are wider, record bytes instead")
    return traced(pattern, [f"one {item} a packet, {phrase}"], doubts)


def read_g192(data: bytes, options: Options) -> LoadedTrace:
    """The trace of the frames' first words."""
    words = _items(data, ">u2" if data.startswith(b"k") else "<u2", "word")
    bare = len(words) == 1 or words[1] in (_GOOD, _LOST)
    pattern = _marks(words, _GOOD, _LOST, "word") if bare else _bitstream(words)
    return traced(pattern, [f"G.192 {'erasure pattern' if bare else 'bitstream'}, 0x6B20 = lost"])


def _items(data: bytes, kind: str, item: str) -> np.ndarray:
    if len(data) % np.dtype(kind).itemsize:
        raise ValueError(f"it is cut at byte {len(data):,}, inside a {item}")
    return np.frombuffer(data, kind)


def _marks(values: np.ndarray, zero: int, one: int, item: str, start: int = 0) -> Flags:
    """Which values are `one`, if all others are `zero`."""
    sequence.check_length(len(values))
    with np.errstate(invalid="ignore"):
        ones = values == one
        bad = ~ones & (values != zero)
    if bad[at := np.argmax(bad)]:
        place = (start + at) * values.itemsize
        raise ValueError(f"the {item} at offset {place:,} is {values[at]}, not {zero} or {one}")
    return ones.view(np.uint8)


def _bitstream(words: np.ndarray) -> Flags:
    # No soft bit or usual length looks like a frame's first word, and counting those is quick.
    sequence.check_length(np.count_nonzero(words >> 1 == _LOST >> 1))
    lost, at, end = bytearray(), 0, len(words)
    while at < end:
        if words.item(at) not in (_GOOD, _LOST):
            _marks(words[at : at + 1], _GOOD, _LOST, "word", at)
        if at + 2 > end or (following := at + 2 + int(words.item(at + 1))) > end:
            raise ValueError(f"it is cut in frame {len(lost) + 1:,}, at byte {2 * at:,}")
        lost.append(words.item(at) == _LOST)
        at = following
    return np.frombuffer(lost, np.uint8)
