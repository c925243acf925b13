# SPDX-License-Identifier: GPL-3.0-or-later
"""An end-to-end plan as plain data: one convolutional code, which relays only patch."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from ..checks import MAX_T, integer, integers, scheme_name, sequence, store
from ..planfile import StoredPlan, check_fields, fingerprint_of

MAX_FRAME_SYMBOLS = 128
# The destination's equations grow with the square of k * T.
MAX_SYMBOLS_IN_DEADLINE = 2048

Term = tuple[int, int, int]
_FILE_FIELDS = ("scheme", "T", "k", "a", "b", "patch_window", "parities")


def most_symbols(T: int) -> int:
    """The largest k of an end-to-end plan with this deadline."""
    return min(MAX_SYMBOLS_IN_DEADLINE // T, MAX_FRAME_SYMBOLS - 1)


@dataclass(frozen=True, repr=False)
class EndToEndPlan(StoredPlan):
    """A code that has the whole deadline, for any number of relays or none.

    The source's frame holds the k symbols of its message, then the parities. A relay forwards each
    frame as it is, and sends a patch in a slot whose frame it missed.

    Args:
        T: the deadline, in slots.
        k: the number of symbols that a message is cut into.
        parities: each parity as its terms. The term (age, j, c) is c times symbol j of the message
            that is `age` slots old, in GF(2^8) with the polynomial 0x11D.
        patch_window: a patch mixes the frames of this many slots. With 0, relays only forward.
        a: with b, what the plan claims: every message arrives if, in each window of T + 1 slots,
            the hops together erase at most a slots, or one burst of up to b. 0 claims nothing.
        b: see a.
        scheme: only a label, which == ignores.
    """

    T: int
    k: int
    parities: tuple[tuple[Term, ...], ...]
    patch_window: int
    a: int = 0
    b: int = 0
    scheme: str = field(default="custom", compare=False)

    _version: ClassVar[int] = 2

    def __post_init__(self) -> None:
        T = integer("T", self.T, 2, MAX_T)
        k = integer(f"k, at T = {T},", self.k, 1, most_symbols(T))
        b = integer("b", self.b, 0, T)
        rows = sequence("parities", self.parities, MAX_FRAME_SYMBOLS - k)
        store(
            self,
            T=T,
            k=k,
            parities=tuple(_terms(f"parities[{q}]", row, T, k) for q, row in enumerate(rows)),
            patch_window=integer("patch_window", self.patch_window, 0, T),
            a=integer("a", self.a, min(b, 1), b),
            b=b,
            scheme=scheme_name(self.scheme),
        )

    @property
    def n(self) -> int:
        """The number of symbols in a frame, on every hop."""
        return self.k + len(self.parities)

    @property
    def rate(self) -> Fraction:
        """k / n."""
        return Fraction(self.k, self.n)

    @cached_property
    def window(self) -> int:
        """The age, in slots, of the oldest message that a parity covers."""
        return max((age for terms in self.parities for age, _, _ in terms), default=0)

    @cached_property
    def fingerprint(self) -> int:
        """32 bits that two nodes share when they run the same plan, whatever it is called."""
        return fingerprint_of([self.T, self.k, self.parities, self.patch_window, self.a, self.b])

    def __repr__(self) -> str:
        code = f"a={self.a}, b={self.b}" if self.b else f"window={self.window}"
        return (
            f"<Plan {self.scheme} ({code}, T={self.T}): k={self.k}, n={self.n}, "
            f"rate {self.rate}, {self.fingerprint:08x}>"
        )

    def _to_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _FILE_FIELDS}

    @staticmethod
    def _from_fields(top: dict[str, Any]) -> EndToEndPlan:
        if "hops" in top:
            raise ValueError("version must be 1, not 2, in a plan that has hops")
        required = ("format", "version", "T", "k", "patch_window", "parities")
        check_fields("", top, required, ("scheme", "a", "b"))
        return EndToEndPlan(**{name: top[name] for name in _FILE_FIELDS if name in top})


def _terms(name: str, row: object, T: int, k: int) -> tuple[Term, ...]:
    """One parity's terms, checked and in order."""
    terms: dict[tuple[int, int], int] = {}
    for i, entry in enumerate(sequence(name, row, (T + 1) * k)):
        term = integers(f"{name}[{i}]", entry, 3, 255)
        if len(term) != 3:
            raise ValueError(f"{name}[{i}] must be [age, symbol, coefficient], not {list(term)}")
        age, j, coefficient = term
        if age > T or j >= k or coefficient == 0:
            raise ValueError(
                f"{name}[{i}] must have an age of at most T = {T}, a symbol below k = {k} and a "
                f"coefficient above 0, not {list(term)}"
            )
        if (age, j) in terms:
            raise ValueError(f"{name} has two terms for symbol {j} at age {age}")
        terms[age, j] = coefficient
    return tuple((*place, coefficient) for place, coefficient in sorted(terms.items()))
