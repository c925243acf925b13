# SPDX-License-Identifier: GPL-3.0-or-later
"""A layer and a hop as plain data. The constructors name the field that cannot be run."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from ..checks import (
    MAX_HOP_LENGTH,
    MAX_LAYER_LENGTH,
    MAX_OFFSET,
    MAX_SYMBOLS,
    MAX_T,
    brief,
    integer,
    integers,
    sequence,
    store,
)


@dataclass(frozen=True)
class Layer:
    """A systematic block code over GF(2^8), one codeword of which starts in every slot.

    Args:
        symbols: which symbol of the message sits at each message position.
        parity: for each parity, its coefficient for each message position (polynomial 0x11D).
        placement: the slot offset of each message position, then of each parity.
    """

    symbols: tuple[int, ...]
    parity: tuple[tuple[int, ...], ...]
    placement: tuple[int, ...]

    def __post_init__(self) -> None:
        symbols = integers("symbols", self.symbols, MAX_SYMBOLS, MAX_SYMBOLS - 1)
        k = len(symbols)
        if k == 0:
            raise ValueError("symbols must name at least one symbol")
        rows = sequence("parity", self.parity, MAX_LAYER_LENGTH - k)
        parity = tuple(
            integers(f"parity[{i}]", row, MAX_SYMBOLS, 255) for i, row in enumerate(rows)
        )
        placement = integers("placement", self.placement, MAX_LAYER_LENGTH, MAX_OFFSET)
        for i, row in enumerate(parity):
            if len(row) != k:
                raise ValueError(
                    f"parity[{i}] must have {k} coefficients, one for each of symbols, "
                    f"not {len(row)}"
                )
        if len(placement) != k + len(parity):
            raise ValueError(
                f"placement must have {k + len(parity)} offsets ({k} for symbols and "
                f"{len(parity)} for parity), not {len(placement)}"
            )
        for i, row in enumerate(parity):
            last = max((placement[p] for p in range(k) if row[p]), default=0)
            if placement[k + i] < last:
                raise ValueError(
                    f"placement[{k + i}] must be at least {last}, not {placement[k + i]}: "
                    f"parity[{i}] cannot be sent before a symbol that it covers"
                )
        store(self, symbols=symbols, parity=parity, placement=placement)

    @property
    def k(self) -> int:
        """The number of message positions."""
        return len(self.symbols)

    @property
    def n(self) -> int:
        """The length of a codeword."""
        return len(self.placement)


@dataclass(frozen=True)
class Hop:
    """A DCSW channel and the layers that between them carry each symbol across it once.

    Args:
        a: the most erasures in a window, if they are scattered.
        b: the most slots in a row that a window's erasures may span otherwise.
        window: the slots in a window.
        layers: the block codes of this hop.
    """

    a: int
    b: int
    window: int
    layers: tuple[Layer, ...]

    def __post_init__(self) -> None:
        b = integer("b", self.b, 1, MAX_T)
        a = integer("a", self.a, 1)
        if a > b:
            raise ValueError(f"a must be at most b = {b}, not {brief(a)}")
        window = integer("window", self.window, b + 1, MAX_T + 1)
        layers = sequence("layers", self.layers, MAX_SYMBOLS)
        if not layers:
            raise ValueError("layers must hold at least one layer")
        for i, layer in enumerate(layers):
            if not isinstance(layer, Layer):
                raise ValueError(f"layers[{i}] must be a Layer, not {brief(layer)}")
        store(self, a=a, b=b, window=window, layers=layers)
        if self.n > MAX_HOP_LENGTH:
            raise ValueError(
                f"layers must send at most {MAX_HOP_LENGTH} symbols a slot, not {self.n}"
            )
        carried = Counter(j for layer in layers for j in layer.symbols)
        for j in range(max(carried) + 1):
            if carried[j] != 1:
                raise ValueError(
                    f"layers must have each of 0 to {max(carried)} once among their symbols, "
                    f"but have {j} {carried[j]} times"
                )

    @property
    def k(self) -> int:
        """The number of message symbols in a frame."""
        return sum(layer.k for layer in self.layers)

    @property
    def n(self) -> int:
        """The number of symbols in a frame, parities included."""
        return sum(layer.n for layer in self.layers)


def staggered_placement(n: int, a: int, b: int) -> tuple[int, ...]:
    """Return the paper's placement set S: any b consecutive slots hold at most a of n symbols."""
    return tuple(i + (b - a) * (i // a) for i in range(n))
