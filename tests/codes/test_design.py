# SPDX-License-Identifier: GPL-3.0-or-later
"""design(): its rates, its rules, its errors, and its plans through the engine."""

import pickle
import random
import re
import subprocess
import sys
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from code_support import GOLDEN, dense_erasures, networks, one_hop, read_rows, transmit
from gnuradio import relaystream as rs
from gnuradio.relaystream.codes.layers import diagonal, mixing
from gnuradio.relaystream.codes.layers.catalogue import Catalogue
from hypothesis import example, given, settings
from hypothesis import strategies as st
from rig import PAPER, payloads


def test_a_sample_of_the_table_is_reached_and_proved(shared):
    for network, row in random.Random(1).sample(read_rows(shared / "rates.csv"), 200):
        plan, classic = rs.design(*network), rs.design(*network, "message-wise", 255)
        assert Fraction(row["layered"]) <= plan.rate <= Fraction(row["bound"]), network
        assert classic.rate == Fraction(row["message_wise"]), network
        assert rs.verify(plan) and rs.verify(classic), network


def test_golden_fingerprints():
    """Nodes on different releases must agree: a plan that changes needs a new scheme name."""
    for network, row in read_rows(GOLDEN / "fingerprints.csv"):
        plan = rs.design(*network, row["scheme"], int(row["max_symbols"] or 0) or None)
        assert (str(plan.rate), f"{plan.fingerprint:08x}") == (row["rate"], row["fingerprint"]), row


@settings(max_examples=40)
@given(networks(most_b=10, most_T=100))
@example((50, 50, 50, 50, 100))
@example((1, 99, 1, 1, 100))
@example((1, 1, 1, 1, 100))
@example((3, 40, 20, 30, 100))
def test_layered_is_proved_and_at_least_as_good_as_the_others(network):
    plan = rs.design(*network)
    assert rs.verify(plan)
    assert rs.design(*network, "message-wise").rate <= plan.rate <= plan.bound == rs.bound(*network)
    assert plan.k <= max(32, plan.T)
    a1, b1, a2, b2, T = network
    if max(a1, a2, b1) + max(a1, a2, b2) <= T:
        paper = rs.design(*network, "sde")
        assert plan.rate > paper.rate or plan.fingerprint == paper.fingerprint


@settings(max_examples=80)
@given(networks(), st.sampled_from(["layered", "message-wise"]), st.integers(0, 2**16))
@example((2, 5, 3, 4, 20), "layered", 0)
@example((3, 24, 2, 9, 90), "layered", 0)
@example((9, 20, 1, 2, 22), "layered", 0)
def test_the_guarantee_holds_through_the_engine(network, scheme, seed):
    plan, rng = rs.design(*network, scheme), random.Random(seed)
    messages = [rng.randbytes(rng.choice([0, 1, 77, 200, 200, 200])) for _ in range(8 * plan.T)]
    erased = [dense_erasures(hop, 9 * plan.T, rng) for hop in plan.hops]
    _, _, out = transmit(plan, messages, *erased)
    assert [message.payload for message in out] == messages
    assert max(message.delay for message in out) <= plan.T


def test_layered_plans_use_layers_that_are_not_mds():
    layers = [layer for hop in rs.design(2, 5, 3, 4, 20).hops for layer in hop.layers]
    assert any(0 in row for layer in layers for row in layer.parity)


@pytest.mark.parametrize(("a", "b"), [(a, b) for b in range(2, 8) for a in range(1, min(b, 5))])
def test_diagonal_layers_keep_the_delays_that_they_promise(a, b):
    for D in range(b, 2 * b + 4):
        for fast in diagonal.tails(a, b, D):
            delays, parity = diagonal.delays(a, b, D, fast), diagonal.parity(a, b, D, fast)
            plan = one_hop(parity, range(D + 1 + b - a), a, b, delays)
            assert max(delays) == D and Fraction(plan.k, plan.n1) == rs.capacity(a, b, D)
            assert rs.verify(plan), (D, fast)


