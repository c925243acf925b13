# SPDX-License-Identifier: GPL-3.0-or-later
"""The registry of constructions, and `design`, which checks the arguments for all of them."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from ..bounds import Network
from ..checks import MAX_SYMBOLS, MAX_T, brief, integer
from . import layered, message_wise, sde
from .plan import Plan

# Nodes design their plans apart, so what a name returns never changes once it is released.
SCHEMES: dict[str, Callable[[Network, int], Plan]] = {
    "layered": layered.construct,
    "sde": sde.construct,
    "message-wise": message_wise.construct,
}


def design(
    a1: int,
    b1: int,
    a2: int,
    b2: int,
    T: int,
    scheme: str = "layered",
    max_symbols: int | None = None,
) -> Plan:
    """Return a plan that delivers every message within T slots across two DCSW channels.

    The same arguments always give the same plan. A ValueError says why there is none.

    Args:
        a1: the most scattered erasures in a window on hop 1.
        b1: the longest burst on hop 1; at least a1.
        a2: the most scattered erasures in a window on hop 2.
        b2: the longest burst on hop 2; at least a2.
        T: the deadline, in slots, from b1 + b2 to 100.
        scheme: "layered" (the highest rate), "sde" (the paper's) or "message-wise" (the classic
            relay).
        max_symbols: a limit on k, the symbols in a message. By default, the larger of 32 and T.

    >>> plan = design(a1=1, b1=2, a2=1, b2=3, T=8)
    >>> plan.rate, plan.delay_profile
    (Fraction(2, 3), ((4, 3), (2, 6)))
    """
    network = Network.checked(a1, b1, a2, b2, T)
    integer("b1 + b2, the least T,", network.b1 + network.b2, 2, MAX_T)
    integer("T", network.T, 2, MAX_T)
    if not isinstance(scheme, str) or scheme not in SCHEMES:
        names = ", ".join(map(repr, SCHEMES))
        raise ValueError(f"scheme must be one of {names}, not {brief(scheme)}")
    if max_symbols is None:
        max_symbols = max(32, network.T)
    return _construct(scheme, network, integer("max_symbols", max_symbols, 1, MAX_SYMBOLS))


@lru_cache(maxsize=1024)
def _construct(scheme: str, network: Network, max_symbols: int) -> Plan:
    # GRC evaluates every variable at every edit.
    return SCHEMES[scheme](network, max_symbols)
