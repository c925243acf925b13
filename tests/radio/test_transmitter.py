# SPDX-License-Identifier: GPL-3.0-or-later
"""What packet_tx hands to a radio: whole bursts, their times, and zeros between them."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.radio import burst
from gnuradio.relaystream.radio.radio_clock import RadioClock
from modem_support import Feeder, demodulate, modulate, pdu, wait_for_end, wait_until


class SlowSink(gr.sync_block):
    """Notes where the samples of each call ended, and can post a frame to a transmitter."""

    def __init__(self, post_to=None):
        super().__init__("slow_sink", [np.complex64], None)
        self.pieces, self.post_to = [], post_to

    def work(self, input_items, output_items):
        self.pieces.append(input_items[0].copy())
        time.sleep(0.002 * (len(self.pieces) < 100))
        if self.post_to and len(self.pieces) == 20:
            self.post_to.send([b"in the zeros"])
            self.post_to.end()
        return len(input_items[0])


def connected(tx, sink, feeder):
    tb = gr.top_block()
    tb.msg_connect(feeder, "out", tx, "in")
    tb.connect(tx, sink)
    return tb


def timed(data, seconds):
    return pdu(data, pmt.to_pmt({"tx_time": seconds}))


def test_a_slow_sink_never_sees_part_of_a_burst():
    sizes = np.random.default_rng(0).choice([0, 300, 2500, 4000], 40)
    feeder, sink = Feeder(), SlowSink()
    tb = connected(rs.packet_tx(), sink, feeder)
    tb.start()
    feeder.send([bytes(int(size)) for size in sizes])
    feeder.end()
    wait_for_end(tb)
    ends, seen = np.cumsum(burst.airtime(sizes, 1)), np.cumsum([len(x) for x in sink.pieces])
    assert set(seen) <= set(ends) and seen[-1] == ends[-1]


def test_the_waveform_is_that_of_the_stock_modulator():
    tb, stock = gr.top_block(), blocks.vector_sink_c()
    keyed = burst.pack(b"the same on the air", 0)
    tb.connect(blocks.vector_source_b(list(keyed)), digital.gmsk_mod(4, 0.35), stock)
    tb.run()
    ours, _ = modulate([b"the same on the air"], amplitude=1.0)
    assert np.abs(ours[32 : 32 * len(keyed)] - stock.data()[32:]).max() < 1e-3


def test_a_time_becomes_the_tuple_that_a_usrp_takes():
    bad = [timed(b"x", value) for value in (-1.0, float("nan"), 1e30, "soon")]
    progress = pdu(b"", pmt.to_pmt({"searched": 1.0}))
    _, tags = modulate([progress, timed(b"a", 7.25), *bad, b"b"])
    assert [(tag.offset, str(tag.key)) for tag in tags if str(tag.key) != "tx_time"] == [
        (0, "packet_len"),
        (burst.airtime(1, 1), "packet_len"),
    ]
    (tag,) = [tag for tag in tags if str(tag.key) == "tx_time"]
    assert tag.offset == 0 and pmt.is_uint64(pmt.tuple_ref(tag.value, 0))
    assert pmt.to_python(tag.value) == (7, 0.25)


def test_late_bursts_are_dropped_and_the_radios_reports_counted():
    tx, sink, frames, clock, radio = (
        rs.packet_tx(),
        blocks.vector_sink_c(),
        *(Feeder() for _ in range(3)),
    )
    tb = connected(tx, sink, frames)
    tb.msg_connect(clock, "out", tx, "clock")
    tb.msg_connect(radio, "out", tx, "async_msgs")
    tb.start()
    clock.send([pmt.PMT_T, b"a frame", pdu(b"", pmt.to_pmt({"searched": 5.0}))])
    for code in ("burst_ack", "time_error"):
        report = pmt.dict_add(
            pmt.make_dict(), pmt.intern("event_code"), pmt.list1(pmt.intern(code))
        )
        radio.send([pmt.PMT_NIL, pmt.cons(pmt.intern("uhd_async_msg"), report)])
    wait_until(lambda: tx.counters()["late_at_radio"])
    wait_until(lambda: frames.send([timed(b"late", 4.999)]) or tx.counters()["late_bursts"])
    frames.send([timed(b"in time", 5.001)])
    wait_until(lambda: any(pmt.to_python(tag.value) == (5, 5.001 % 1) for tag in sink.tags()))
    for feeder in (frames, clock, radio):
        feeder.end()
    wait_for_end(tb)
    assert tx.counters()["late_at_radio"] == 1


@pytest.mark.parametrize(("speed", "expected"), [(1 + 20e-6, 103.3), (0.5, 101.5)])
def test_the_clock_runs_through_a_stall_only_if_the_host_keeps_pace(speed, expected):
    clock, rng = RadioClock(), np.random.default_rng(1)
    for host in np.arange(0, 3, 0.002):
        clock.report(100 + host * speed, host + rng.uniform(0, 0.001))
    clock.report(100 + 3 * speed, 3.3)  # the first of those that waited
    assert clock.now(3.3) == pytest.approx(expected, abs=0.001)
    clock.report(0.5, 3.4)
    assert clock.now(3.5) == 0.5


def test_zero_fill_keeps_the_stream_going_with_few_zeros_waiting(tmp_path):
    feeder = Feeder()
    sink, tagged = SlowSink(post_to=feeder), blocks.vector_sink_c()
    tx = rs.packet_tx(zero_fill=True)
    tb = connected(tx, sink, feeder)
    tb.connect(tx, tagged)
    tb.start()
    wait_for_end(tb)
    samples = np.concatenate(sink.pieces)
    first, *_, last = np.flatnonzero(samples)
    assert 0 <= first - sum(map(len, sink.pieces[:19])) < 16384
    # A HackRF drops eight full buffers as it stops, and the one that is being filled.
    assert len(samples) - last > 9 * 131072 and not tagged.tags()
    assert demodulate(samples, tmp_path)[0].frames == [b"in the zeros"]


def test_a_tagged_stream_ends_with_a_silent_burst_of_the_flush():
    samples, tags = modulate([b"last"], flush=300_000)
    size = burst.airtime(4, 1)
    assert [(tag.offset, pmt.to_long(tag.value)) for tag in tags] == [(0, size), (size, 300_000)]
    assert len(samples) == size + 300_000 and not samples[int(size) :].any()


@pytest.mark.parametrize("value", [-1, 0.5])
def test_a_bad_flush_is_named(value):
    with pytest.raises(ValueError, match="flush"):
        rs.packet_tx(flush=value)
