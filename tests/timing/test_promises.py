# SPDX-License-Identifier: GPL-3.0-or-later
"""The promises on time and on accounts, and true traces, in cases that are drawn at random.

For a long run: CASES=10000 ./run pytest -n auto tests/timing/test_promises.py
"""

import bisect
import os
import random
from itertools import groupby, pairwise

import pytest
from gnuradio import relaystream as rs
from rig import draw_end_to_end, gap_told_by, slot_of
from scenes import draw_admissible, draw_chain, draw_plan, draw_stream, draw_wild, run, tail_of
from timed_rig import draw_traffic, drive, link

CASES = int(os.environ.get("CASES", 240))
PARTS = 4
parts = pytest.mark.parametrize("part", range(PARTS))


def cases(part):
    for seed in range(part, CASES, PARTS):
        print("seed", seed)
        yield random.Random(seed)


def in_stream(stream, hops):
    return [{(stream.id, slot) for slot in slots} for slots in hops]


@parts
def test_inside_the_model_and_the_grace_every_message_arrives_within_the_bound(part):
    for rng in cases(part):
        chain = draw_chain(rng)
        stream = draw_stream(rng, chain)
        erased = in_stream(stream, draw_admissible(rng, chain, len(stream.departures)))
        (events, _), refusals = run(rng, chain, [stream], erased)

        assert refusals == []
        assert [(chain.key(one), one.payload) for _, one in events] == [*stream.payloads.items()]
        bound = chain.plan.T + sum(chain.jitters) + (0.2 if chain.end_to_end else 0.5) + 1e-9
        assert all(time - stream.departures[one.slot][0] <= bound for time, one in events)


def assert_true_accounts(chain, streams, events):
    """Nothing is wrong, repeated, out of order or passed over. Returns each stream's keys."""
    told = {}
    for _, one in events:
        told.setdefault(one.stream, []).extend(range(chain.key(one), chain.key(one) + one.count))
    streams = {stream.id: stream for stream in streams}
    for _, one in events:
        assert one.payload in (None, streams[one.stream].payloads.get(chain.key(one)))
    for number, keys in told.items():
        sent = streams[number].payloads
        assert keys == sorted(set(keys))
        assert {key for key in sent if keys[0] <= key <= keys[-1]} <= set(keys)
        assert keys[-1] <= max(sent)
    return told


def idle_slots_told_by(departures, heard):
    """By the manual's rules for `quiet` and `lull`."""
    told = set()
    for slot in heard:
        frame = departures[slot][1]
        message, lull = slot - frame[1], frame[2] if frame[0] >> 5 == 3 else 0
        told.update(range(message + 1, slot + 1), range(message - lull, message))
    return told


@parts
def test_beyond_the_model_each_message_is_delivered_or_reported_exactly_once(part):
    for rng in cases(part):
        chain = draw_chain(rng)
        stream = draw_stream(rng, chain)
        count, clocked = len(stream.departures), rng.random() < 0.7
        if not clocked or rng.random() < 0.3:  # jitter that the nodes were not told of
            chain.jitters = [rng.choice([0, 0, 0.3, 2, 6]) for _ in chain.jitters]
        hops = [draw_wild(rng, chain.plan, count) for _ in chain.jitters]
        (events, _), _ = run(rng, chain, [stream], in_stream(stream, hops), clocked)

        keys = assert_true_accounts(chain, [stream], events)[stream.id]
        assert set(stream.payloads) <= set(keys)
        if not any(chain.jitters) and not chain.slot_bytes:
            heard = set(range(count)).difference(*hops)
            assert not idle_slots_told_by(stream.departures, heard) & set(keys)


def draw_restarted_source(rng, chain):
    """Runs of the source in turn. All but the last are killed, or stopped, at any moment."""
    streams, start = [], 0.0
    for left in reversed(range(rng.choice([1, 2, 2, 3, 6]))):
        streams.append(stream := draw_stream(rng, chain, start, rng.choice([1, 20, None])))
        if left and rng.random() < 0.7:
            del stream.departures[rng.randint(1, len(stream.departures)) :]
        start = stream.departures[-1][0] + rng.choice([0.5, 3, 30, 2000])
    return streams


def undisturbed(chain, stream, next_start, outages):
    """The messages that no restart can touch: all their frames were sent, and went through
    nodes that had been running for a while. Nor did the next stream overtake them."""
    T, spread = chain.plan.T, 2 * sum(chain.jitters) + 1
    times = [time for time, _ in stream.departures]
    # A message may wait in each node behind an earlier stream, or behind an outage's losses.
    held = chain.hops * (T + 4 * chain.grace + 1) * (times[0] > 0 or len(outages) > 1)
    wakings = [0, *(i + 1 for i, (a, b) in enumerate(pairwise(times)) if b - a > 1.5)]
    overtaken = [slot for slot in wakings if next_start - times[slot] < spread + T + 3]
    for key, slot in stream.slots.items():
        first = stream.slots.get(key - 1, 0) if chain.slot_bytes else slot
        if slot + T >= min([len(times), *overtaken]):
            continue
        if all(
            times[slot + T] + spread + held < killed
            or times[0] > started + spread
            or first > bisect.bisect(times, started + spread) + 2 * T + 2
            for killed, started in outages.values()
        ):
            yield key


@parts
def test_any_node_may_restart_at_any_moment(part):
    for rng in cases(part):
        chain = draw_chain(rng)
        streams = draw_restarted_source(rng, chain)
        wild, erased = rng.random() < 0.3, [set() for _ in chain.jitters]
        for stream in streams:
            count = len(stream.departures)
            hops = draw_admissible(rng, chain, count)
            hops = [draw_wild(rng, chain.plan, count) for _ in hops] if wild else hops
            for slots, more in zip(erased, in_stream(stream, hops), strict=True):
                slots |= more
        outages = {}
        for hop in rng.sample(range(chain.hops), rng.choice([0, 1, 1, chain.hops])):
            killed = rng.choice(rng.choice(streams).departures)[0] + rng.random()
            outages[hop] = killed, killed + rng.choice([0, 2, 30, 500])
        runs, _ = run(rng, chain, streams, erased, outages=outages)

        for events in runs:
            assert_true_accounts(chain, streams, events)
        arrived = {(x.stream, chain.key(x)) for _, x in sum(runs, []) if x.payload is not None}
        starts = [stream.departures[0][0] for stream in streams[1:]] + [float("inf")]
        for stream, next_start in zip(streams, starts, strict=True) if not wild else ():
            safe = undisturbed(chain, stream, next_start, outages)
            assert [key for key in safe if (stream.id, key) not in arrived] == []


def draw_nodes(rng):
    """A plan of either family, and the receivers on its path."""
    plan, relays = (
        (draw_plan(rng), 1) if rng.random() < 0.6 else (draw_end_to_end(rng), rng.randint(0, 3))
    )
    return plan, [rs.codec.Relay] * relays + [rs.codec.Destination]


def carry(rng, plan, node, events, timing):
    """Send frames over a wild hop into one recording node. Returns what the node sends."""
    latest = sorted(range(len(events)), key=lambda i: slot_of(events[i][1]))[-2:]
    erased = draw_wild(rng, plan, len(events)) - set(latest)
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
        source = rs.codec.PacedSource(plan, slot_period=1.0)
        departures = list(drive(source, draw_traffic(rng, tail_of(plan), 80)))
        if rng.random() < 0.5:  # the source is killed
            del departures[rng.randrange(len(departures) // 2, len(departures)) :]
        for node in nodes:
            departures = carry(rng, plan, node, departures, timing)
