# SPDX-License-Identifier: GPL-3.0-or-later
"""Packed streams and the limit on waiting, on the injected clock."""

import random

import pytest
from gnuradio import relaystream as rs
from rig import PAPER, deal, feed, slot_of, slots_of
from timed_rig import drive, link

PLAN = rs.design(*PAPER)
PLANS = [
    PLAN,
    rs.design(1, 1, 1, 1, 2),
    rs.design(2, 3, 1, 2, 9),
    rs.design_end_to_end(1, 6, 12),
    rs.design_end_to_end(2, 3, 5),
]


def draw_datagrams(rng, slot_bytes, count=60):
    sizes = rng.choice([(0, 1, 5), (40, 1400), (0, 3, slot_bytes - 11, 3 * slot_bytes), (300,)])
    time, offered = 0.0, []
    for _ in range(count):
        time += rng.choice([0, 0, 0.3, 1, 4, 40.5])
        size = 65000 if rng.random() < slot_bytes / 200_000 else rng.choice(sizes)
        offered.append((time, rng.randbytes(size)))
    return offered


def admissible_on_both(rng, plan, count):
    def model(a, b, window):
        return rs.channels.Dcsw(a, b, window, rng.random(), rng.randrange(99), rng.random() < 0.5)

    if isinstance(plan, rs.EndToEndPlan):
        return deal(rng, slots_of(model(plan.a, plan.b, plan.T + 1), count), 2)
    return [slots_of(model(hop.a, hop.b, hop.window), count) for hop in plan.hops]


def receive(plan, events, hops, period):
    for node, slots in zip((rs.codec.Relay, rs.codec.Destination), hops, strict=True):
        slots = set(slots)
        erased = [i for i, (_, frame) in enumerate(events) if slot_of(frame) in slots]
        receiver = node(plan, slot_period=period)
        events = list(drive(receiver, link(events, erased)))
    return [one for _, one in events], receiver.counters()


