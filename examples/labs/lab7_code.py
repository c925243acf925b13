# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 7: write the four functions. The handout is docs/labs/7-write-the-code.md.

A list holds one entry for each slot so far, so the present slot is its length less 1. An erased
frame is None. Every symbol before slot 0 is GF(0). Keep nothing from one call to the next.
"""

from __future__ import annotations

from dataclasses import dataclass

HOP1, HOP2, T = (0, 2, 4), (0, 3, 6), 8  # the two placements, and the deadline


@dataclass(frozen=True)
class GF:
    """An element of GF(2^8). This code only adds and subtracts, and both are the bytes' XOR."""

    byte: int

    def __add__(self, other: GF) -> GF:
        return GF(self.byte ^ other.byte)

    __sub__ = __add__

    def __int__(self) -> int:
        return self.byte


Symbol = GF
Symbols = list[Symbol]  # two in a message, and three in a frame
Placement = tuple[int, int, int]


def encode(messages: list[Symbols], placement: Placement) -> Symbols:
    """The present slot's frame: the two symbols of its message, and then a parity."""
    raise NotImplementedError


def decode(frames: list[Symbols | None], placement: Placement, slot: int, j: int) -> Symbol | None:
    """Symbol j of the message that was encoded in `slot`, or None if the frames do not give it."""
    raise NotImplementedError


def relay(frames: list[Symbols | None]) -> list[Symbol | None]:
    """From hop 1's frames, the two symbols that hop 2's encoder takes in the present slot."""
    raise NotImplementedError


def destination(frames: list[Symbols | None]) -> list[Symbol | None]:
    """From hop 2's frames, the message that the source took T slots before the present one."""
    raise NotImplementedError
