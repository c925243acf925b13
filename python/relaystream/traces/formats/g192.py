# SPDX-License-Identifier: GPL-3.0-or-later
"""ITU-T G.192 frame erasures: the 16-bit word 0x6B21 for a good frame, 0x6B20 for a lost one.

The file is an erasure pattern of these words alone, or a bitstream in which each is followed by
a length and that many soft bits. Either byte order is read.
"""

import re

import numpy as np
from numpy.typing import NDArray

from .. import sequence
from ..result import LoadedTrace, Options, describe

NAME = "G.192"
OPTIONS = ()

_GOOD, _LOST = 0x6B21, 0x6B20
# A frame word, and then another, or a length of 0, or a length and a soft bit.
_START = re.compile(
    rb"[ !]k(?:[ !]k|\Z|\0\0|..[\0\x7f\x81]\0)|k[ !](?:k[ !]|\Z|\0\0|..\0[\0\x7f\x81])", re.DOTALL
)


def matches(data: bytes) -> bool:
    """Whether the file starts with a G.192 frame."""
    return bool(_START.match(data))


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace of the frames' first words."""
    if len(data) % 2:
        raise ValueError(f"it is cut at byte {len(data):,}, inside a 16-bit word")
    words = np.frombuffer(data, ">u2" if data.startswith(b"k") else "<u2")
    bare = len(words) == 1 or words[1] in (_GOOD, _LOST)
    pattern = _pattern(words) if bare else _bitstream(words)
    kind = "erasure pattern" if bare else "bitstream"
    return LoadedTrace(pattern, describe(pattern, f"G.192 {kind}, 0x6B20 = lost"))


def _pattern(words: NDArray) -> NDArray[np.uint8]:
    sequence.check_length(len(words))
    bad = (words != _GOOD) & (words != _LOST)
    if bad.any():
        raise ValueError(_not_a_frame(words, int(np.argmax(bad))))
    return (words == _LOST).view(np.uint8)


def _bitstream(words: NDArray) -> NDArray[np.uint8]:
    # No soft bit or usual length looks like a frame's first word, and counting those is quick.
    sequence.check_length(sum(int(np.count_nonzero(words == word)) for word in (_GOOD, _LOST)))
    lost = bytearray()
    at, end = 0, len(words)
    while at < end:
        if words.item(at) not in (_GOOD, _LOST):
            raise ValueError(_not_a_frame(words, at))
        if at + 2 > end or at + 2 + words.item(at + 1) > end:
            raise ValueError(f"it is cut in frame {len(lost) + 1:,}, at byte {2 * at:,}")
        lost.append(words.item(at) == _LOST)
        at += 2 + words.item(at + 1)
    return np.frombuffer(lost, np.uint8)


def _not_a_frame(words: NDArray, at: int) -> str:
    return f"the word at byte {2 * at:,} is 0x{words.item(at):04X}, not 0x6B21 or 0x6B20"
