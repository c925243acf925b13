# SPDX-License-Identifier: GPL-3.0-or-later
"""How long payloads wait at the source, and what it says of that."""

import pmt
import pytest
from block_support import Chain
from gnuradio import relaystream as rs
from modem_support import pdu
from rig import PAPER
from timed_rig import drive

PLAN = rs.design(*PAPER)
PLANS = [PLAN, rs.design(2, 5, 3, 4, 20), rs.design_sliding("2/3", 12)]


@pytest.mark.parametrize("plan", PLANS, ids=["paper", "long", "sliding"])
@pytest.mark.parametrize("slot_bytes", [0, 100])
@pytest.mark.parametrize("stall", [3.1, 7.7, 40, None])
def test_a_payload_long_after_a_stall_in_the_tail_goes_at_once(plan, slot_bytes, stall):
    """With None, the stall lasts until the payload comes."""
    for start in range(1, 2 * plan.T):
        source = rs.codec.PacedSource(plan, slot_period=1, slot_bytes=slot_bytes, max_wait=0.5)
        events = [(0.0, frame) for frame in source.push(b"first", 0.0)]
        while (due := source.next_tick) is not None and (stall or due < start):
            now = due + stall if int(due) == start else due
            events += [(now, frame) for frame in source.tick(now)]
        events += [(1000.0, frame) for frame in source.push(b"second", 1000.0)]
        assert source.counters()["payloads"] == 2
        events += drive(source, [])
        for make in rs.codec.Relay, rs.codec.Destination:
            events = list(drive(make(plan, slot_period=1), events))
        assert [message.payload for _, message in events] == [b"first", b"second"]
        assert events[1][0] <= 1000 + plan.T + 0.5


@pytest.mark.parametrize("slot_bytes", [16, 1000, 1500])
def test_a_long_datagram_in_an_empty_queue_has_not_waited(slot_bytes, caplog):
    source = rs.codec.PacedSource(PLAN, slot_period=1, slot_bytes=slot_bytes)
    assert len(list(drive(source, [(0.0, bytes(65000))]))) > 65000 / slot_bytes
    assert source.counters()["worst_wait"] == 0 and not caplog.records


def test_the_datagram_behind_a_long_one_has_waited_until_its_own_first_slot(caplog):
    source = rs.codec.PacedSource(PLAN, slot_period=1, slot_bytes=1007)
    list(drive(source, [(0.0, bytes(20500)), (0.0, bytes(65000))]))
    assert source.counters()["worst_wait"] == 20 and len(caplog.records) == 1


@pytest.mark.parametrize("travelling", [(), ("n",)])
def test_a_payload_that_expires_keeps_all_its_metadata(travelling):
    source = rs.source_encoder(PLAN, slot_period=0.005, max_wait=0.001, metadata=travelling)
    chain = Chain(source)
    dropped = chain.tap(source, "dropped")
    chain.run([pdu(bytes([n]) * 1000, pmt.to_pmt({"n": n, "list": [n]})) for n in range(50)])
    assert source.counters()["expired"] == len(dropped.frames) > 0
    assert dropped.metadata == [{"n": x[0], "list": [x[0]]} for x in dropped.frames]
