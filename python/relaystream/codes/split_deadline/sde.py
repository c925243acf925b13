# SPDX-License-Identifier: GPL-3.0-or-later
"""Scheme `sde`: the paper's Construction 1, staggered diagonal embedding of one MDS code a hop."""

from __future__ import annotations

from ..bounds import Network
from ..checks import MAX_T
from ..field import as_rows, mds_parity
from ..layers.layer import Hop, Layer, staggered_placement
from .plan import Plan


def delay_profile(network: Network, k: int) -> tuple[tuple[int, int], ...]:
    """Return (t, tau) for each of k symbols, when the relay flips their order."""
    a = max(network.a1, network.a2)
    first, second = (staggered_placement(k + a, a, max(b, a)) for b in (network.b1, network.b2))
    return tuple((first[-1] - first[j], second[-1] - second[k - 1 - j]) for j in range(k))


def symbol_count(network: Network, max_symbols: int) -> int:
    """Return the paper's k, lowered until the delay profile meets T; 0 if none does.

    The paper proves its k only under the conditions of its Theorem 2.
    """
    a = max(network.a1, network.a2)
    short, long = sorted(max(b, a) for b in (network.b1, network.b2))
    for k in range(min(a * (network.T - short - a + 1) // long, max_symbols), 0, -1):
        if all(t + tau <= network.T for t, tau in delay_profile(network, k)):
            return k
    return 0


def construct(network: Network, max_symbols: int) -> Plan:
    """Return the paper's plan."""
    a1, b1, a2, b2, T = network
    a = max(a1, a2)
    k = symbol_count(network, max_symbols)
    if k == 0:
        least = max(b1, a) + max(b2, a)
        raise ValueError(
            f"scheme 'sde' has no code for T = {T}: it protects both hops against {a} erasures, "
            f"so T must be at least {least}{f' (the limit is {MAX_T})' if least > MAX_T else ''}; "
            f"scheme 'layered' has a code for T = {T}"
        )
    parity, order = as_rows(mds_parity(k, a)), tuple(range(k))
    first = Layer(order, parity, staggered_placement(k + a, a, max(b1, a)))
    second = Layer(order[::-1], parity, staggered_placement(k + a, a, max(b2, a)))
    w1, w2 = network.windows
    hops = Hop(a1, b1, w1, (first,)), Hop(a2, b2, w2, (second,))
    return Plan(T, hops, delay_profile(network, k), "sde")