def slots_touched(plan, departures):
    """For each datagram, the slots that hold a part of it, read from the frames by the manual."""
    touched = {}
    for _, frame in departures:
        message = b"".join(rs.codec.symbols(plan, frame)[: plan.k])
        if frame[1] > 0:
            continue
        size = -(-(int.from_bytes(message[:2], "little") + 5) // plan.k)
        message = b"".join(one[:size] for one in rs.codec.symbols(plan, frame)[: plan.k])
        payload = message[2 : 1 + int.from_bytes(message[:2], "little")]
        number, left = int.from_bytes(payload[:4], "little"), int.from_bytes(payload[4:7], "little")
        at = 7
        while at < len(payload):
            touched.setdefault(number, set()).add(slot_of(frame))
            at += left or 4 + int.from_bytes(payload[at : at + 2], "little")
            number, left = number + 1, 0
    return touched


@pytest.mark.parametrize("seed", range(120))
def test_inside_the_model_every_datagram_arrives_whole_once_and_in_order(seed):
    rng = random.Random(seed)
    plan, slot_bytes = rng.choice(PLANS), rng.choice([16, 17, 100, 950, 1500])
    period, offered = rng.choice([0, 1]), draw_datagrams(rng, slot_bytes)
    source = rs.codec.PacedSource(plan, slot_period=period, flush_after=5, slot_bytes=slot_bytes)
    departures = list(drive(source, offered))
    assert max(len(x) for _, x in departures) <= rs.codec.frame_size(plan, slot_bytes, 1, True)
    arrived, _ = receive(plan, departures, admissible_on_both(rng, plan, len(departures)), period)
    assert [(one.number, one.payload) for one in arrived] == [*enumerate(x for _, x in offered)]


@pytest.mark.parametrize("seed", range(120))
def test_beyond_it_a_lost_slot_costs_only_its_datagrams_and_all_are_accounted_for(seed):
    rng = random.Random(seed)
    plan, slot_bytes = rng.choice(PLANS), rng.choice([30, 100, 950])
    offered = draw_datagrams(rng, slot_bytes)
    limits = {"queue_limit": rng.choice([3, 1000]), "max_wait": rng.choice([0, 2.5, 20])}
    source = rs.codec.PacedSource(plan, slot_period=1, slot_bytes=slot_bytes, **limits)
    departures = list(drive(source, offered))
    count, loss = len(departures), rng.choice([0.1, 0.3])
    hops = [{slot for slot in range(count - 2) if rng.random() < loss} for _ in "12"]
    start = rng.randrange(count)
    rng.choice(hops).update(range(start, min(start + 40, count - 2)))
    period = rng.choice([0, 1])
    arrived, counters = receive(plan, departures, hops, period)

    assert [one.number for one in arrived] == list(range(len(arrived)))
    assert counters["delivered"] + counters["lost"] == len(arrived)
    assert len(arrived) + source.counters()["dropped"] == len(offered)
    clean, _ = receive(plan, departures, [(), ()], period)
    remaining = iter(payload for _, payload in offered)
    assert all(one.payload in remaining for one in clean)
    assert all(one.payload in (None, clean[one.number].payload) for one in arrived)

    # The same frames' timing and erasures without packing show which slots are lost.
    plain = rs.codec.Source(plan)
    twins = [(time, plain.push(None if x[1] else bytes(100))) for time, x in departures]
    lost = {one.slot for one in receive(plan, twins, hops, period)[0] if one.payload is None}
    touched = slots_touched(plan, departures)
    assert [one.payload is None for one in arrived] == [
        bool(touched[number] & lost) for number in range(len(arrived))
    ]


@pytest.mark.parametrize("plan", [PLAN, PLANS[3]], ids=["split", "end-to-end"])
def test_mixed_sizes_cost_what_the_rate_implies(plan):
    rng = random.Random(0)
    offered = [(0.0, rng.randbytes(rng.choice([40, 1400]))) for _ in range(1000)]
    departures = drive(rs.codec.PacedSource(plan, slot_period=1, slot_bytes=950), offered)
    first = [frame for _, frame in departures]
    for frames in first, feed(rs.codec.Relay(plan), first):
        assert sum(map(len, frames)) < 1.04 * sum(len(x) for _, x in offered) / plan.rate


@pytest.mark.parametrize("slot_bytes", [0, 100])
def test_a_limit_on_waiting_bounds_the_delay_and_counts_what_it_drops(slot_bytes):
    offered = [(i / 3, i.to_bytes(80, "little")) for i in range(3000)]
    source = rs.codec.PacedSource(PLAN, slot_period=1, slot_bytes=slot_bytes, max_wait=5)
    events = drive(rs.codec.Relay(PLAN), drive(source, offered))
    arrived = list(drive(rs.codec.Destination(PLAN), events))
    assert max(time - int.from_bytes(one.payload, "little") / 3 for time, one in arrived) < 5 + 6
    assert len(arrived) > 990
    assert source.counters()["expired"] == source.counters()["dropped"] == 3000 - len(arrived)


def test_a_wait_of_more_than_T_slots_is_warned_of_once_and_counted(caplog):
    source = rs.codec.PacedSource(PLAN, slot_period=0.01)
    last, _ = list(drive(source, [(i / 300, b"x") for i in range(300)]))[299]
    assert source.counters()["worst_wait"] == int((last - 299 / 300) / 0.01) == 199
    (record,) = caplog.records
    assert "more than T = 8 slots" in record.getMessage()


@pytest.mark.parametrize("plan", [PLAN, PLANS[3]], ids=["split", "end-to-end"])
def test_a_destination_joins_in_mid_datagram_and_reports_one_that_is_cut_off(plan):
    sent = [bytes([i]) * 500 for i in range(100)]
    source = rs.codec.PacedSource(plan, slot_period=1, slot_bytes=100)
    frames = [frame for _, frame in drive(source, [(0.0, one) for one in sent])][302:402]
    relay, destination = rs.codec.Relay(plan), rs.codec.Destination(plan)
    arrived = feed(destination, feed(relay, frames) + relay.finish()) + destination.finish()
    assert [(one.number, one.payload) for one in arrived] == [
        *((i, sent[i]) for i in range(56, 74)),
        (74, None),
    ]


def test_sizes_beyond_the_limits_are_refused():
    for slot_bytes in -1, 15, 1501:
        with pytest.raises(ValueError, match=f"from 16 to the mtu, 1500, not {slot_bytes}"):
            rs.codec.PacedSource(PLAN, slot_bytes=slot_bytes)
    with pytest.raises(ValueError, match="65001 bytes exceeds the limit of 65000"):
        rs.codec.PacedSource(PLAN, slot_bytes=100).push(bytes(65001), 0)
