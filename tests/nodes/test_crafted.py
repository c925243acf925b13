# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame with a valid header and any contents does bounded harm."""

import itertools

import pytest
from gnuradio import relaystream as rs
from rig import PAPER, dcsw_slots, delivered, erase, feed, forge, payloads, slot_of, source_frames

STREAM = 7


@pytest.mark.parametrize("markers", [True, False])
@pytest.mark.parametrize("at", [0, 1, 300])
@pytest.mark.parametrize("hop", [1, 2])
@pytest.mark.parametrize("arguments", [PAPER, (2, 3, 1, 2, 9)], ids=str)
def test_no_single_frame_keeps_a_good_stream_out_for_long(arguments, hop, at, markers):
    plan = rs.design(*arguments)
    T = plan.T
    sent = payloads(at + 60, (20,))
    frames = source_frames(plan, sent, stream=STREAM)
    if hop == 2:
        frames = feed(rs.codec.Relay(plan), frames)
    model = frames[40]
    frames = erase(frames, dcsw_slots(plan, len(frames), worst_case=True)[hop - 1], markers)
    n = (plan.n1, plan.n2)[hop - 1]
    jumps = [-1000, -T, -1, 0, 1, T - 2, T - 1, T, T + 1, 2 * T, 200, 5000, 2**23 - 1, 2**23 + 9]
    position = at if markers else sum(slot_of(f) < at for f in frames)

    for stream, jump, quiet in itertools.product((STREAM, 8), jumps, (0, 255)):
        body = b"\xa5" * n * (-(-1506 // plan.k) if quiet else 1)
        crafted = forge(model, body, stream=stream, slot=at + jump, quiet=quiet)
        arriving = [*frames[:position], crafted, *frames[position:]]
        if hop == 1:
            relay = rs.codec.Relay(plan)
            outputs = [relay.push(frame) for frame in arriving]
            assert max(map(len, outputs)) <= 3 * T + 2
            arriving = itertools.chain(*outputs)
        deliveries = feed(rs.codec.Destination(plan), arriving)
        arrived = delivered(deliveries)
        assert len(deliveries) < len(sent) + 300
        assert all(payload == sent[slot] for slot, payload in arrived.items())
        assert sum(one.payload is not None for one in deliveries) == len(arrived)
        missing = set(range(len(sent))) - set(arrived)
        assert all(at - 2 * T <= slot < at + 2 * T for slot in missing), (stream, jump, missing)
