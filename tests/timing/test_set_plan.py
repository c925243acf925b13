"""The plan changes while the nodes run."""

import math
import os
import random

import pytest
from gnuradio import relaystream as rs
from rig import PAPER, draw_end_to_end, feed, payloads, slot_of
from scenes import Chain, draw_admissible, draw_plan, stream_of
from timed_rig import draw_jitter, draw_traffic, drive, link, reordering_link

CASES = int(os.environ.get("CASES", 400))


class Told:
    """A node that takes a plan in place of an input."""

    def __init__(self, node):
        self.node, self.tick, self.finish = node, node.tick, node.finish

    def push(self, item, time):
        is_input = item is None or isinstance(item, bytes)
        return self.node.push(item, time) if is_input else self.node.set_plan(item)

    @property
    def next_tick(self):
        return self.node.next_tick


def in_order(*events):
    return sorted((event for some in events for event in some), key=lambda event: event[0])


@pytest.mark.parametrize("part", range(4))
def test_inside_each_plans_model_nothing_is_lost_repeated_or_out_of_order(part):
    for seed in range(part, CASES, 4):
        print("seed", seed)
        rng = random.Random(seed)
        choices = [rng.choice([draw_plan, draw_end_to_end])(rng) for _ in range(rng.randint(2, 5))]
        plan, period, grace = choices[0], rng.choice([0, 1]), rng.choice([0, 1, 1, 5, 40])
        offered = draw_traffic(rng, 20, 80)
        # No node can wait for a first stream of which it has not heard.
        first = offered[0][0] + period * (4 * grace + plan.T)
        slow = rng.random() < 0.5
        moments = sorted(
            rng.uniform(first, max(first, offered[-1][0])) for _ in range(rng.randint(1, 12))
        )
        # The three calls of one change come in any order, at any time before the next change.
        changes = [
            (
                rng.choice(choices),
                [rng.uniform(start, min(end, start + (60 if slow else 0.1))) for _ in "123"],
            )
            for start, end in zip(moments, [*moments[1:], math.inf], strict=True)
        ]
        calls = [[(times[node], new) for new, times in changes] for node in range(3)]
        source = rs.codec.PacedSource(plan, 1500, period, 3, slot_bytes=rng.choice([0, 0, 20]))
        events = list(drive(Told(source), in_order(offered, calls[0])))

        by_mark = {one.fingerprint & 0xFFFF: one for one in choices}
        erased = {}
        for _, frame in events:
            if slot_of(frame) == 0:
                own = by_mark[int.from_bytes(frame[2:4], "little")]
                erased[stream_of(frame)] = draw_admissible(
                    rng, Chain(own, 0, 0, 2), len(events) + 99
                )
        markers = not period and rng.random() < 0.5
        for hop, make in enumerate([rs.codec.Relay, rs.codec.Destination]):
            gone = {i for i, (_, x) in enumerate(events) if slot_of(x) in erased[stream_of(x)][hop]}
            if markers:
                arrivals = [(time, None if i in gone else x) for i, (time, x) in enumerate(events)]
            else:
                jitter = draw_jitter(rng, period * grace * rng.choice([0, 0.5, 1]))
                arrivals = reordering_link(events, gone, lambda j=jitter, g=period * grace: j() + g)
            if slow and not markers:  # a relay sends all that has waited at once, and in order
                arrivals = list(link(events, gone, (0, period * grace)))
            node = Told(make(plan, 1500, period, grace))
            events = list(drive(node, in_order(arrivals, calls[hop + 1]), finish=not period))
        assert [one.payload for _, one in events] == [payload for _, payload in offered]


def test_a_plan_that_cannot_run_is_refused_and_the_old_one_goes_on():
    plan, sent = rs.design(*PAPER), payloads(20)
    nodes = rs.codec.PacedSource(plan), rs.codec.Relay(plan), rs.codec.Destination(plan)
    for node in nodes:
        with pytest.raises(TypeError, match="plan must be"):
            node.set_plan(PAPER)
        assert node.set_plan(plan) == []
    frames = [frame for one in sent for frame in nodes[0].push(one, 0)] + nodes[0].finish()
    assert [one.payload for one in feed(nodes[2], feed(nodes[1], frames))] == sent
    assert len({stream_of(frame) for frame in frames}) == 1


def test_the_counters_go_on_and_late_frames_of_the_old_plan_are_ignored():
    old, new = rs.design(*PAPER), rs.design_sliding("1/2", 4)
    source, relay, destination = (
        rs.codec.PacedSource(old),
        rs.codec.Relay(old),
        rs.codec.Destination(old),
    )
    first = [frame for one in payloads(20) for frame in source.push(one, 0)] + source.set_plan(new)
    second = [frame for one in payloads(10) for frame in source.push(one, 0)] + source.finish()
    for node in relay, destination:
        node.set_plan(new)
    arrived = feed(destination, feed(relay, first + second[:5] + first + second[5:]))
    assert [one.payload for one in arrived] == payloads(20) + payloads(10)
    assert (source.counters()["messages"], destination.counters()["delivered"]) == (30, 30)
    assert (relay.counters()["streams"], relay.counters()["stale"]) == (2, len(first))
