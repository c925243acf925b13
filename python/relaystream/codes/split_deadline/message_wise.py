# SPDX-License-Identifier: GPL-3.0-or-later
"""Scheme `message-wise`: the classic relay, which decodes a whole message before it forwards."""

from __future__ import annotations

from fractions import Fraction

from ..bounds import Network, capacity
from ..layers.catalogue import Catalogue, assemble
from ..layers.mixing import Mix, best_mix
from .plan import Plan


def construct(network: Network, max_symbols: int) -> Plan:
    """Return the best plan over all splits of T between the hops; of equals, the least on hop 1."""
    a1, b1, a2, b2, T = network
    ceilings = {
        split: min(capacity(a1, b1, split), capacity(a2, b2, T - split))
        for split in range(b1, T - b2 + 1)
    }
    rate = Fraction(1, 1 + max(a1, a2))
    found: list[tuple[Mix, int, tuple[Catalogue, Catalogue]]] = []
    for split in sorted(ceilings, key=ceilings.__getitem__, reverse=True):
        if ceilings[split] < rate:
            break
        catalogues = Catalogue(a1, b1, split), Catalogue(a2, b2, T - split)
        if mix := best_mix(catalogues, [(split, -1), (-1, T - split)], max_symbols, rate):
            found.append((mix, split, catalogues))
            rate = mix.rate
    mix, _, catalogues = min(found, key=lambda each: (each[0].rank, each[1]))
    w1, w2 = network.windows
    first, t = assemble(catalogues[0], w1, mix.layers[0], range(mix.k)[::-1])
    second, tau = assemble(catalogues[1], w2, mix.layers[1], range(mix.k)[::-1])
    profile = tuple((max(t.values()), tau[j]) for j in range(mix.k))
    return Plan(T, (first, second), profile, "message-wise")
