# SPDX-License-Identifier: GPL-3.0-or-later
"""The three UDP examples as three processes, with both hops dropping frames."""

import contextlib
import shutil
import socket
import subprocess
import threading

import numpy as np
import pmt
import pytest
from example_support import (
    GRACE,
    PATIENCE,
    Node,
    automatic_ports,
    bound_socket,
    free_ports,
    grcc,
)
from gnuradio import relaystream as rs
from gnuradio.relaystream.resources import EXAMPLES
from modem_support import pdu

NODES = ("source", "relay", "destination")
SLOT_PERIOD = 0.01
T = 8


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    return grcc(sorted(EXAMPLES.glob("udp/*.grc")), tmp_path_factory.mktemp("udp"))


class Network(contextlib.ExitStack):
    """The three nodes, and the application's socket at both of their ends."""

    def __init__(self, scripts):
        super().__init__()
        self.scripts, self.nodes = scripts, {}
        self.socket = self.enter_context(bound_socket())
        self.ports = [*free_ports(3), self.socket.getsockname()[1]]

    def start(self, *names, loss, packing=None, **shared):
        for name in names:
            index = NODES.index(name)
            options = {"listen_port": self.ports[index], "send_port": self.ports[index + 1]}
            options |= {"grace": GRACE} if name != "source" else {}
            options |= {"loss": loss} if name != "destination" else {}
            options |= packing if packing and name == "source" else {}
            node = Node(self.scripts[f"udp_{name}"], slot_period=SLOT_PERIOD, **options, **shared)
            self.nodes[name] = self.enter_context(node)
        for name in names:
            self.nodes[name].wait_for("is up")

    def send(self, datagram):
        self.socket.sendto(datagram, ("127.0.0.1", self.ports[0]))

    def receive(self):
        return self.socket.recv(65535)


@pytest.fixture
def network(scripts):
    with Network(scripts) as network:
        yield network


@pytest.mark.parametrize("kind", [socket.SOCK_DGRAM, socket.SOCK_STREAM])
def test_nothing_else_is_given_a_nodes_port(kind):
    ports = free_ports(3, kind) + free_ports(3, kind)
    assert len(set(ports)) == 6
    assert 20000 in automatic_ports() or not any(port in automatic_ports() for port in ports)
    for port in ports:
        with socket.socket(type=kind) as node:
            node.bind(("127.0.0.1", port))


def test_datagrams_of_every_size_cross_two_lossy_hops(network):
    network.start(*NODES, loss=0.5)
    rng = np.random.default_rng(0)
    network.send(bytes(1501))
    for _ in range(3):  # A pause follows each batch.
        datagrams = [rng.bytes(size) for size in [1, 1500, *rng.integers(1, 1500, 30)]]
        for datagram in datagrams:
            network.send(datagram)
        assert [network.receive() for _ in datagrams] == datagrams
    counters = {name: node.stop()[name] for name, node in network.nodes.items()}
    assert counters["source"]["oversize"] == 1
    assert counters["relay"]["recovered"] > 0 and counters["destination"]["recovered"] > 0
    assert counters["destination"]["delivered"] == 96


def test_a_plan_file_and_packing_carry_a_key_frame(network, tmp_path):
    rs.design_sliding("2/3", 10).save(tmp_path / "plan.json")
    packing = {"slot_bytes": 3000, "max_wait": 100}
    network.start(*NODES, loss=0, packing=packing, plan=tmp_path / "plan.json", mtu=3000)
    datagrams = [bytes([number]) * 1316 for number in range(150)]
    for datagram in datagrams:
        network.send(datagram)
    assert [network.receive() for _ in datagrams] == datagrams
    assert network.nodes["source"].stop()["source"]["messages"] < 100
    assert "patches" in network.nodes["relay"].stop()["relay"]


@pytest.mark.parametrize("name", NODES)
def test_a_port_in_use_is_named_in_one_line(scripts, name):
    with bound_socket() as holder:
        port = holder.getsockname()[1]
        with Node(scripts[f"udp_{name}"], listen_port=port) as node:
            node.finish(status=1)
    (line,) = node.output.splitlines()
    assert f"port {port}" in line


def test_the_sink_keeps_to_its_host_and_outlives_bad_input():
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(PATIENCE)
        sink = rs.udp_pdu_sink(*listener.getsockname())
        marker = pdu(b"", pmt.to_pmt({"erased": True}))
        for message in (pmt.intern("x"), marker, pdu(bytes(70000)), pdu(b""), pdu(b"good")):
            sink.send(message)
        assert [listener.recv(99), listener.recv(99)] == [b"", b"good"]
    assert sink.counters() == {"sent": 2, "failed": 1, "erased": 1, "malformed": 1}


def numbered(number):
    return number.to_bytes(4, "big") + np.random.default_rng(number).bytes(100)


class Talker(threading.Thread):
    """Sends numbered messages without a pause, and never more than one in a slot."""

    def __init__(self, network):
        super().__init__(daemon=True)
        self.network, self.sent, self.stopped = network, 0, threading.Event()

    def run(self):
        while not self.stopped.wait(SLOT_PERIOD):
            self.network.send(numbered(self.sent))
            self.sent += 1


def test_each_node_may_be_killed_and_restarted(network):
    network.start(*NODES, loss=0.3)
    talker, numbers = Talker(network), []

    def expect_all(first, count=40):
        while not numbers or numbers[-1] < first + count - 1:
            datagram = network.receive()
            numbers.append(int.from_bytes(datagram[:4], "big"))
            assert datagram == numbered(numbers[-1])
        assert numbers[-count:] == list(range(first, first + count))

    talker.start()
    try:
        expect_all(0)
        for name in NODES:
            network.nodes[name].kill()
            network.start(name, loss=0.3)
            expect_all(talker.sent + 2 * T)
    finally:
        talker.stopped.set()
        talker.join()
    assert numbers == sorted(set(numbers))
    assert len(numbers) < numbers[-1], "the kills cost nothing, so they tested nothing"


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_rtp_audio_from_ffmpeg_arrives_intact(network):
    network.start(*NODES, loss=0.5)
    tone = ["ffmpeg", "-v", "error", "-nostdin", "-re", "-f", "lavfi"]
    tone += ["-i", "sine=frequency=440:sample_rate=8000:samples_per_frame=160:duration=2"]
    expected = subprocess.check_output([*(a for a in tone if a != "-re"), "-f", "mulaw", "-"])
    url = f"rtp://127.0.0.1:{network.ports[0]}?localaddr=127.0.0.1"
    rtp = ["-c:a", "pcm_mulaw", "-f", "rtp", "-rtpflags", "skip_rtcp", url]
    subprocess.run([*tone, *rtp], check=True, capture_output=True, timeout=PATIENCE)

    packets = [network.receive() for _ in range(100)]
    assert b"".join(packet[12:] for packet in packets) == expected
    sequence = [int.from_bytes(packet[2:4], "big") for packet in packets]
    assert sequence == [(sequence[0] + step) % 2**16 for step in range(100)]
    assert network.nodes["destination"].stop()["destination"]["recovered"] > 10
