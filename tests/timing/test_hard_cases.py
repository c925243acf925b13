"""Single cases of large graces, sparse traffic and quick restarts. A slot period is 1."""

import random

import pytest
from gnuradio import relaystream as rs
from rig import PAPER, assert_complete, delivered, payloads, slot_of, source_frames
from scenes import SCHEMES, node_slots
from timed_rig import drive, link, reordering_link

PLAN = rs.design(*PAPER)
SLIDING = rs.design_sliding("2/3", 8)
T = PLAN.T
either_family = pytest.mark.parametrize("plan", [PLAN, SLIDING], ids=lambda plan: plan.scheme)


def chain(plan, events, grace, erased=((), ()), mtu=1500):
    """The timed deliveries and the two receivers. `erased` has slots."""
    nodes = [node(plan, mtu, 1.0, grace) for node in (rs.codec.Relay, rs.codec.Destination)]
    for node, slots in zip(nodes, erased, strict=True):
        events = list(drive(node, [event for event in events if slot_of(event[1]) not in slots]))
    return events, nodes


def in_turn(plan, runs, gap=0):
    """The timed frames of sources that each send these payloads, and stop after so many frames."""
    events = []
    for number, (sent, frames) in enumerate(runs, 1):
        start = events[-1][0] + 1 + gap if events else 0
        events += enumerate(source_frames(plan, sent, stream=number)[:frames], start)
    return events


@pytest.mark.parametrize("arguments", [(1, 1, 27), (1, 1, 45), (2, 5, 12)], ids=str)
def test_a_grace_holds_however_many_symbols_the_plan_has(arguments):
    plan, sent, rng = rs.design_end_to_end(*arguments), payloads(3000), random.Random(0)
    departures = enumerate(source_frames(plan, sent))
    arrivals = reordering_link(departures, (), lambda: rng.choice([-58, 58]))
    node = rs.codec.Destination(plan, slot_period=1, grace=116)
    assert_complete([one for _, one in drive(node, arrivals)], sent)


def test_a_relay_that_is_late_still_tells_of_the_last_messages():
    events = list(enumerate(source_frames(PLAN, payloads(30))))
    arrived, _ = chain(PLAN, events, 23, (range(28, 32), [len(events) - 1]))
    assert [one.slot for _, one in arrived] == list(range(30))
    assert [one.slot for _, one in arrived if one.payload is None] == [28, 29]


@either_family
@pytest.mark.parametrize("grace", [1, 116])
@pytest.mark.parametrize("hop", [0, 1])
@pytest.mark.parametrize("first", range(25, 33))
def test_erased_idle_slots_cause_no_report_and_no_wait(plan, grace, hop, first):
    sent = [one if slot % 12 == 0 else None for slot, one in enumerate(payloads(73))]
    erased = [range(first, first + 4) if hop == u else () for u in (0, 1)]
    arrived, _ = chain(plan, list(enumerate(source_frames(plan, sent))), grace, erased)
    if plan is PLAN and hop == 1 and first < 29:  # there, these slots carry message 24
        assert [one.slot for _, one in arrived] == list(range(0, 73, 12))
        return
    assert_complete([one for _, one in arrived], sent)
    assert max(time - one.slot for time, one in arrived) <= T


def test_a_pause_does_not_start_the_wait_again():
    plan, period, size = node_slots(SCHEMES[0], 20e6, 0.005)
    source = rs.codec.PacedSource(plan, size, 1.0, slot_bytes=size)
    offered = [(number * 0.08 / period, bytes([number])) for number in range(30)]
    events = list(drive(source, offered))
    second = [slot for slot, (_, frame) in enumerate(events) if frame[1] == 0][1]
    for erased in (
        (range(second, second + plan.T + 1), ()),
        ((), range(second, second + plan.T + 1)),
    ):
        arrived, _ = chain(plan, events, 0.04 / period, erased, size)
        assert [one.number for _, one in arrived if one.payload is None] == [1]
        waits = [time - offered[one.number][0] for time, one in arrived if one.payload]
        assert len(waits) == 29 and max(waits) * period <= 0.165


