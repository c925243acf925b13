# SPDX-License-Identifier: GPL-3.0-or-later
"""A plan: a relay code as plain data, which the one engine runs.

The constructors accept any sequences and store tuples. They check that a plan can be run, and
name the field if not. Whether it keeps the guarantee is for `verify` to prove.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from .bounds import capacity
from .checks import (
    MAX_HOP_LENGTH,
    MAX_LAYER_LENGTH,
    MAX_OFFSET,
    MAX_SYMBOLS,
    MAX_T,
    brief,
    integer,
    integers,
    scheme_name,
    sequence,
    store,
)
from .stored import StoredPlan, fingerprint_of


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


@dataclass(frozen=True, repr=False)
class Plan(StoredPlan):
    """A code for both hops, with the deadline T. `design` makes one, and `load` reads one.

    Args:
        T: the deadline, in slots.
        hops: the channel and the code of hop 1, and of hop 2.
        delay_profile: (t, tau) for each symbol j. The relay sends symbol j of message i in slot i +
            t, and the destination has it by slot i + t + tau.
        scheme: only a label, which == ignores.
    """

    T: int
    hops: tuple[Hop, Hop]
    delay_profile: tuple[tuple[int, int], ...]
    scheme: str = field(default="custom", compare=False)

    def __post_init__(self) -> None:
        T = integer("T", self.T, 2, MAX_T)
        hops = sequence("hops", self.hops, 2)
        if len(hops) != 2 or not all(isinstance(hop, Hop) for hop in hops):
            raise ValueError(f"hops must be two Hops, not {brief(self.hops)}")
        scheme_name(self.scheme)
        for u, hop in enumerate(hops):
            window = T - hops[1 - u].b + 1
            if hop.window != window:
                raise ValueError(
                    f"hops[{u}].window must be T - b{2 - u} + 1 = {window}, not {hop.window}"
                )
        k = hops[0].k
        if hops[1].k != k:
            raise ValueError(f"hops[1].layers must carry {k} symbols like hops[0], not {hops[1].k}")
        pairs = sequence("delay_profile", self.delay_profile, MAX_SYMBOLS)
        if len(pairs) != k:
            raise ValueError(
                f"delay_profile must have {k} pairs, one for each symbol, not {len(pairs)}"
            )
        profile = tuple(integers(f"delay_profile[{j}]", pairs[j], 2, MAX_T) for j in range(k))
        for j, pair in enumerate(profile):
            if len(pair) != 2:
                raise ValueError(f"delay_profile[{j}] must be a pair [t, tau], not {list(pair)}")
            if sum(pair) > T:
                raise ValueError(
                    f"delay_profile[{j}] must add up to at most T = {T}, not {pair[0]} + {pair[1]}"
                )
        store(self, T=T, hops=hops, delay_profile=profile)

    @property
    def k(self) -> int:
        """The number of symbols that a message is cut into."""
        return len(self.delay_profile)

    @property
    def n1(self) -> int:
        """The number of symbols in a frame of the source."""
        return self.hops[0].n

    @property
    def n2(self) -> int:
        """The number of symbols in a frame of the relay."""
        return self.hops[1].n

    @property
    def rate(self) -> Fraction:
        """k / max(n1, n2)."""
        return Fraction(self.k, max(self.n1, self.n2))

    @property
    def bound(self) -> Fraction:
        """The paper's upper bound on the rate for these channels and this deadline."""
        return min(capacity(hop.a, hop.b, hop.window - 1) for hop in self.hops)

    @cached_property
    def fingerprint(self) -> int:
        """32 bits that two nodes share when they run the same plan, whatever it is called."""
        hops = [
            [hop.a, hop.b, [[each.symbols, each.parity, each.placement] for each in hop.layers]]
            for hop in self.hops
        ]
        return fingerprint_of([self.T, hops, self.delay_profile])

    def __repr__(self) -> str:
        # GRC shows this as the value of the variable, so it stays on one line.
        first, second = self.hops
        return (
            f"<Plan {self.scheme} ({first.a}, {first.b}, {second.a}, {second.b}, T={self.T}): "
            f"k={self.k}, n1={self.n1}, n2={self.n2}, rate {self.rate}, {self.fingerprint:08x}>"
        )
