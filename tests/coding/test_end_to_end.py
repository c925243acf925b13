# SPDX-License-Identifier: GPL-3.0-or-later
"""End-to-end plans through the real nodes, over any number of hops."""

import dataclasses
import doctest
import random

import numpy as np
import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.reference import end_to_end as reference
from rig import (
    admissible,
    assert_complete,
    assert_sound,
    carry_over,
    deal,
    delivered,
    draw_end_to_end,
    erase,
    feed,
    forge,
    payloads,
    slot_of,
    slots_of,
    source_frames,
)

MIXED = (0, 1, 7, 63, 64, 65, 300, 1500)


def draw_any_plan(rng):
    """Either construction, or parities of any shape."""
    T = rng.randint(2, 9)
    kind, window = rng.randrange(3), rng.randint(0, T)
    if kind == 0:
        b = rng.randint(1, T)
        return rs.design_end_to_end(rng.randint(1, min(b, 3)), b, T, window, max_symbols=3)
    if kind == 1:
        return rs.design_sliding(
            rng.choice(["1/3", "1/2", "2/3", "3/5"]), T, rng.randint(1, T), window
        )
    k = rng.randint(1, 3)
    places = [(age, j) for age in range(T + 1) for j in range(k)]
    parities = [
        [(*place, rng.choice([1, 2, 99])) for place in rng.sample(places, rng.randint(0, 3))]
        for _ in range(rng.randint(0, 3))
    ]
    return rs.EndToEndPlan(T, k, parities, window)


def draw_losses(rng, hops, count):
    loss = rng.choice([0.1, 0.25, 0.5]) / hops**0.5
    return [{slot for slot in range(1, count) if rng.random() < loss} for _ in range(hops)]


@pytest.mark.parametrize("seed", range(150))
def test_the_guarantee_holds_however_the_erasures_are_dealt_among_the_hops(seed):
    rng = random.Random(seed)
    plan = draw_end_to_end(rng)
    assert rs.verify(plan).survives == (plan.a, plan.b)
    model = rs.channels.Dcsw(plan.a, plan.b, plan.T + 1, rng.random(), seed, rng.random() < 0.5)
    sent = [None if rng.random() < 0.1 else one for one in payloads(150, MIXED, seed)]
    hops = deal(rng, slots_of(model, 250), rng.randint(1, 4))
    deliveries = carry_over(plan, sent, hops, markers=rng.random() < 0.5)
    assert_complete(deliveries, sent)
    assert max(one.delay for one in deliveries) <= plan.T


@pytest.mark.parametrize("hops", [1, 2, 5])
def test_with_no_loss_the_delay_is_zero_and_frames_go_on_unchanged(hops):
    plan, sent = rs.design_sliding("2/3", 12), payloads(50, MIXED)
    deliveries = carry_over(plan, sent, [()] * hops)
    assert [(one.delay, one.recovered) for one in deliveries] == [(0, False)] * 50
    frames = source_frames(plan, sent)
    assert feed(rs.codec.Relay(plan), frames) == frames


@pytest.mark.parametrize("seed", range(40))
def test_the_engine_recovers_exactly_what_linear_algebra_determines(seed):
    rng = random.Random(seed)
    plan, count = draw_any_plan(rng), 36
    hops = draw_losses(rng, rng.randint(1, 4), count)
    frames = reference.source(plan, count + plan.T)
    for erased in hops[:-1]:
        frames = reference.relay(plan, reference.erase(frames, erased))
    expected = reference.delivered(plan, reference.erase(frames, hops[-1]))
    sent = payloads(count, rng.choice([(40,), MIXED]), seed)
    deliveries = carry_over(plan, sent, hops)
    assert_sound(deliveries, sent)
    assert set(delivered(deliveries)) == expected
    assert [one.slot for one in deliveries] == list(range(count))


def test_frames_and_patches_are_the_references_byte_for_byte():
    plan, erased = rs.design_sliding("2/3", 6, 4, 5), {3, 8, 9, 15}
    frames = source_frames(plan, payloads(20, (10,)))[:20]
    symbols = [list(one) for frame in frames for one in rs.codec.symbols(plan, frame)[: plan.k]]
    expected = reference.relay(plan, reference.erase(reference.source(plan, 20), erased))
    for ours, theirs in zip(
        feed(rs.codec.Relay(plan), erase(frames, erased)), expected, strict=True
    ):
        found = [list(one.ljust(8, b"\0")) for one in rs.codec.symbols(plan, ours)]
        assert np.array_equal(found, theirs.rows @ reference.GF(symbols))
        assert len(ours) <= rs.codec.frame_size(plan, 10, 2)
    assert doctest.testmod(reference).failed == 0