def test_the_deadline_of_a_slot_never_moves_later():
    frames = source_frames(
        SLIDING, [x if i % 11 == 0 else None for i, x in enumerate(payloads(99))]
    )
    node = rs.codec.Destination(SLIDING, slot_period=1, grace=300)
    deadlines = []
    for slot in [*range(11), *range(20, len(frames))]:
        node.push(frames[slot], slot + 30 * (slot // 11))  # a pause before each message
        deadlines += [node.next_tick] * (slot >= 22)
    assert deadlines == sorted(deadlines, reverse=True)


@either_family
@pytest.mark.parametrize("grace", [1, 4, 116])
def test_twenty_sources_in_turn(plan, grace):
    sent = payloads(20)
    arrived, _ = chain(plan, in_turn(plan, [([one], None) for one in sent]), grace)
    assert [one.payload for _, one in arrived] == sent


@either_family
@pytest.mark.parametrize("short", range(1, 7))
def test_two_restarts_within_six_slots(plan, short):
    runs = [(payloads(40, seed=1), 30), (payloads(40, seed=2), short), (payloads(40), None)]
    arrived, nodes = chain(plan, in_turn(plan, runs), 1)
    for number, (sent, frames) in enumerate(runs, 1):
        assert_complete([one for _, one in arrived if one.stream == number], sent[:frames])
    assert [node.counters()["erased"] for node in nodes] == [0, 0]


@pytest.mark.parametrize("gap", [0, 10, 29])
@pytest.mark.parametrize("after", [1, 3, 20])
def test_a_kill_just_after_a_burst_costs_the_next_stream_nothing(gap, after):
    plan, sent = rs.design(1, 2, 1, 3, 56), payloads(400)
    events = in_turn(plan, [(payloads(300, seed=1), 203 + after), (sent, None)], gap)
    arrived, _ = chain(plan, events[:200] + events[203:], 116)
    assert_complete([one for _, one in arrived if one.stream == 2], sent)


@pytest.mark.parametrize("jitter", [0.3, 1, 5, 15])
def test_a_relay_does_not_patch_a_frame_that_is_on_its_way(jitter):
    events = departures = list(enumerate(source_frames(SLIDING, payloads(5000, (200,)))))
    for seed in range(3):
        relay = rs.codec.Relay(SLIDING, slot_period=1, grace=23)
        events = list(drive(relay, link(events, (), (-jitter, jitter), seed)))
        assert sum(len(x) for _, x in events) <= 1.05 * sum(len(x) for _, x in departures)
        assert relay.counters()["frames"] == len(departures)
        assert relay.counters()["sent"] == len(events)


def test_a_relay_patches_promptly_again_once_the_jitter_has_gone():
    frames = source_frames(SLIDING, payloads(6000))
    arrivals = [(max(slot, 140) if slot >= 100 else slot, x) for slot, x in enumerate(frames)]
    relayed = drive(rs.codec.Relay(SLIDING, slot_period=1, grace=23), link(arrivals, [200, 5000]))
    early, late = (time - slot_of(x) for time, x in relayed if slot_of(x) in (200, 5000))
    assert early > 20 and late < 0.5


@either_family
@pytest.mark.parametrize("hop", [0, 1])
@pytest.mark.parametrize("ahead", [5, 9, 30, 239, 472, 900])
def test_one_stray_frame_from_ahead_does_little_harm(plan, hop, ahead):
    sent = payloads(1200)
    events = list(enumerate(source_frames(plan, sent)))
    for u, node in enumerate([rs.codec.Relay, rs.codec.Destination]):
        events = sorted([*events, (100.5, events[100 + ahead][1])]) if u == hop else events
        events = list(drive(node(plan, slot_period=1, grace=116), events))
    assert len(events) == len(sent) <= len(delivered(one for _, one in events)) + 3 * T
