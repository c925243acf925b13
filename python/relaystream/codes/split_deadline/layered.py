# SPDX-License-Identifier: GPL-3.0-or-later
"""Scheme `layered`: a mix of layers on each hop, chosen so that the two hops' delays interlock."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..bounds import Network, bound
from ..layers.catalogue import Catalogue, assemble
from ..layers.mixing import best_mix
from . import sde
from .plan import Plan


def construct(network: Network, max_symbols: int) -> Plan:
    """Return the plan with the highest rate; the paper's own wherever nothing beats it."""
    a1, b1, a2, b2, T = network
    a, k = max(a1, a2), sde.symbol_count(network, max_symbols)
    paper = Fraction(k, k + a)
    mix = None
    if paper < bound(*network):
        catalogues = Catalogue(a1, b1, T - b2), Catalogue(a2, b2, T - b1)
        # Pairing the slowest t with the fastest tau, and so on, meets T just when these cuts hold.
        cuts = [(d, T - 1 - d) for d in range(b1 - 1, T - b2 + 1)]
        # The rate 1 / (1 + a) is always possible, by repeating one symbol a times.
        mix = best_mix(catalogues, cuts, max_symbols, max(paper, Fraction(1, 1 + a)))
    if mix is None or mix.rate == paper:
        return replace(sde.construct(network, max_symbols), scheme="layered")
    w1, w2 = network.windows
    first, t = assemble(catalogues[0], w1, mix.layers[0], range(mix.k)[::-1])
    second, tau = assemble(catalogues[1], w2, mix.layers[1], range(mix.k))
    return Plan(T, (first, second), tuple((t[j], tau[j]) for j in range(mix.k)), "layered")
