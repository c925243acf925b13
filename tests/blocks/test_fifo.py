# SPDX-License-Identifier: GPL-3.0-or-later
"""The file blocks on FIFOs: they carry every byte, and stop whatever the other end does."""

import os
import random
import select

import pytest
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from modem_support import wait_until

# A hang inside C++ can only be ended from another thread.
pytestmark = pytest.mark.timeout(60, method="thread")
DATA = random.Random(0).randbytes(300_001)


@pytest.fixture
def fifo(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    return tmp_path / "fifo"


@pytest.fixture
def data_file(tmp_path):
    (tmp_path / "data").write_bytes(DATA)
    return tmp_path / "data"


def start(source, sink, port="in"):
    top = gr.top_block()
    top.msg_connect(source, "out", sink, port)
    top.start()
    return top


def test_a_source_with_no_writer_stops_and_can_start_again(fifo, tmp_path):
    source = rs.pdu_file_source(fifo, 999)
    top = start(source, rs.pdu_file_sink(tmp_path / "copy"))
    top.stop()
    top.wait()
    top.start()
    fifo.write_bytes(DATA)
    top.wait()
    assert (tmp_path / "copy").read_bytes() == DATA
    assert source.counters()["messages"] == -(-len(DATA) // 999)


def test_a_source_with_a_silent_writer_stops(fifo):
    source, store = rs.pdu_file_source(fifo, 4), blocks.message_debug()
    top = start(source, store, "store")
    with fifo.open("wb", buffering=0) as writer:
        writer.write(b"123456")
        wait_until(store.num_messages)
        top.stop()
        top.wait()
    assert source.counters() == {"messages": 1, "bytes": 4}


def test_a_sink_with_no_reader_stops(fifo, data_file):
    source, sink = rs.pdu_file_source(data_file), rs.pdu_file_sink(fifo)
    top = start(source, sink)
    wait_until(lambda: source.counters()["messages"] > 256)
    top.stop()
    top.wait()
    assert sink.counters()["bytes"] == 0


def test_a_sink_whose_reader_takes_nothing_stops(fifo, data_file):
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as reader:
        sink = rs.pdu_file_sink(fifo)
        top = start(rs.pdu_file_source(data_file, 60_000), sink)
        select.select([reader], [], [])
        top.stop()
        top.wait()
        taken = reader.read(len(DATA))
    assert sink.counters()["bytes"] <= len(taken) < len(DATA) and DATA.startswith(taken)


def test_a_late_reader_gets_every_byte(fifo, data_file):
    top = start(rs.pdu_file_source(data_file, 60_000), rs.pdu_file_sink(fifo))
    with fifo.open("rb") as reader:
        assert reader.read(len(DATA)) == DATA
    top.wait()
