# SPDX-License-Identifier: GPL-3.0-or-later
"""The verifier, against the engine under every admissible pattern."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import galois
import numpy as np
import pytest
from code_support import one_hop, transmit, with_layer
from gnuradio import relaystream as rs
from gnuradio.relaystream.codes.layers import patterns as layer_patterns
from rig import PAPER, admissible, payloads

GF = galois.GF(2**8, irreducible_poly=0x11D)


def assert_the_engine_fails(plan, verdict):
    assert verdict.status == "broken" and not verdict
    for erased, hop in zip(verdict.erasures, plan.hops, strict=True):
        assert admissible(erased, hop.a, hop.b, hop.window)
    messages = payloads(verdict.lost + 2 * plan.T, (1200,))
    out = transmit(plan, messages, *verdict.erasures)[2]
    assert any(m.payload is None and m.slot <= verdict.lost < m.slot + m.count for m in out)
    assert all(m.payload in (None, messages[m.slot]) for m in out if m.slot < len(messages))


NETWORKS = [PAPER, (2, 5, 3, 4, 20), (1, 4, 2, 3, 12), (3, 6, 1, 2, 15), (2, 2, 4, 6, 19)]


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("u", [0, 1])
def test_a_symbol_cut_out_of_a_parity_is_caught(network, u):
    plan = rs.design(*network)
    layer = plan.hops[u].layers[0]
    parity = np.array(layer.parity)
    parity[np.flatnonzero(parity[:, -1]), -1] = 0
    spoiled = with_layer(plan, u, 0, parity=parity)
    assert_the_engine_fails(spoiled, rs.verify(spoiled))


def test_one_coefficient_that_makes_a_minor_singular_is_caught():
    plan = rs.design(2, 3, 2, 3, 13, "sde")
    parity = np.array(plan.hops[1].layers[0].parity)
    parity[1, 0] = parity[1, 3]
    spoiled = with_layer(plan, 1, 0, parity=parity)
    verdict = rs.verify(spoiled)
    assert len(verdict.erasures[1]) == 2
    assert_the_engine_fails(spoiled, verdict)


@pytest.mark.parametrize("network", NETWORKS)
def test_spoiled_delays_are_caught(network):
    plan = rs.design(*network)
    for j, (t, tau) in list(enumerate(plan.delay_profile))[:: 1 + plan.k // 5]:
        for pair in (t - 1, tau), (plan.T - tau + 1, tau - 1):
            profile = [*plan.delay_profile[:j], pair, *plan.delay_profile[j + 1 :]]
            spoiled = replace(plan, delay_profile=profile)
            assert_the_engine_fails(spoiled, rs.verify(spoiled))


def test_a_tau_that_is_too_low_but_harmless_is_misstated():
    verdict = rs.verify(replace(rs.design(*PAPER), delay_profile=((4, 2), (2, 6))))
    assert (verdict.status, verdict.lost, bool(verdict)) == ("misstated", None, False)
    assert "symbol 0 is allowed a delay of 2 on hop 2" in verdict.reason


def test_the_relay_without_the_flip_misses_the_deadline():
    plan = with_layer(rs.design(*PAPER), 1, 0, symbols=(0, 1))
    unflipped = replace(plan, delay_profile=((4, 4), (2, 3)))
    assert_the_engine_fails(unflipped, rs.verify(unflipped))


def test_random_layers_get_the_engines_verdict():
    """Sparse matrices, shared slots, and codewords that are longer than the window."""
    rng, seen = random.Random(1), Counter()
    while seen["proved", True] < 15:
        k, r, b = rng.randint(1, 3), rng.randint(2, 5), rng.randint(1, 3)
        slots = [rng.randrange(5) for _ in range(k)] + [rng.randrange(1, 9) for _ in range(r)]
        parity = [
            [rng.choice([0, 1, 1, 2, 3]) * (slots[p] <= slots[k + i]) for p in range(k)]
            for i in range(r)
        ]
        delays = [rng.randint(b, 5) for _ in range(k)]
        plan = one_hop(parity, slots, rng.randint(1, min(b, 2)), b, delays)
        verdict, hop = rs.verify(plan), plan.hops[0]
        seen[verdict.status, max(slots) - min(slots) >= hop.window] += 1
        if not verdict:
            assert_the_engine_fails(plan, verdict)
            continue
        messages = payloads(12, (40,))
        for count in range(1, len(set(slots)) + 1):
            for erased in combinations(set(slots), count):
                if admissible(erased, hop.a, hop.b, hop.window):
                    assert [m.payload for m in transmit(plan, messages, erased)[2]] == messages
    assert seen["broken", True] > 15


def test_only_matrices_whose_minors_are_all_invertible_pass_for_cauchy():
    rng, passed = np.random.default_rng(1), 0
    for _ in range(150):
        # Few points, so that they often repeat.
        x, y = GF(rng.integers(0, 6, (3, 1))), GF(rng.integers(6, 14, 3))
        matrix = GF(rng.integers(1, 256, (3, 1))) * GF(rng.integers(1, 256, 3)) / (x + y)
        sound = len(np.unique(x)) == len(np.unique(y)) == 3
        assert layer_patterns._is_cauchy(np.array(matrix)) == sound
        passed += sound
        matrix[2, 2] = matrix[2, 1] * matrix[1, 2] / matrix[1, 1]
        assert not layer_patterns._is_cauchy(np.array(matrix))
    assert passed


def test_a_large_mds_layer_is_proved_and_a_spoiled_one_is_broken():
    plan = rs.design(20, 20, 20, 20, 100, "sde")
    assert plan.k > 50 and rs.verify(plan)
    parity = np.array(plan.hops[0].layers[0].parity)
    parity[7, 11] ^= 1
    spoiled = with_layer(plan, 0, 0, parity=parity)
    assert_the_engine_fails(spoiled, rs.verify(spoiled))


def test_repetition_does_not_hide_a_missing_parity():
    plan = rs.design(20, 40, 20, 40, 80)
    layer = plan.hops[1].layers[0]
    placement = layer.placement[: layer.k] + layer.placement[layer.k + 1 :]
    spoiled = with_layer(plan, 1, 0, parity=layer.parity[1:], placement=placement)
    assert_the_engine_fails(spoiled, rs.verify(spoiled))


def test_too_many_patterns_are_undecided_and_never_proved():
    # Thirty random parities for fifteen erasures: surely sound, but with no structure to see.
    parity = np.random.default_rng(1).integers(1, 256, (30, 30))
    verdict = rs.verify(one_hop(parity, range(60), 15, 15, [59 - p for p in range(30)]))
    assert verdict.status == "undecided" and not verdict
    assert "hops[0].layers[0]" in verdict.reason


def test_verify_wants_a_plan():
    with pytest.raises(ValueError, match="plan must be a Plan"):
        rs.verify("plan.json")
