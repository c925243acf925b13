# SPDX-License-Identifier: GPL-3.0-or-later
"""The model answer to lab 7: examples/labs/lab7_code.py, filled in."""

from __future__ import annotations

from dataclasses import dataclass

HOP1, HOP2, T = (0, 2, 4), (0, 3, 6), 8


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
Symbols = list[Symbol]
Placement = tuple[int, int, int]


def symbol(history: list, slot: int, j: int) -> Symbol | None:
    """Symbol j of that slot's entry, or None if it was erased or is still to come."""
    if slot < 0:
        return GF(0)
    return None if slot >= len(history) or history[slot] is None else history[slot][j]


def encode(messages: list[Symbols], placement: Placement) -> Symbols:
    start = len(messages) - 1 - placement[2]  # of the codeword that ends in this slot
    first, second = (symbol(messages, start + placement[j], j) for j in (0, 1))
    return [*messages[-1], first + second]


def decode(frames: list[Symbols | None], placement: Placement, slot: int, j: int) -> Symbol | None:
    if (received := symbol(frames, slot, j)) is not None:
        return received
    start = slot - placement[j]
    other, parity = (symbol(frames, start + placement[i], i) for i in (1 - j, 2))
    return None if other is None or parity is None else parity - other


def relay(frames: list[Symbols | None]) -> list[Symbol | None]:
    now = len(frames) - 1
    return [decode(frames, HOP1, now - 2, 1), decode(frames, HOP1, now - 4, 0)]


def destination(frames: list[Symbols | None]) -> list[Symbol | None]:
    sent = len(frames) - 1 - T
    return [decode(frames, HOP2, sent + 4, 1), decode(frames, HOP2, sent + 2, 0)]
