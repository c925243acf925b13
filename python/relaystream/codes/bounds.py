# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of a relay network, and the paper's limits on its rate."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from .checks import integer


class Network(NamedTuple):
    """Two DCSW channels and the deadline across both."""

    a1: int
    b1: int
    a2: int
    b2: int
    T: int

    @classmethod
    def checked(cls, a1: int, b1: int, a2: int, b2: int, T: int) -> Network:
        """Return the network, or raise ValueError if no code can exist for it."""
        a1, b1 = _channel("1", a1, b1)
        a2, b2 = _channel("2", a2, b2)
        T = integer("T", T, 0)
        if b1 + b2 > T:
            raise ValueError(
                f"T must be at least b1 + b2 = {b1 + b2}, not {T}: "
                "a message can meet a whole burst on each hop"
            )
        return cls(a1, b1, a2, b2, T)

    @property
    def windows(self) -> tuple[int, int]:
        """The window of each hop's channel, in slots."""
        return self.T - self.b2 + 1, self.T - self.b1 + 1


def _channel(hop: str, a: int, b: int) -> tuple[int, int]:
    a, b = integer(f"a{hop}", a, 1), integer(f"b{hop}", b, 1)
    if a > b:
        raise ValueError(
            f"b{hop} must be at least a{hop} = {a}, not {b}: "
            f"{a} erasures anywhere include a burst of {a}"
        )
    return a, b


def capacity(a: int, b: int, T: int) -> Fraction:
    """Return the highest rate of a code for one (a, b) DCSW channel with deadline T.

    Args:
        a: the most scattered erasures in a window.
        b: the longest burst; at least a.
        T: the deadline, in slots.

    >>> capacity(a=1, b=2, T=5)
    Fraction(5, 7)
    """
    a, b = _channel("", a, b)
    T = integer("T", T, 0)
    if b > T:
        raise ValueError(f"T must be at least b = {b}, not {T}")
    return Fraction(T - a + 1, T - a + 1 + b)


def bound(a1: int, b1: int, a2: int, b2: int, T: int) -> Fraction:
    """Return the paper's upper bound on the rate through the relay (its Theorem 1).

    Args:
        a1: the most scattered erasures in a window on hop 1.
        b1: the longest burst on hop 1; at least a1.
        a2: the most scattered erasures in a window on hop 2.
        b2: the longest burst on hop 2; at least a2.
        T: the deadline, in slots; at least b1 + b2.

    >>> bound(a1=1, b1=2, a2=1, b2=3, T=8)
    Fraction(2, 3)
    """
    a1, b1, a2, b2, T = Network.checked(a1, b1, a2, b2, T)
    return min(capacity(a1, b1, T - b2), capacity(a2, b2, T - b1))