@pytest.mark.parametrize("network", [(1, 2, 1, 3, 6), (2, 3, 1, 3, 8), (2, 4, 1, 3, 9)])
def test_the_search_agrees_with_trying_every_mix(network):
    a1, b1, a2, b2, T = network
    most = 7

    def mixes(a, b, longest):
        kinds = Catalogue(a, b, longest).kinds
        # The rates here are above 2/5, so more parities than this cannot pay.
        budget = 3 * most // 2
        for count in range(1, budget // a + 1):
            for mix in combinations_with_replacement(kinds, count):
                if (cost := sum(kind.cost for kind in mix)) <= budget:
                    yield cost, sorted(delay for kind in mix for delay in kind.delays)

    ranks = []
    for (r1, t), (r2, tau) in product(mixes(a1, b1, T - b2), mixes(a2, b2, T - b1)):
        for k in range(min(most, len(t), len(tau)), 0, -1):
            if all(t[j] + tau[k - 1 - j] <= T for j in range(k)):
                ranks.append((-Fraction(k, k + max(r1, r2)), k, 2 * k + r1 + r2))
                break
    plan = rs.design(*network, max_symbols=most)
    assert plan.rate > max(Fraction(2, 5), rs.design(*network, "sde", most).rate)
    assert (-plan.rate, plan.k, plan.n1 + plan.n2) == min(ranks)


def test_a_long_burst_and_many_erasures_at_the_least_deadline_meet_the_bound():
    plan = rs.design(20, 40, 20, 40, 80)
    assert plan.rate == plan.bound == Fraction(21, 61)
    assert rs.verify(plan)


def test_a_search_cut_short_still_gives_a_sound_plan(monkeypatch):
    network = (3, 4, 2, 6, 14)
    full = rs.design(*network)
    monkeypatch.setattr(mixing, "MAX_STEPS", 20)
    plan = rs.codes.SCHEMES["layered"](rs.codes.bounds.Network(*network), 32)
    assert rs.design(*network, "sde").rate <= plan.rate < full.rate
    assert rs.verify(plan)


@pytest.mark.parametrize("scheme", ["layered", "sde", "message-wise"])
def test_max_symbols_limits_k(scheme):
    plans = [rs.design(2, 4, 1, 3, 19, scheme, most) for most in (1, 2, 5, 16, 64)]
    assert [plan.rate for plan in plans] == sorted(plan.rate for plan in plans)
    assert plans[0].k == 1 and plans[2].k <= 5 and all(map(rs.verify, plans))


def test_message_wise_forwards_a_message_whole():
    plan = rs.design(2, 4, 1, 3, 15, "message-wise")
    (t,) = {t for t, _ in plan.delay_profile}
    assert {message.delay for message in transmit(plan, payloads(5, (300,)))[2]} == {t}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"T": 4}, "T must be at least b1 + b2 = 5, not 4"),
        ({"T": 101}, "T must be at most 100, not 101"),
        ({"b1": 99, "T": 200}, "b1 + b2, the least T, must be at most 100, not 102"),
        ({"a1": 0}, "a1 must be at least 1, not 0"),
        ({"a2": 4}, "b2 must be at least a2 = 4, not 3"),
        ({"a1": True}, "a1 must be a whole number, not True"),
        ({"a1": np.True_}, "a1 must be a whole number"),
        ({"T": 8.5}, "T must be a whole number, not 8.5"),
        ({"T": float("inf")}, "T must be a whole number, not inf"),
        ({"T": float("nan")}, "T must be a whole number, not nan"),
        ({"T": "8"}, "T must be a whole number, not '8'"),
        ({"T": None}, "T must be a whole number, not None"),
        ({"scheme": "SDE"}, "scheme must be one of 'layered', 'sde', 'message-wise', not 'SDE'"),
        ({"scheme": []}, "scheme must be one of"),
        ({"max_symbols": 0}, "max_symbols must be at least 1, not 0"),
        ({"max_symbols": 256}, "max_symbols must be at most 255, not 256"),
        ({"a2": 3, "T": 5, "scheme": "sde"}, "T must be at least 6; scheme 'layered' has a code"),
    ],
)
def test_errors_name_the_argument_the_bound_and_the_value(changes, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        rs.design(**{"a1": 1, "b1": 2, "a2": 1, "b2": 3, "T": 8, **changes})


def test_whole_numbers_of_any_type_give_the_cached_plan():
    plan = rs.design(np.int8(1), np.uint64(2), 1.0, np.float32(3), Fraction(8))
    assert plan is rs.design(*PAPER)
    assert type(plan.T) is int


def test_plans_can_be_hashed_and_pickled():
    plan = rs.design(2, 5, 3, 4, 20)
    assert {plan: 1}[pickle.loads(pickle.dumps(plan))] == 1


def test_designing_prints_nothing_and_imports_nothing_heavy():
    script = (
        "import sys; from gnuradio import relaystream as rs; rs.design(2, 5, 3, 4, 20);"
        "assert not {'galois', 'scipy', 'numba', 'matplotlib'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
