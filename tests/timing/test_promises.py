# SPDX-License-Identifier: GPL-3.0-or-later
"""The promises on time and on accounts, and true traces, in cases that are drawn at random.

For a long run: CASES=10000 ./run pytest -n auto tests/timing/test_promises.py
"""

import os
import random
from itertools import groupby

import pytest
from gnuradio import relaystream as rs
from rig import deal, draw_end_to_end, slot_of, slots_of
from timed_rig import draw_jitter, draw_traffic, drive, link, reordering_link

CASES = int(os.environ.get("CASES", 400))
PARTS = 4
parts = pytest.mark.parametrize("part", range(PARTS))


def cases(part):
    for seed in range(part, CASES, PARTS):
        print("seed", seed)
        yield random.Random(seed)


def draw_plan(rng):
    b1, b2 = (rng.choice([1, 1, 2, 3, rng.randint(1, 8)]) for _ in range(2))
    T = b1 + b2 + rng.choice([0, 0, 1, 2, rng.randint(0, 12)])
    scheme = rng.choice(["layered", "layered", "message-wise"])
    return rs.design(rng.randint(1, b1), b1, rng.randint(1, b2), b2, T, scheme)


def draw_nodes(rng):
    """A plan of either family, and the receivers on its path."""
    plan, relays = (
        (draw_plan(rng), 1) if rng.random() < 0.6 else (draw_end_to_end(rng), rng.randint(0, 3))
    )
    return plan, [rs.codec.Relay] * relays + [rs.codec.Destination]


def tail_of(plan):
    if isinstance(plan, rs.EndToEndPlan):
        return plan.T + max(plan.b, 2)
    return plan.T + plan.hops[0].b + plan.hops[1].b


def draw_departures(rng, plan, count=80):
    """The source's frames, and the payload of each slot that has one."""
    offered = draw_traffic(rng, tail_of(plan), count)
    departures = list(drive(rs.codec.PacedSource(plan, slot_period=1.0), offered))
    used = [slot for slot, (_, frame) in enumerate(departures) if frame[1] == 0]
    return departures, dict(zip(used, (payload for _, payload in offered), strict=True))


def draw_admissible(rng, hop, count):
    model = rs.channels.Dcsw(
        hop.a, hop.b, hop.window, rng.random(), rng.randrange(2**32), rng.random() < 0.5
    )
    return slots_of(model, count)


def draw_wild(rng, plan, count):
    """Scattered loss and outages. The first and the last frames get through."""
    loss = rng.choice([0, 0.05, 0.2])
    erased = {slot for slot in range(count) if rng.random() < loss}
    for _ in range(rng.randint(0, 2)):
        start = rng.randrange(count)
        erased.update(range(start, start + rng.choice([plan.T, 3 * plan.T, 60])))
    return {slot for slot in erased if 0 < slot < count - 2}


@parts
def test_inside_the_model_and_the_grace_every_message_arrives_within_the_bound(part):
    for rng in cases(part):
        plan = draw_plan(rng)
        departures, sent = draw_departures(rng, plan)
        grace = rng.choice([None, 0, 0.25, 0.75, 1.5, 5, rng.uniform(0, 12)])
        options = {} if grace is None else {"grace": grace}
        jitters = [1 / 3 if grace is None else grace * rng.choice([1, 1, 0.5, 0]) for _ in "12"]

        events = departures
        for node, hop, jitter in zip(
            (rs.codec.Relay, rs.codec.Destination), plan.hops, jitters, strict=True
        ):
            erased = draw_admissible(rng, hop, len(events))
            period = 1 + rng.uniform(-200e-6, 200e-6)
            receiver = node(plan, slot_period=period, **options)
            events = list(
                drive(receiver, reordering_link(events, erased, draw_jitter(rng, jitter)))
            )
            assert receiver.last_refusal is None

        assert [(one.slot, one.payload) for _, one in events] == list(sent.items())
        for time, one in events:
            assert time - departures[one.slot][0] <= plan.T + sum(jitters) + 0.5


