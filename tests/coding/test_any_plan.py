# SPDX-License-Identifier: GPL-3.0-or-later
"""On random plans of any shape, the engine delivers just what linear algebra allows."""

import functools
import random

import galois
import numpy as np
import pytest
from gnuradio import relaystream as rs
from rig import assert_sound, carry, delivered, payloads

GF = galois.GF(2**8, irreducible_poly=0x11D, compile="python-calculate")


def random_layer(rng, symbols, reach):
    offsets = [rng.randrange(reach) for _ in symbols]
    later = [rng.randrange(reach + 3) for _ in range(rng.randint(0, 4))]
    parity = [
        [rng.choice([0, 1, 1, rng.randrange(256)]) * (x <= y) for x in offsets] for y in later
    ]
    return rs.Layer(symbols, parity, offsets + later)


def random_plan(rng):
    k, T, reach = rng.randint(1, 6), rng.choice([6, 20, 100]), rng.choice([3, 8, 90, 250])
    hops = []
    for _ in range(2):
        order, cut = rng.sample(range(k), k), rng.randint(1, k)
        parts = filter(None, (order[:cut], order[cut:]))
        hops.append(rs.Hop(1, 1, T, [random_layer(rng, part, reach) for part in parts]))
    return rs.Plan(T, hops, [(rng.randint(0, T), 0) for _ in range(k)])


@functools.cache
def determined(layer, position, unknown):
    k = len(layer.symbols)
    rows = [row for q, row in enumerate(layer.parity) if k + q not in unknown]
    columns = [p for p in unknown if p < k]
    if not rows:
        return False
    equations = GF(rows)[:, columns]
    wanted = GF([[int(p == position) for p in columns]])
    return np.linalg.matrix_rank(np.vstack([equations, wanted])) == np.linalg.matrix_rank(equations)


def known(hop, erased, j, slot, deadline):
    if slot not in erased:
        return True
    (layer,) = [one for one in hop.layers if j in one.symbols]
    position = layer.symbols.index(j)
    slots = [slot - layer.placement[position] + offset for offset in layer.placement]
    unknown = tuple(p for p, at in enumerate(slots) if at in erased or at > deadline)
    return determined(layer, position, unknown)


@pytest.mark.parametrize("seed", range(60))
def test_a_message_arrives_exactly_when_its_symbols_are_determined(seed):
    rng = random.Random(seed)
    plan, count = random_plan(rng), 700
    first, second = ({s for s in range(1, count) if rng.random() < 0.08} for _ in range(2))
    sizes = rng.choice([(60,), (300,), (1000,), (60, 200, 1000)])
    sent = payloads(count, sizes, seed)
    deliveries = carry(plan, sent, first, second)
    assert_sound(deliveries, sent)
    assert set(delivered(deliveries)) == {
        i
        for i in range(count)
        if all(
            known(plan.hops[0], first, j, i, i + t)
            and known(plan.hops[1], second, j, i + t, i + plan.T)
            for j, (t, _) in enumerate(plan.delay_profile)
        )
    }