def test_a_patch_never_loses_a_message_that_forwarding_alone_delivers():
    gained = 0
    for seed in range(150):
        rng = random.Random(seed)
        plan, sent = draw_any_plan(rng), payloads(300, MIXED, seed)
        hops, markers = draw_losses(rng, rng.randint(2, 4), 300), rng.random() < 0.5
        patched = set(delivered(carry_over(plan, sent, hops, markers)))
        forwarded = set(delivered(carry_over(plan, sent, [set().union(*hops)], markers)))
        assert patched >= forwarded, seed
        plain = dataclasses.replace(plan, patch_window=0)
        assert set(delivered(carry_over(plain, sent, hops, markers))) == forwarded, seed
        gained += len(patched - forwarded)
    assert gained > 500


def test_a_destination_uses_what_it_overhears_and_ignores_repeats():
    plan, sent = rs.design_sliding("2/3", 8), payloads(300)
    first, second, direct = (slots_of(rs.channels.Independent(0.25, u), 290) for u in range(3))
    arrived = {}
    for overhears in False, True:
        relay, destination, deliveries = rs.codec.Relay(plan), rs.codec.Destination(plan), []
        for slot, frame in enumerate(source_frames(plan, sent)):
            relayed = relay.push(None if slot in first else frame)
            assert feed(relay, relayed) == []  # it hears itself
            heard = [frame] * (overhears and slot not in direct)
            deliveries += feed(
                destination, heard + [x for x in relayed if slot_of(x) not in second]
            )
        assert_sound(deliveries, sent)
        arrived[overhears] = set(delivered(deliveries))
    assert len(arrived[False]) < 280 and len(arrived[True]) == 300
    assert destination.counters()["duplicate"] > 100


@pytest.mark.parametrize("seed", range(20))
def test_frames_and_patches_in_any_order_give_nothing_wrong(seed):
    rng = random.Random(seed)
    plan, sent = draw_any_plan(rng), payloads(200, MIXED, seed)
    frames = source_frames(plan, sent)
    for node in rs.codec.Relay, rs.codec.Relay, rs.codec.Destination:
        kept = [(i + rng.uniform(0, plan.T), x) for i, x in enumerate(frames) if rng.random() < 0.9]
        frames = feed(node(plan), [frame for _, frame in sorted(kept)])
    assert_sound(frames, sent)
    assert len(delivered(frames)) > 50


def test_crafted_patches_are_few_to_a_slot_and_deliver_nothing_wrong():
    plan, sent = rs.design_sliding("2/3", 8), payloads(80)
    frames = source_frames(plan, sent)
    crafted = []
    for missed in range(22, 30):
        (patch,) = feed(rs.codec.Relay(plan), erase(frames[:31], [missed, 30]))[30:]
        crafted.append(forge(patch, patch[12:16] + bytes(len(patch) - 16)))
    destination = rs.codec.Destination(plan)
    deliveries = feed(destination, frames[:26] + crafted + frames[31:])
    assert destination.counters()["duplicate"] == 4
    assert_sound(deliveries, sent)
    assert set(delivered(deliveries)) >= {*range(26), *range(31, 80)}


@pytest.mark.parametrize("seed", range(30))
def test_the_verifier_is_borne_out_by_the_engine(seed):
    rng = random.Random(seed)
    plan, sent = draw_any_plan(rng), payloads(120)
    a, b = rs.verify(dataclasses.replace(plan, a=0, b=0)).survives or (0, 0)
    if b:
        model = rs.channels.Dcsw(a, b, plan.T + 1, seed=seed, worst_case=True)
        assert_complete(carry_over(plan, sent, [slots_of(model, 150)]), sent)
    for more in {(a + 1, max(a + 1, b)), (max(a, 1), b + 1)}:
        if more[1] <= plan.T:
            verdict = rs.verify(dataclasses.replace(plan, a=more[0], b=more[1]))
            assert verdict.status == "broken"
            assert admissible(verdict.erasures[1], *more, plan.T + 1)
            assert verdict.lost not in delivered(carry_over(plan, sent, verdict.erasures))


@pytest.mark.parametrize(
    "plan",
    [
        lambda: rs.design_end_to_end(100, 100, 100),
        lambda: rs.design_end_to_end(1, 100, 100),
        lambda: rs.design_end_to_end(3, 5, 100),
        lambda: rs.design_sliding("20/21", 100),
    ],
)
def test_plans_at_the_limits_work(plan):
    plan, sent = plan(), payloads(150, (0, 10, 1500)) + payloads(1, (65000,))
    assert_complete(carry_over(plan, sent, [[20], [149]][: 1 + (plan.b < 100)], mtu=65000), sent)
