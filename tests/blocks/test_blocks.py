# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks in running flowgraphs."""

import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pmt
import pytest
from block_support import Chain
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from modem_support import pdu
from rig import PAPER, payloads, source_frames

PLAN = rs.design(*PAPER)
PATIENT = {"slot_period": 0.001, "grace": 1000}  # so that a busy machine loses nothing
MALFORMED = [
    pmt.from_long(1),
    pmt.PMT_NIL,
    pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(2, [1.0, 2.0])),
    pmt.cons(pmt.make_dict(), pmt.from_long(3)),
    pmt.init_f32vector(1, [1.0]),
]


def network(hop1=(0,), hop2=(0,), markers=True, source=None, **receivers):
    return Chain(
        rs.source_encoder(PLAN, **({"flush_after": 0} if source is None else source)),
        rs.trace_channel(hop1, markers),
        rs.relay_recoder(PLAN, **receivers),
        rs.trace_channel(hop2, markers),
        rs.destination_decoder(PLAN, **receivers),
    )


def erasing(*slots):
    return [int(slot in slots) for slot in range(1000)]


def log_of(code):
    """What GNU Radio's logger prints, which only another process lets a test see."""
    script = f"import sys; sys.path.append('../support')\nfrom test_blocks import *\n{code}"
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(__file__).parent, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return [line for line in (result.stdout + result.stderr).splitlines() if "warning" in line]


@pytest.mark.parametrize("markers", [True, False])
@pytest.mark.parametrize("worst_case", [True, False])
def test_finite_input_arrives_whole_and_the_flowgraph_ends(markers, worst_case):
    one, two = (
        rs.dcsw_channel(hop.a, hop.b, hop.window, 0.3, seed, markers, worst_case)
        for seed, hop in enumerate(PLAN.hops)
    )
    source, destination = rs.source_encoder(PLAN, flush_after=0), rs.destination_decoder(PLAN)
    chain = Chain(source, one, rs.relay_recoder(PLAN), two, destination)
    sent = payloads(1000, (0, 1, 100, 1500))
    assert chain.run(sent) == sent
    assert [meta["slot"] for meta in chain.out.metadata] == list(range(1000))
    # With no clock, a relay learns of a silent burst only when that has ended.
    worst = PLAN.T if markers else PLAN.T + PLAN.hops[0].b
    assert max(meta["delay"] for meta in chain.out.metadata) == worst
    recovered = sum(meta["recovered"] for meta in chain.out.metadata)
    assert recovered == destination.counters()["recovered"] > 100
    assert min(one.counters()["erased"], two.counters()["erased"]) > 100


def test_the_last_messages_reach_a_stock_block_every_time(tmp_path):
    path = tmp_path / "input"
    path.write_bytes(bytes(range(7)))
    for _ in range(30):
        top, store = gr.top_block(), blocks.message_debug()
        row = [rs.pdu_file_source(path, 2), rs.source_encoder(PLAN), rs.relay_recoder(PLAN)]
        row.append(rs.destination_decoder(PLAN))
        for before, after in itertools.pairwise(row):
            top.msg_connect(before, "out", after, "in")
        top.msg_connect(row[-1], "out", store, "store")
        top.run()
        assert store.num_messages() == 4


@pytest.mark.parametrize("clocked", [True, False])
def test_three_messages_a_lost_frame_and_then_silence(clocked):
    source, receivers = ({"slot_period": 0.001}, PATIENT) if clocked else ({}, {})
    chain = network(erasing(2), markers=False, source=source, **receivers)
    chain.top.start()
    chain.feeder.send([b"a", b"b", b"c"])
    chain.wait_for(3)
    chain.stop()
    assert chain.out.frames == [b"a", b"b", b"c"]


def test_a_paced_source_sends_its_queue_before_it_ends():
    chain = network(erasing(0, 1), erasing(9, 10, 11), False, {"slot_period": 0.001}, **PATIENT)
    sent = payloads(200)
    assert chain.run(sent) == sent


def test_a_clocked_destination_reports_a_loss_with_no_further_frame():
    relay = rs.codec.Relay(PLAN)
    frames = [out for frame in source_frames(PLAN, payloads(3))[:3] for out in relay.push(frame)]
    chain = Chain(rs.destination_decoder(PLAN, slot_period=0.002))
    lost = chain.tap(chain.stages[0], "lost")
    chain.top.start()
    chain.feeder.send(frames)
    chain.wait_for(3, lost)
    chain.stop()
    assert [(meta["slot"], meta["count"]) for meta in lost.metadata[:3]] == [(0, 1), (1, 1), (2, 1)]


def test_every_block_counts_and_drops_malformed_messages(tmp_path):
    chain = network()
    sink = rs.pdu_file_sink(tmp_path / "output")
    chain.top.msg_connect(chain.stages[-1], "out", sink, "in")
    for block in (*chain.stages, sink):
        for port, message in itertools.product(("in", "system"), MALFORMED):
            block._post(pmt.intern(port), message)
    for message in MALFORMED:
        chain.stages[1]._post(pmt.intern("burst"), pmt.cons(message, message))
    assert chain.run([pdu(b"good", pmt.PMT_NIL), pdu(b"too", pmt.to_pmt({"x": 1}))])
    assert (tmp_path / "output").read_bytes() == b"goodtoo"
    assert [block.counters()["malformed"] for block in (*chain.stages, sink)] == [5] * 6


