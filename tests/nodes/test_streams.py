# SPDX-License-Identifier: GPL-3.0-or-later
"""Other sources, and nodes that are killed and start again, with and without a clock."""

import pytest
from gnuradio import relaystream as rs
from rig import PAPER, assert_complete, payloads, slot_of, source_frames
from timed_rig import drive, link

PLAN = rs.design(*PAPER)
T = PLAN.T
clocked_or_not = pytest.mark.parametrize("period", [0, 1])
hops = pytest.mark.parametrize("hop", [1, 2])


@pytest.fixture(
    autouse=True, params=[PLAN, rs.design_sliding("2/3", T)], ids=lambda plan: plan.scheme
)
def either_family(request, monkeypatch):
    monkeypatch.setitem(globals(), "PLAN", request.param)


def stream(number, count, start=0.0, hop=1, **options):
    """A source's payloads, and its timed frames on a hop."""
    sent = payloads(count, seed=number)
    events = list(enumerate(source_frames(PLAN, sent, stream=number, **options)))
    if hop == 2:
        events = drive(rs.codec.Relay(PLAN), events)
    return sent, [(time + start, frame) for time, frame in events]


def receive(events, hop, period):
    events = sorted(events)
    if hop == 1:
        events = drive(rs.codec.Relay(PLAN, slot_period=period), events, finish=True)
    destination = rs.codec.Destination(PLAN, slot_period=period)
    return [one for _, one in drive(destination, events, finish=True)]


@hops
@clocked_or_not
@pytest.mark.parametrize("strays", [[0, 1], [0, T], [500, 501], range(T)], ids=str)
def test_a_few_frames_of_another_source_cost_nothing(hop, period, strays):
    sent, ours = stream(1, 100, hop=hop)
    _, theirs = stream(2, 600, hop=hop)
    assert_complete(receive(ours + [(40.5, theirs[i][1]) for i in strays], hop, period), sent)


@hops
@clocked_or_not
@pytest.mark.parametrize("rivals", [1, 2])
def test_a_node_keeps_to_one_source_while_it_lives_and_warns_once(hop, period, rivals, caplog):
    sent, events = stream(1, 200, hop=hop)
    others = [stream(2 + i, 400, 10.3 + i / 5, hop) for i in range(rivals)]
    deliveries = receive(events + [event for _, more in others for event in more], hop, period)
    assert_complete(deliveries[:200], sent)
    assert {one.stream for one in deliveries[200:]} in ({2}, {3})
    assert [one.payload for one in deliveries[-150:]] == others[deliveries[-1].stream - 2][0][-150:]
    assert "two sources" in caplog.text and len(caplog.records) <= 2 * rivals - 1


@clocked_or_not
def test_two_sources_do_not_keep_a_node_from_joining_or_from_crossing_a_gap(period):
    events = stream(1, 500)[1] + stream(2, 500, 0.5)[1]
    heard = [(time, frame) for time, frame in events if 300 < time < 350 or time > 400]
    assert sum(one.payload is not None for one in receive(heard, 1, period)) > 120


@hops
@clocked_or_not
@pytest.mark.parametrize("absence", [2 * T + 6, 60, 300])
def test_a_stream_that_was_displaced_is_accounted_for_when_it_returns(hop, period, absence):
    sent, ours = stream(1, 100 + absence, hop=hop)
    _, theirs = stream(2, 5, 42.5, hop)
    deliveries = receive(ours[:40] + theirs + ours[40 + absence :], hop, period)
    assert [one.stream for one in deliveries].count(2) == 5
    back = [one for one in deliveries if one.stream == 1]
    assert [one.slot for one in back] == list(range(len(sent)))
    assert [one.payload for one in back[-20:]] == sent[-20:]


@clocked_or_not
@pytest.mark.parametrize("pause", [0.5, 3, 100])
@pytest.mark.parametrize("count", [1, 50])
def test_a_restarted_source_loses_none_of_its_new_messages(period, pause, count):
    sent, new = stream(2, count, 30 + pause)
    deliveries = receive(stream(1, 100)[1][:30] + new[2:], 1, period)
    assert_complete(deliveries[-count:], sent)
    assert [one.slot for one in deliveries[:-count]] == list(range(30))


@pytest.mark.parametrize("period, markers", [(0, False), (1, False), (0, True), (1, True)])
def test_a_trace_goes_on_through_a_restart_of_the_source(period, markers):
    events = stream(1, 100)[1][:40] + stream(2, 50, 200)[1]
    erased = {3, 20, 21, 40, 41, 45, 70}
    marked = [(time, None if i in erased else x) for i, (time, x) in enumerate(events)]
    relay = rs.codec.Relay(PLAN, slot_period=period, record=True)
    list(drive(relay, marked if markers else link(events, erased), finish=True))
    assert list(relay.take_trace()) == [i in erased for i in range(len(events))]


@clocked_or_not
@pytest.mark.parametrize("killed, restarted", [(30, 100), (100, 103), (300, 400), (300, 302)])
def test_a_relay_that_is_down_leaves_no_burst_in_either_trace(period, killed, restarted):
    _, frames = stream(1, 500)
    before = list(drive(rs.codec.Relay(PLAN), frames[:killed]))
    relay = rs.codec.Relay(PLAN, slot_period=period, record=True)
    after = list(drive(relay, frames[restarted:], finish=True))
    assert relay.take_trace() == bytes(len(frames) - restarted)

    erased = {10, restarted + 1, 450, 451}
    destination = rs.codec.Destination(PLAN, slot_period=period, record=True)
    arriving = [event for event in before + after if slot_of(event[1]) not in erased]
    list(drive(destination, arriving, finish=True))
    sent = sorted({slot_of(frame) for _, frame in before + after})
    assert list(destination.take_trace()) == [slot in erased for slot in sent]
