# SPDX-License-Identifier: GPL-3.0-or-later
"""Packing, metadata and the UDP blocks in running flowgraphs."""

import socket
import threading
import time

import pmt
import pytest
from block_support import Chain
from gnuradio import gr
from gnuradio import relaystream as rs
from modem_support import Collector, pdu
from rig import PAPER, payloads

PLAN = rs.design(*PAPER)


def nodes(erased=(), **source):
    return Chain(
        rs.source_encoder(PLAN, flush_after=0, **source),
        rs.trace_channel([int(slot in erased) for slot in range(1000)]),
        rs.relay_recoder(PLAN),
        rs.destination_decoder(PLAN),
    )


def test_datagrams_are_delivered_or_reported_by_number():
    chain, sent = nodes(range(80, 90), slot_bytes=1000), payloads(30, (0, 10, 2500, 65000))
    lost = chain.tap(chain.stages[-1], "lost")
    arrived = chain.run(sent)
    assert arrived == [sent[meta["number"]] for meta in chain.out.metadata]
    assert sorted(meta["number"] for meta in chain.out.metadata + lost.metadata) == [*range(30)]
    assert 0 < len(lost.metadata) < 10


@pytest.mark.parametrize("slot_bytes", [0, 20])
def test_the_metadata_that_is_named_travels(slot_bytes):
    travels = {"n": -(2**31), "snr": 1.5, "ok": False, "name": "café", "tap": 1 - 2j, "none": ""}
    values = pmt.to_pmt({**travels, "secret": 1, "list": [1, 2], "long": "x" * 5000})
    values = pmt.dict_add(values, pmt.intern("time"), pmt.from_uint64(2**63))
    chain = nodes([0, 1], slot_bytes=slot_bytes, metadata=[*travels, "time", "list", "long", "no"])
    assert chain.run([pdu(bytes(1500), values), b"plain"]) == [bytes(1500), b"plain"]
    own = {"slot", "delay", "recovered", "stream", "number"}
    first, second = ({k: v for k, v in x.items() if k not in own} for x in chain.out.metadata)
    assert (first, second) == ({**travels, "time": 2**63}, {})
    assert first["ok"] is False and chain.stages[0].counters()["metadata_dropped"] == 1


def test_a_key_that_the_nodes_use_is_refused():
    with pytest.raises(ValueError, match="key slot cannot travel"):
        rs.source_encoder(PLAN, metadata=["slot"])


def test_payloads_that_wait_too_long_leave_at_the_port_dropped():
    chain, sent = nodes(slot_period=0.005, max_wait=0.001), payloads(100)
    dropped = chain.tap(chain.stages[0], "dropped")
    assert sorted(chain.run(sent) + dropped.frames) == sorted(sent)
    assert chain.stages[0].counters()["expired"] == len(dropped.frames) > 0


def test_with_no_clock_a_limit_on_waiting_bounds_the_queue_before_the_source():
    chain = nodes(max_wait=1, queue_limit=10)
    for payload in (sent := payloads(500)):
        chain.stages[0]._post(pmt.intern("in"), pdu(payload))
    assert chain.run([]) == sent[-10:]
    assert chain.stages[0].counters()["dropped"] == 490


class Listening:
    """A running UDP source, and a socket that sends to it."""

    def __init__(self, host, sink, **options):
        self.source, self.sink = rs.udp_pdu_source(host, 0, **options), sink
        self.top, self.address = gr.top_block(), (host, self.source.port())
        self.relay = rs.independent_channel(0)
        self.top.msg_connect(self.source, "out", self.relay, "in")
        self.top.msg_connect(self.relay, "out", sink, "in")

    def send(self, datagrams):
        family = socket.getaddrinfo(*self.address)[0][0]
        with socket.socket(family, socket.SOCK_DGRAM) as sender:
            for one in datagrams:
                sender.sendto(one, self.address)

    def settle(self, count):
        while sum(self.source.counters().values()) < count:
            time.sleep(0.001)

    def stop(self):
        count = self.source.counters()["received"]
        assert all(self.sink.arrived.acquire(timeout=60) for _ in range(count))
        self.top.stop()
        self.top.wait()


@pytest.mark.parametrize("host", ["127.0.0.1", "::1"])
def test_a_key_frame_arrives_whole_although_the_flowgraph_is_not_reading(host):
    try:
        udp = Listening(host, Collector())
    except ValueError as error:
        pytest.skip(str(error))
    udp.send(sent := payloads(150, (1316,)) + [b""])
    udp.top.start()
    udp.settle(151)
    udp.send([bytes(65000)])
    udp.settle(152)
    udp.stop()
    assert udp.sink.frames == [*sent, bytes(65000)]


def test_what_the_kernel_drops_is_counted():
    udp = Listening("127.0.0.1", Collector(), buffer_bytes=20000)
    udp.send(payloads(150, (1316,)))
    udp.top.start()
    udp.settle(150)
    udp.stop()
    assert udp.source.counters()["kernel_dropped"] == 150 - len(udp.sink.frames) > 100


class Stuck(Collector):
    def __init__(self):
        super().__init__()
        self.released = threading.Event()
        self.set_msg_handler(pmt.intern("in"), self.wait_and_keep)

    def wait_and_keep(self, message):
        self.released.wait()
        self.frames.append(message)
        self.arrived.release()


def test_the_backlog_behind_a_udp_source_is_bounded_and_the_drops_are_counted():
    udp = Listening("127.0.0.1", Stuck(), backlog_limit=100)
    udp.top.start()
    for batch in range(1, 21):
        udp.send([b"x"] * 50)
        udp.settle(50 * batch)
    udp.sink.released.set()
    udp.stop()
    assert 100 <= len(udp.sink.frames) == 1000 - udp.source.counters()["dropped"] < 300


def test_a_port_in_use_is_named():
    first = rs.udp_pdu_source("127.0.0.1", 0)
    with pytest.raises(ValueError, match=f"127.0.0.1 port {first.port()}: Address already in use"):
        rs.udp_pdu_source("127.0.0.1", first.port())
