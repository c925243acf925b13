# SPDX-License-Identifier: GPL-3.0-or-later
"""Slot clocks, with time as an input. One slot period is 1.0 unless a test says otherwise."""

import math

import pytest
from gnuradio import relaystream as rs
from rig import PAPER, dcsw_slots, delivered, forge, payloads, slot_of, source_frames
from timed_rig import drive, link

PLAN = rs.design(*PAPER)
T = PLAN.T
TAIL = T + 2 + 3
GRACE = 1


def relay(period=1.0):
    return rs.codec.Relay(PLAN, slot_period=period)


def destination(period=1.0):
    return rs.codec.Destination(PLAN, slot_period=period)


def paced(period=1.0, **options):
    return rs.codec.PacedSource(PLAN, slot_period=period, **options)


def chain(departures, erased=((), ()), jitter=(0, 0), periods=(1.0, 1.0)):
    relayed = drive(relay(periods[0]), link(departures, erased[0], jitter, 1))
    return drive(destination(periods[1]), link(relayed, erased[1], jitter, 2))


@pytest.mark.parametrize(
    "drift, jitter", [(200e-6, (-1 / 3, 1 / 3)), (-200e-6, (0, 1 / 3))], ids=["fast", "slow"]
)
def test_a_long_stream_keeps_its_deadline_under_jitter_and_drift(drift, jitter):
    count = 200_000
    offered = ((float(slot), slot.to_bytes(4, "little")) for slot in range(count))
    erased = dcsw_slots(PLAN, count + TAIL, worst_case=True)
    expected = 0
    for time, message in chain(drive(paced(), offered), erased, jitter, (1 + drift, 1 - drift)):
        assert message.payload == expected.to_bytes(4, "little")
        assert time - expected <= T + 1
        expected += 1
    assert expected == count


def test_without_its_clock_the_relay_misses_the_deadline():
    departures = list(enumerate(source_frames(PLAN, payloads(2000))))
    erased = dcsw_slots(PLAN, 2100, worst_case=True)
    on_time = [
        sum(
            message.payload is not None and time - message.slot <= T + 1
            for time, message in chain(departures, erased, periods=(period, 1.0))
        )
        for period in (1.0, 0.0)
    ]
    assert on_time[0] == 2000
    assert on_time[1] < 1990


def test_the_source_paces_fills_idle_slots_and_falls_silent():
    source = paced()
    times = [time for time, _ in drive(source, [(5.0, b"a"), (5.0, b"b"), (9.5, b"c")])]
    assert times == pytest.approx([5, 6, 7.2, 8.2, 9.2, 10, *(11.2 + i for i in range(TAIL))])
    assert source.next_tick is None
    assert (source.counters()["messages"], source.counters()["idle"]) == (3, 3 + TAIL)


def test_the_queue_is_bounded_and_keeps_the_oldest():
    source = paced(queue_limit=10)
    sent = payloads(1000)
    arrived = [message for _, message in chain(drive(source, [(0.0, one) for one in sent]))]
    assert [message.payload for message in arrived] == sent[:11]
    assert source.counters()["dropped"] == 1000 - 11


def test_without_a_period_the_source_flushes_after_a_silence():
    source = rs.codec.PacedSource(PLAN, flush_after=0.5)
    times = [time for time, _ in drive(source, [(0.0, b"a"), (0.4, b"b")])]
    assert times == [0.0, 0.4] + [0.9] * TAIL


def test_a_source_that_never_flushes_by_itself_does_so_at_finish():
    source = rs.codec.PacedSource(PLAN, flush_after=0)
    assert len(list(drive(source, [(0.0, b"a")]))) == 1
    assert (len(source.finish()), source.finish()) == (TAIL, [])


def test_the_relay_keeps_sending_through_a_burst():
    departures = enumerate(source_frames(PLAN, payloads(60)))
    relayed = list(drive(relay(), link(departures, range(20, 30))))
    assert [slot_of(frame) for _, frame in relayed] == list(range(60 + TAIL))
    assert all(0 <= time - slot <= 2 * GRACE + 0.5 for slot, (time, _) in enumerate(relayed))


def test_a_loss_is_reported_when_the_grace_ends_with_no_further_frame():
    departures = enumerate(source_frames(PLAN, payloads(60)))
    arrived = list(chain(departures, ((), range(30, 100))))
    lost = [(time, message.slot) for time, message in arrived if message.payload is None]
    assert [slot for _, slot in lost] == [26, 27, 28, 29]  # it has heard of no others
    assert all(T <= time - slot <= T + 4 * GRACE + 0.75 for time, slot in lost)


@pytest.mark.parametrize("cut", [1, 5, TAIL])
def test_the_relay_stops_where_the_stream_does_even_if_its_end_is_lost(cut):
    frames = source_frames(PLAN, payloads(30))
    assert len(list(drive(relay(), enumerate(frames[:-cut])))) == len(frames)