@parts
def test_the_same_holds_for_an_end_to_end_plan_over_any_number_of_hops(part):
    for rng in cases(part):
        plan, count = draw_end_to_end(rng), rng.randint(1, 4)
        departures, sent = draw_departures(rng, plan, 40)
        grace = rng.choice([0, 0.25, 1, 1.5, rng.uniform(0, 12)])
        jitter = 2 * grace / max(count, 2)
        model = rs.channels.Dcsw(plan.a, plan.b, plan.T + 1, rng.random(), 1, rng.random() < 0.5)

        events = departures
        for hop, slots in enumerate(deal(rng, slots_of(model, len(departures)), count), 1):
            node = rs.codec.Destination if hop == count else rs.codec.Relay
            receiver = node(plan, slot_period=1 + rng.uniform(-200e-6, 200e-6), grace=grace)
            erased = [i for i, (_, frame) in enumerate(events) if slot_of(frame) in slots]
            events = list(
                drive(receiver, reordering_link(events, erased, draw_jitter(rng, jitter)))
            )
            assert receiver.last_refusal is None

        assert [(one.slot, one.payload) for _, one in events] == list(sent.items())
        for time, one in events:
            assert time - departures[one.slot][0] <= plan.T + count * jitter + 0.2 + 1e-9


@parts
def test_beyond_the_model_each_message_is_delivered_or_reported_exactly_once(part):
    for rng in cases(part):
        plan, nodes = draw_nodes(rng)
        departures, sent = draw_departures(rng, plan)
        period = rng.choice([0, 1])
        events = departures
        for node in nodes:
            # Nobody can report messages of which no word comes, so the latest slots get through.
            latest = sorted(range(len(events)), key=[slot_of(x) for _, x in events].__getitem__)[
                -2:
            ]
            erased = draw_wild(rng, plan, len(events)) - set(latest)
            jitter = draw_jitter(rng, rng.choice([0, 0.3, 2, 6]))
            arrivals = reordering_link(events, erased, jitter)
            events = list(drive(node(plan, slot_period=period), arrivals, finish=True))

        reported = [one.slot + i for _, one in events for i in range(one.count)]
        assert reported == sorted(set(reported))
        assert set(sent) <= set(reported)
        assert reported[-1] == max(sent) or reported[-1] <= len(departures) - 255
        assert all(one.payload in (None, sent.get(one.slot)) for _, one in events)


def gap_told_by(frame):
    """The slot at which the gap in a frame's note ends, or None."""
    has_note = frame[0] >> 5 == 2 and frame[12] & 1
    return slot_of(frame) + int.from_bytes(frame[14:18], "little") if has_note else None


def carry(rng, plan, node, events, timing):
    """Send frames over a wild hop into one recording node. Returns what the node sends."""
    erased = draw_wild(rng, plan, len(events))
    # A gap that the relay tells of in vain looks like any other outage.
    for _, notes in groupby(range(len(events)), lambda i: gap_told_by(events[i][1])):
        if gap_told_by(events[(notes := list(notes))[0]][1]) and erased >= set(notes):
            erased.remove(rng.choice(notes))
    receiver = node(plan, slot_period=timing == "clock", record=True)
    if timing == "markers":
        arrivals = [(time, None if i in erased else x) for i, (time, x) in enumerate(events)]
    else:
        arrivals = link(events, erased, (0, rng.choice([0, 0.6])))
    outputs = list(drive(receiver, arrivals, finish=True))
    # A slot may have both a patch and its own frame.
    heard = {slot_of(frame) for i, (_, frame) in enumerate(events) if i not in erased}
    expected = [slot not in heard for slot in sorted({slot_of(frame) for _, frame in events})]
    assert list(receiver.take_trace()) == expected
    assert receiver.counters()["erased"] == sum(expected)
    return outputs


@parts
@pytest.mark.parametrize("timing", ["clock", "gaps", "markers"])
def test_a_trace_is_the_erasures_of_its_own_hop(part, timing):
    for rng in cases(part):
        plan, nodes = draw_nodes(rng)
        departures, _ = draw_departures(rng, plan)
        if rng.random() < 0.5:  # the source is killed
            del departures[rng.randrange(len(departures) // 2, len(departures)) :]
        for node in nodes:
            departures = carry(rng, plan, node, departures, timing)
