# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes on a modem's sample time, with stamped PDUs in place of the modem."""

import time

import pytest
from block_support import Chain
from gnuradio import relaystream as rs
from rig import PAPER, dcsw_slots, feed, payloads, slot_of, source_frames
from timed_support import run_source, sent_by, stamped

PERIOD = 0.001
PLANS = pytest.mark.parametrize(
    "plan", [rs.design(*PAPER), rs.design_end_to_end(1, 3, 8)], ids=lambda plan: plan.scheme
)


def heard(bursts, end):
    """What a modem passes on for these (time, frame) pairs, with a report every fifth of a slot."""
    events = [(at, stamped("sample_time", at, frame)) for at, frame in bursts]
    first = min(at for at, _ in bursts)
    steps = (first + i * PERIOD / 5 for i in range(round(5 * (end - first) / PERIOD)))
    events += [(at + 1e-9, stamped("searched", at)) for at in steps]
    return [message for _, message in sorted(events, key=lambda event: event[0])]


@PLANS
def test_a_host_that_stalls_loses_nothing(plan):
    sent = payloads(60)
    frames = feed(rs.codec.Relay(plan), source_frames(plan, sent))
    bursts = [(s * PERIOD, x) for s, x in enumerate(frames) if s not in (20, 21, 22)]
    messages = heard(bursts, len(frames) * PERIOD)
    chain = Chain(rs.independent_channel(0), rs.destination_decoder(plan, slot_period=PERIOD))
    chain.top.start()
    chain.feeder.send(messages[:130])
    time.sleep(100 * PERIOD)
    chain.feeder.send(messages[130:])
    chain.wait_for(60)
    chain.stop()
    assert chain.out.frames == sent
    assert all(x["sample_time"] / PERIOD <= x["slot"] + plan.T + 1e-6 for x in chain.out.metadata)
    assert chain.stages[0].counters()["passed"] == len(bursts)


@PLANS
def test_timed_nodes_share_a_frequency_with_clocks_that_differ(plan):
    sent, count = payloads(300), 400
    source = rs.source_encoder(plan, slot_period=PERIOD, tx_offset=2 * PERIOD)
    first = sent_by(run_source(source, sent, count, PERIOD, start=7))
    assert source.counters()["worst_wait"] in (298, 299)  # the idle start is no wait
    assert [at for at, _ in first] == pytest.approx([7 + (2 + s) * PERIOD for s in range(count)])

    erased = dcsw_slots(plan, count, 1)[0] if isinstance(plan, rs.Plan) else range(30, count, 12)
    first = [(50 + at * (1 + 200e-6), frame) for at, frame in first]
    on_air = [burst for s, burst in enumerate(first) if s < plan.T or s not in erased]
    second = []
    for _ in range(2):  # the second time, it hears what it sent the first time
        relay = rs.relay_recoder(plan, slot_period=PERIOD, tx_offset=PERIOD / 2)
        chain = Chain(relay)
        chain.run(heard(on_air + second, first[-1][0] + PERIOD))
        second = sent_by(chain)[:count]
        assert [slot_of(frame) for _, frame in second] == list(range(count))
        gaps = [
            (ours - theirs) / PERIOD for (ours, _), (theirs, _) in zip(second, first, strict=True)
        ]
        assert gaps == pytest.approx([0.5] * count, abs=0.01)
    counters = relay.counters()
    assert (counters["overheard"], counters["mismatched"], counters["late_bursts"]) == (count, 0, 0)
    assert counters["erased"] == count - len(on_air) - (count - 1 in erased)

    chain = Chain(rs.destination_decoder(plan, slot_period=PERIOD))
    assert chain.run(heard(on_air + second, first[-1][0] + PERIOD)) == sent
    assert chain.stages[0].counters()["mismatched"] == 0


def test_a_frame_whose_time_has_passed_is_dropped_and_counted():
    plan = rs.design(*PAPER)
    frames = source_frames(plan, payloads(80))
    bursts = [(s * PERIOD, frame) for s, frame in enumerate(frames) if not 20 <= s < 40]
    chain = Chain(rs.relay_recoder(plan, slot_period=PERIOD, tx_offset=PERIOD / 2))
    chain.run(heard(bursts, len(frames) * PERIOD))
    assert set(range(60)) - set(map(slot_of, chain.out.frames)) == set(
        range(33, 40)
    )  # after its tail
    assert chain.stages[0].counters()["late_bursts"] == 7
