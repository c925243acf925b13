# SPDX-License-Identifier: GPL-3.0-or-later
"""The three parts of the guarantee, through the real engine."""

import random

import pytest
from code_support import networks
from gnuradio import relaystream as rs
from hypothesis import given, settings
from hypothesis import strategies as st
from rig import (
    PAPER,
    admissible,
    assert_complete,
    assert_sound,
    carry,
    dcsw_slots,
    delivered,
    erase,
    feed,
    payloads,
    slots_of,
    source_frames,
)

MIXED = (0, 1, 2, 7, 63, 64, 65, 300, 1499, 1500)
PLANS = [
    (*PAPER, "sde"),
    (2, 3, 1, 2, 9, "layered"),
    (2, 5, 3, 4, 16, "layered"),
    (1, 3, 2, 2, 11, "message-wise"),
    (1, 1, 1, 1, 2, "sde"),
]
plans = pytest.mark.parametrize("arguments", PLANS, ids=str)


def any_plan():
    schemes = st.sampled_from(["layered", "message-wise"])
    return st.builds(lambda network, scheme: rs.design(*network, scheme), networks(5, 16), schemes)


def every_pattern(hop, start):
    span = 1 + max(max(layer.placement) for layer in hop.layers)
    patterns = [()]
    for slot in range(start, start + span):
        longer = [(*pattern, slot) for pattern in patterns]
        patterns += [one for one in longer if admissible(one, hop.a, hop.b, hop.window)]
    return patterns


@pytest.mark.parametrize("markers", [True, False])
@pytest.mark.parametrize("start", [0, 9])
@pytest.mark.parametrize(
    "arguments", [(*PAPER, "sde"), (2, 3, 1, 2, 7, "layered"), (2, 2, 2, 3, 7, "sde")], ids=str
)
def test_every_admissible_pair_of_patterns_over_a_codeword(arguments, start, markers):
    plan = rs.design(*arguments)
    sent = payloads(start + 12, sizes=(0, 5, 30))
    frames = source_frames(plan, sent)
    seconds = every_pattern(plan.hops[1], start and start + 2)
    assert len(seconds) >= 10
    # Erasures change only the sizes of the relay's symbols, so few outputs are distinct.
    outputs = {
        tuple(feed(rs.codec.Relay(plan), erase(frames, first, markers)))
        for first in every_pattern(plan.hops[0], start)
    }
    for relayed in outputs:
        for second in seconds:
            arrived = erase(relayed, second, markers)
            assert_complete(feed(rs.codec.Destination(plan), arrived), sent)


@settings(max_examples=60)
@given(any_plan(), st.integers(0, 2**32), st.booleans(), st.booleans())
def test_admissible_erasures_on_both_hops_lose_nothing(plan, seed, worst_case, markers):
    rng = random.Random(seed)
    sent = [None if rng.random() < 0.1 else one for one in payloads(200, MIXED, seed)]
    erased = dcsw_slots(plan, 300, seed, probability=0.6, worst_case=worst_case)
    assert_complete(carry(plan, sent, *erased, markers=markers), sent)


@settings(max_examples=40)
@given(any_plan(), st.integers(0, 2**32), st.sampled_from([0.1, 0.3, 0.6]), st.booleans())
def test_beyond_the_model_each_message_is_exact_or_reported(plan, seed, loss, markers):
    sent = payloads(300, MIXED, seed)
    erased = [slots_of(rs.channels.Independent(loss, seed + u), 290) for u in (0, 1)]
    deliveries = carry(plan, sent, *erased, markers=markers)
    assert_sound(deliveries, sent)
    assert [one.slot for one in deliveries] == list(range(300))


@plans
@pytest.mark.parametrize("markers", [True, False])
def test_the_guarantee_returns_within_2T_slots(arguments, markers):
    plan = rs.design(*arguments)
    sent = payloads(300)
    for seed in range(10):
        wild = [slots_of(rs.channels.Independent(0.7, seed + u), 100) for u in (0, 10)]
        tame = dcsw_slots(plan, 300, seed, worst_case=True)
        erased = [one + [100 + slot for slot in two] for one, two in zip(wild, tame, strict=True)]
        arrived = delivered(carry(plan, sent, *erased, markers=markers))
        assert len(arrived) < 300
        assert all(arrived.get(slot) == sent[slot] for slot in range(100 + 2 * plan.T, 300))


@plans
def test_which_messages_are_lost_depends_on_neither_data_nor_markers(arguments):
    plan = rs.design(*arguments)
    erased = [slots_of(rs.channels.Independent(0.12, u), 600) for u in (0, 1)]
    runs = [
        set(delivered(carry(plan, sent, *erased, markers=markers)))
        for sent in (payloads(600, (200,)), [bytes(200)] * 600)
        for markers in (True, False)
    ]
    assert len(runs[0]) < 600
    assert runs == [runs[0]] * 4


def test_a_message_is_delivered_in_the_slot_that_completes_it():
    plan = rs.design(*PAPER)
    source, relay = rs.codec.Source(plan), rs.codec.Relay(plan)
    destination = rs.codec.Destination(plan)
    for slot in range(20):
        (frame,) = relay.push(source.push(b"x"))
        arrived = [(one.slot, one.delay, one.recovered) for one in destination.push(frame)]
        assert arrived == ([(slot - 4, 4, False)] if slot >= 4 else [])


def test_a_hand_written_plan_with_an_unusual_shape_runs():
    # Two symbols in one slot, a parity before a symbol that it skips, and a parity of nothing.
    first = rs.Layer(
        symbols=(2, 0, 1),
        parity=((1, 1, 0), (1, 2, 0), (0, 0, 7), (0, 0, 0)),
        placement=(0, 0, 3, 1, 1, 4, 4),
    )
    second = [rs.Layer(symbols=(j,), parity=((3,),), placement=(j, j + 1)) for j in range(3)]
    hops = (rs.Hop(1, 1, 4, (first,)), rs.Hop(1, 1, 4, tuple(second)))
    plan = rs.Plan(T=4, hops=hops, delay_profile=((1, 1), (3, 1), (2, 1)))
    sent = payloads(200, MIXED)
    assert_complete(carry(plan, sent, *dcsw_slots(plan, 220, worst_case=True)), sent)


def test_the_cache_of_solutions_can_fill_and_start_again():
    plan = rs.design(6, 6, 6, 6, 60, "sde")
    models = [rs.channels.Dcsw(6, 6, 55, probability=0.1, seed=u) for u in (0, 1)]
    simulator = rs.codec.Simulator(plan, *models)
    fates = [*simulator.run(8000), *simulator.finish()]
    assert len(fates) == 8000
    assert simulator.LOST not in fates