def test_a_needed_frame_is_waited_for():
    frames = source_frames(PLAN, payloads(40))
    # Slot 24's parity is the only way to message 20, which is due in that same slot.
    arrivals = [(slot + 0.7 * (slot == 24), frame) for slot, frame in enumerate(frames)]
    assert len(delivered(message for _, message in chain(arrivals, ([20], ())))) == 40


def test_a_needed_frame_is_waited_for_although_a_later_one_has_come():
    frames = source_frames(PLAN, payloads(40))
    arrivals = sorted((25.1 if s == 24 else s, frame) for s, frame in enumerate(frames) if s != 20)
    assert len(delivered(message for _, message in chain(arrivals))) == 40


@pytest.mark.parametrize("numbers", [PAPER, (1, 1, 1, 1, 32), (1, 1, 1, 7, 8), (2, 5, 3, 4, 20)])
@pytest.mark.parametrize("stall", [0.5, 1.5, 3.1, 4, 7.7, 13.1, 15.9, 40, 500.3])
def test_a_source_that_stalls_loses_nothing_and_no_loss_is_reported(numbers, stall):
    plan, sent = rs.design(*numbers), payloads(80)
    source = rs.codec.PacedSource(plan, slot_period=1)
    events = [(0.0, frame) for one in sent for frame in source.push(one, 0.0)]
    while (due := source.next_tick) is not None:
        now = due + stall if due == 30 else due
        events += [(now, frame) for frame in source.tick(now)]
    for node in rs.codec.Relay(plan, slot_period=1), rs.codec.Destination(plan, slot_period=1):
        events = list(drive(node, events))
        assert node.last_refusal is None
    assert [message.payload for _, message in events] == sent


@pytest.mark.parametrize("period", [0.05, 0.5, 0.02, 0.013, 0.007, 0.002])
@pytest.mark.parametrize("lossy", [False, True])
def test_another_period_at_the_source_is_named_once_and_loses_nothing(period, lossy, caplog):
    sent = payloads(60)
    events = list(drive(paced(period), [(0.0, one) for one in sent]))
    for node, erased in zip((relay(0.01), destination(0.01)), dcsw_slots(PLAN, 80), strict=True):
        caplog.clear()
        events = list(drive(node, link(events, erased if lossy else ())))
        assert len(caplog.records) == 1
        measured = float(caplog.text.partition("about every ")[2].split()[0])
        assert (
            measured == pytest.approx(period, rel=0.2 if lossy else 0.05)
            and "is 0.01 s" in caplog.text
        )
    assert [message.payload for _, message in events] == sent


def test_the_delay_counts_the_time_that_frames_were_held_up():
    frames = source_frames(PLAN, payloads(80))
    arrivals = [(max(slot, 50) if slot >= 40 else slot, frame) for slot, frame in enumerate(frames)]
    relayed = drive(relay(0), arrivals)
    arrived = list(drive(rs.codec.Destination(PLAN, slot_period=1, grace=5), relayed))
    assert len(arrived) == 80 and max(message.delay for _, message in arrived) == 14
    assert all(message.delay == time - message.slot for time, message in arrived)


@pytest.mark.parametrize("step", [-3.4, 1.4, 5.5])
def test_the_receivers_follow_a_step_in_the_path_delay(step):
    frames = source_frames(PLAN, payloads(300))
    departures = [(slot + step * (slot >= 100), frame) for slot, frame in enumerate(frames)]
    arrived = {
        message.slot: time - departures[message.slot][0]
        for time, message in chain(departures, dcsw_slots(PLAN, 320, worst_case=True))
        if message.payload is not None
    }
    assert all(arrived[slot] <= T + 1 for slot in range(100 + 2 * T, 300))


@pytest.mark.parametrize("jump", [1, T, T + 1, 10**6])
@pytest.mark.parametrize("when", [10.5, 20 + TAIL - 2.5, 50])
def test_a_crafted_frame_cannot_run_the_clocks_away(when, jump):
    sent = payloads(120)
    offered = [(slot + 200.0 * (slot >= 20), one) for slot, one in enumerate(sent)]
    departures = list(drive(paced(), offered))
    before = [pair for pair in departures if pair[0] < when]
    crafted = forge(departures[9][1], slot=len(before) - 1 + jump)
    arrived = chain([*before, (when, crafted), *departures[len(before) :]])
    got = [message.payload for _, message in arrived if message.payload is not None]
    assert got == [one for one in sent if one in got]
    assert len(got) >= len(sent) - 2 * T


@pytest.mark.parametrize("period", [-1, 1e-9, math.nan, math.inf])
def test_a_senseless_period_is_refused(period):
    for node in (paced, relay, destination):
        with pytest.raises(ValueError, match="slot_period must be"):
            node(period)
