# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive nodes and the delay, as blocks. Long deadlines keep a busy machine out of it."""

import itertools

import numpy as np
import pmt
import pytest
from block_support import Chain
from gnuradio import gr
from gnuradio import relaystream as rs
from modem_support import Feeder, wait_for_end, wait_until


def with_metadata(payload, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(payload), list(payload)))


def connect(top, *row):
    for before, after in itertools.pairwise(row):
        top.msg_connect(before, "out", after, "in")


def report(top, receiver, sender):
    back = rs.pdu_delay(0.002)
    top.msg_connect(receiver, "report_out", back, "in")
    top.msg_connect(back, "out", sender, "report_in")


@pytest.mark.parametrize("reports", [False, True])
def test_a_file_with_no_interval_arrives_whole_and_the_flowgraph_ends(reports, tmp_path):
    data = np.random.default_rng(0).bytes(100 * (9000 if reports else 1000) + 7)
    (tmp_path / "sent").write_bytes(data)
    top, source = gr.top_block(), rs.adaptive_source(deadline=0.5)
    relay, destination = rs.adaptive_relay(), rs.adaptive_destination()
    hops = [rs.independent_channel(0.03, seed=seed) for seed in (1, 2)]
    ends = rs.pdu_file_source(tmp_path / "sent", 100), rs.pdu_file_sink(tmp_path / "received")
    delay = rs.pdu_delay(0.002)
    connect(top, ends[0], source, hops[0], relay, hops[1], delay, destination, ends[1])
    if reports:
        report(top, relay, source)
        report(top, destination, relay)
    top.start()
    wait_for_end(top)
    assert (tmp_path / "received").read_bytes() == data
    assert min(hop.counters()["erased"] for hop in hops) > 10
    for sender in (source, relay):
        assert (sender.counters()["resends"] > 0) == reports
    assert relay.counters()["malformed"] == destination.counters()["malformed"] == 0


def test_a_file_keeps_within_the_bit_rate(tmp_path):
    (tmp_path / "sent").write_bytes(bytes(60_000))
    top, destination = gr.top_block(), rs.adaptive_destination()
    source = rs.adaptive_source(deadline=0.3, max_bit_rate=1e6)
    connect(top, rs.pdu_file_source(tmp_path / "sent"), source, destination)
    top.start()
    wait_for_end(top)
    assert destination.counters()["delivered"] == 60


@pytest.mark.parametrize("reports", [False, True])
def test_the_last_datagram_is_repaired_after_the_input_has_ended(reports):
    source, destination = rs.adaptive_source(deadline=0.6), rs.adaptive_destination()
    chain = Chain(source, rs.trace_channel([0, 1] + [0] * 98), destination)
    if reports:
        report(chain.top, destination, source)
    chain.top.start()
    chain.feeder.send([b"first"])
    chain.wait_for(1)
    wait_until(lambda: source.counters()["reports_heard"] >= reports)
    chain.feeder.send([b"last"])
    chain.feeder.end()
    wait_for_end(chain.top)
    assert chain.out.frames == [b"first", b"last"]
    assert chain.stages[1].counters()["erased"] == 1


def test_metadata_losses_and_refusals_leave_at_their_ports():
    source = rs.adaptive_source(deadline=0.2, blind_overhead=0, metadata=["snr"])
    destination = rs.adaptive_destination()
    chain = Chain(source, rs.trace_channel([0, 1] + [0] * 98), destination)
    dropped, lost = chain.tap(source, "dropped"), chain.tap(destination, "lost")
    sent = [with_metadata(b"a", snr=2.5, other=1), b"b", bytes(65_001), b"", bytes(65_000)]
    assert chain.run(sent) == [b"a", b"", bytes(65_000)]
    first = chain.out.metadata[0]
    assert set(first) == {"number", "stream", "recovered", "delay_seconds", "snr"}
    assert (first["snr"], first["recovered"]) == (2.5, False)
    assert [metadata["number"] for metadata in chain.out.metadata] == [0, 2, 3]
    assert lost.metadata == [{"number": 1, "count": 1, "stream": first["stream"]}]
    assert dropped.frames == [bytes(65_001)] and source.counters()["oversize"] == 1


@pytest.mark.parametrize(
    "make, port",
    [
        *itertools.product([rs.adaptive_source, rs.adaptive_relay], ["in", "report_in"]),
        (rs.adaptive_destination, "in"),
    ],
)
def test_markers_and_progress_are_ignored_and_other_things_are_counted(make, port):
    top, feeder, node = gr.top_block(), Feeder(), make()
    top.msg_connect(feeder, "out", node, port)
    top.start()
    feeder.send([with_metadata(b"", erased=True), with_metadata(b"", searched=1.0), pmt.PMT_T])
    wait_until(lambda: node.nmsgs(pmt.intern(port)) == 0 and node.counters()["malformed"])
    top.stop()
    top.wait()
    assert {name: count for name, count in node.counters().items() if count} == {"malformed": 1}


@pytest.mark.parametrize(
    "make, name",
    [
        (lambda: rs.adaptive_source(deadline=0), "deadline"),
        (lambda: rs.adaptive_source(metadata=["delay_seconds"]), "delay_seconds"),
        (lambda: rs.adaptive_relay(max_bit_rate=1), "max_bit_rate"),
        (lambda: rs.pdu_delay(-1), "delay"),
        (lambda: rs.pdu_delay(1).set_delay(float("nan")), "delay"),
    ],
)
def test_a_bad_setting_is_named(make, name):
    with pytest.raises(ValueError, match=name):
        make()


def test_the_delay_holds_a_bounded_queue_until_it_is_shortened():
    delay = rs.pdu_delay(3600, queue_limit=3)
    chain = Chain(delay)
    chain.top.start()
    chain.feeder.send([with_metadata(bytes([n]), n=n) for n in range(5)])
    chain.feeder.end()
    wait_until(lambda: delay.counters()["dropped"] == 2)
    assert chain.out.frames == []
    delay.set_delay(0)
    wait_for_end(chain.top)
    assert chain.out.metadata == [{"n": n} for n in range(3)]


def test_the_delay_drains_before_the_end():
    sent = [bytes([n]) for n in range(200)]
    assert Chain(rs.pdu_delay(0.2)).run(sent) == sent