def test_a_source_takes_no_bare_symbol_or_blob_for_a_payload():
    chain = network()
    assert chain.run([pmt.intern("TEST"), pmt.init_u8vector(1, [1]), b"good"]) == [b"good"]
    assert chain.stages[0].counters()["malformed"] == 2


def test_warnings_are_few_and_name_the_cause():
    log = log_of(
        "network().run(MALFORMED * 200 + [bytes(1501)])\n"
        "Chain(rs.destination_decoder(PLAN)).run(source_frames(PLAN, payloads(500)))\n"
        "Chain(rs.source_encoder(PLAN, slot_period=0.01, queue_limit=2)).run(payloads(500))"
    )
    assert len(log) < 100
    for cause in ("not a PDU", "1501 bytes exceeds the MTU of 1500", "queue_limit"):
        assert any(cause in line for line in log)
    assert sum("hop 1 reach the destination" in line for line in log) == 1


def test_a_payload_beyond_the_mtu_is_refused_and_the_stream_goes_on():
    chain = network()
    dropped = chain.tap(chain.stages[0], "dropped")
    sent = [b"", b"1", bytes(1500), bytes(1501), b"after"]
    assert chain.run(sent) == sent[:3] + sent[4:]
    assert dropped.frames == [bytes(1501)]
    assert chain.stages[0].counters()["oversize"] == 1


def test_a_flood_into_a_paced_source_is_bounded_and_counted(tmp_path):
    source = rs.source_encoder(PLAN, slot_period=0.001, queue_limit=100)
    (tmp_path / "flood").write_bytes(bytes(100_000))
    top, flood, store = (
        gr.top_block(),
        rs.pdu_file_source(tmp_path / "flood", 1),
        blocks.message_debug(),
    )
    top.msg_connect(flood, "out", source, "in")
    top.msg_connect(source, "dropped", store, "store")
    top.run()
    counters = source.counters()
    assert counters["messages"] + counters["dropped"] == 100_000
    assert counters["dropped"] == store.num_messages() > 50_000


def test_losses_and_links_are_reported_and_recorded(tmp_path):
    first, second = erasing(0, *range(20, 26)), erasing(5, 40, 41)
    relay = rs.relay_recoder(PLAN, record=tmp_path / "hop1.txt")
    destination = rs.destination_decoder(PLAN, record=str(tmp_path / "hop2.txt"))
    source = rs.source_encoder(PLAN, flush_after=0)
    chain = Chain(source, rs.trace_channel(first), relay, rs.trace_channel(second), destination)
    lost, link = chain.tap(destination, "lost"), chain.tap(relay, "link")
    chain.run(payloads(50))
    assert lost.frames
    slots = [meta["slot"] for meta in lost.metadata + chain.out.metadata]
    assert sorted(slots) == list(range(50))
    assert [int(meta["erased"]) for meta in link.metadata] == first[:63]
    assert rs.read_trace(tmp_path / "hop1.txt").tolist() == first[:63]
    assert rs.read_trace(tmp_path / "hop2.txt").tolist() == second[:63]


def test_a_stream_goes_on_through_lock_unlock_stop_and_start():
    chain = network(erasing(3, 4), erasing(30, 31, 32), source={"flush_after": 0.01})
    sent = payloads(60)
    chain.top.start()
    chain.feeder.send(sent[:20])
    chain.top.lock()
    chain.top.unlock()
    chain.feeder.send(sent[20:40])
    chain.wait_for(40)
    chain.stop()
    assert chain.run(sent[40:]) == sent


def test_a_channel_follows_its_setters_and_injected_bursts():
    channel = rs.independent_channel(0.0)
    chain = Chain(channel)
    chain.top.start()
    for change in (
        lambda: channel.inject_burst(2),
        lambda: channel.set_probability(1),
        lambda: channel.set_probability(0),
    ):
        change()
        chain.feeder.send([b"x"] * 3)
        chain.wait_for(3)
    with pytest.raises(ValueError, match="probability"):
        channel.set_probability(2)
    chain.stop()
    assert [len(frame) for frame in chain.out.frames] == [0, 0, 1, 0, 0, 0, 1, 1, 1]
    assert chain.out.metadata[0] == {"erased": True}


def test_a_channel_block_erases_what_its_model_does():
    kept = Chain(rs.fritchman_channel(0.1, 0.6, 2, seed=4)).run([b"x"] * 300)
    expected = rs.channels.Fritchman(0.1, 0.6, 2, seed=4).pattern(300)
    assert np.array_equal([not frame for frame in kept], expected)


def test_a_file_that_cannot_be_opened_is_named(tmp_path):
    for make in (
        rs.pdu_file_source,
        rs.pdu_file_sink,
        lambda path: rs.relay_recoder(PLAN, record=path),
    ):
        with pytest.raises(ValueError, match="no/such: No such file"):
            make(tmp_path / "no/such")


def test_a_node_that_starts_again_keeps_its_earlier_recording(tmp_path):
    path, frames = tmp_path / "hop1.txt", source_frames(PLAN, payloads(100))
    path.write_text("a file of another kind")
    for heard in (frames[:5] + frames[6:30], frames[60:70] + frames[72:80]):
        Chain(rs.relay_recoder(PLAN, record=path)).run(heard)
    assert rs.read_trace(path).tolist() == erasing(5, 40, 41)[:50]
