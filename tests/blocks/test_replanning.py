# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan changes while a flowgraph runs."""

import random
import time
from itertools import pairwise

import pmt
import pytest
from example_support import PATIENCE
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from rig import draw_end_to_end
from scenes import draw_plan

IN = pmt.intern("in")


def pdu(data):
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(data), list(data)))


def start(*row):
    top, store = gr.top_block(), blocks.message_debug()
    for before, after in pairwise(row):
        top.msg_connect(before, "out", after, "in")
    top.msg_connect(row[-1], "out", store, "store")
    top.start()
    return top, store


def wait_until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.001)


def finish(top, first, store):
    first._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()
    stored = map(store.get_message, range(store.num_messages()))
    return [bytes(pmt.u8vector_elements(pmt.cdr(one))) for one in stored]


@pytest.mark.parametrize("seed", range(12))
def test_nothing_is_lost_on_channels_that_follow_the_plan(seed):
    rng = random.Random(seed)
    plans = [draw_plan(rng) for _ in range(4)]
    one, two = (
        rs.dcsw_channel.for_plan(plans[0], 0, 0.6, 2 * seed + hop, seed % 2 == 0, seed % 3 == 0)
        for hop in (0, 1)
    )
    if lone := seed % 4 >= 2:  # an end-to-end plan's hops share one model
        plans += [plan for plan in (draw_end_to_end(rng) for _ in range(6)) if plan.b]
        two.set_probability(0)
        two.set_worst_case(False)
    source = rs.source_encoder(plans[0], flush_after=0)
    row = [source, one, rs.relay_recoder(plans[0]), two, rs.destination_decoder(plans[0])]
    top, store = start(*row)
    sent = []

    def send(count):
        for _ in range(count):
            sent.append(rng.randbytes(20))
            source._post(IN, pdu(sent[-1]))
        wait_until(lambda: source.counters()["messages"] == len(sent))

    try:
        send(60)
        for plan in rng.choices(plans, k=8):
            for block in rng.sample(row, len(row)):
                block.set_plan(plan)
                send(rng.randrange(12))
    finally:
        arrived = finish(top, source, store)
    assert arrived == sent
    assert one.counters()["erased"] > 5 and (lone or two.counters()["erased"] > 5)


@pytest.mark.parametrize("told", [True, False])
def test_the_channel_changes_with_the_frames_and_spares_a_plan_it_was_not_given(told, capfd):
    old, new = rs.design(1, 2, 1, 3, 8), rs.design(3, 5, 1, 1, 12)
    source = rs.codec.PacedSource(old)
    first = [frame for _ in range(60) for frame in source.push(b"x", 0)] + source.set_plan(new)
    second = [frame for _ in range(120) for frame in source.push(b"x", 0)]
    channel = rs.dcsw_channel.for_plan(old, probability=0.1, seed=5)
    if told:
        channel.set_plan(new)
    channel.set_probability(0.7)
    top, store = start(channel)
    for frame in first + second:
        channel._post(IN, pdu(frame))
    erased = [not frame for frame in finish(top, channel, store)]

    def pattern(plan, frames):
        return list(rs.channels.Dcsw(*rs.channels.dcsw_limits(plan), 0.7, 5).pattern(len(frames)))

    assert erased == pattern(old, first) + (pattern(new, second) if told else [0] * len(second))
    assert ("erases nothing" in "".join(capfd.readouterr())) != told
