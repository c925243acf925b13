# SPDX-License-Identifier: GPL-3.0-or-later
"""Multicast and changing addresses, between two network namespaces that reach nothing else."""

import contextlib
import shutil
import socket
import uuid
from pathlib import Path

import pytest
from example_support import PATIENCE, Node
from gnuradio import gr
from gnuradio import relaystream as rs
from modem_support import Collector, pdu, wait_until
from namespace_support import inside, run

HAS_IPV6 = Path("/proc/net/if_inet6").exists()
NEEDS_IPV6 = pytest.mark.skipif(not HAS_IPV6, reason="needs IPv6")
PLAN = "--scheme sliding 2/3 8"


def ip(namespace, words):
    return run("ip", "-n", namespace, *words.split())


def add_address(namespace, address, device):
    ending = f"64 dev {device} nodad" if ":" in address else f"24 dev {device}"
    ip(namespace, f"address add {address}/{ending}")


@pytest.fixture
def pair():
    """Two namespaces, joined by the devices wire1 and wire2."""
    if not shutil.which("ip"):
        pytest.skip("ip is not installed")
    names = [f"relaystream-{uuid.uuid4().hex[:12]}-{end}" for end in "ab"]
    with contextlib.ExitStack() as stack:
        try:
            for name in names:
                run("ip", "netns", "add", name)
                stack.callback(run, "ip", "netns", "delete", name)
            for wire in "wire1", "wire2":
                ip(names[0], f"link add {wire} type veth peer {wire} netns {names[1]}")
        except OSError as error:
            pytest.skip(f"cannot make namespaces and their devices: {error}")
        for host, name in enumerate(names, 1):
            ip(name, "link set lo up")
            for wire in 1, 2:
                add_address(name, f"10.77.{wire}.{host}", f"wire{wire}")
                if HAS_IPV6:
                    add_address(name, f"fd77:{wire}::{host}", f"wire{wire}")
                ip(name, f"link set wire{wire} up")
        wait_until(lambda: all(ip(name, "link show").count("state UP") == 2 for name in names))
        yield names


def socket_in(namespace, host, port):
    with inside(namespace):
        result = socket.socket(
            socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM
        )
    result.bind((host, port))
    result.settimeout(PATIENCE / 10)
    return result


@pytest.mark.parametrize(
    "group, interface",
    [
        ("239.1.1.1", None),
        ("239.1.1.1", "wire2"),
        pytest.param("ff15::77", "wire2", marks=NEEDS_IPV6),
        pytest.param("ff12::77", "wire2", marks=NEEDS_IPV6),
        pytest.param("ff12::77%wire2", None, marks=NEEDS_IPV6),
    ],
)
def test_two_destinations_hear_a_source_that_sends_to_a_group(pair, group, interface):
    sending, listening = {"send_host": group}, {"listen_host": group}
    if interface:
        sending["send_interface"] = listening["listen_interface"] = interface
    with contextlib.ExitStack() as stack:
        for name in pair:
            ip(name, "route add 224.0.0.0/4 dev wire1")
        ends = [stack.enter_context(socket_in(pair[1], "127.0.0.1", port)) for port in (7130, 7131)]
        with inside(pair[1]):
            nodes = [
                stack.enter_context(Node(f"destination {PLAN}", send_port=port, **listening))
                for port in (7130, 7131)
            ]
        with inside(pair[0]):
            nodes.append(stack.enter_context(Node(f"source {PLAN}", send_port=7120, **sending)))
        for node in nodes:
            node.wait_for("is up")
        with socket_in(pair[0], "127.0.0.1", 0) as application:
            application.sendto(b"hello", ("127.0.0.1", 7100))
        assert [end.recv(100) for end in ends] == [b"hello"] * 2


def test_a_group_is_heard_only_on_the_chosen_interface(pair):
    wires = ("wire1", "wire2")
    with inside(pair[1]):
        sources = [rs.udp_pdu_source("239.1.1.1", 7100, interface=wire) for wire in wires]
    with inside(pair[0]):
        sinks = [rs.udp_pdu_sink("239.1.1.1", 7100, wire) for wire in wires]
    for sink, wire in zip(sinks, wires, strict=True):
        sink.send(pdu(wire.encode()))
    for source, wire in zip(sources, wires, strict=True):
        top, heard = gr.top_block(), Collector()
        top.msg_connect(source, "out", heard, "in")
        top.start()
        heard.arrived.acquire(timeout=PATIENCE / 10)
        top.stop()
        top.wait()
        assert heard.frames == [wire.encode()]


@pytest.mark.parametrize(
    "host, interface, reason",
    [
        ("239.1.1.1", "", "name an interface"),
        ("239.1.1.1", "wire9", "there is no interface wire9"),
        ("127.0.0.1", "wire1", "only for a multicast group"),
    ],
)
def test_a_group_that_cannot_be_joined_is_explained(pair, host, interface, reason):
    with inside(pair[0]), pytest.raises(ValueError, match=reason):
        rs.udp_pdu_source(host, 7100, interface=interface)


@pytest.mark.parametrize(
    "prefix, length", [("10.77.1.", 24), pytest.param("fd77:1::", 64, marks=NEEDS_IPV6)]
)
def test_a_sink_sends_from_the_hosts_new_address(pair, prefix, length):
    with inside(pair[0]):
        sink = rs.udp_pdu_sink(f"{prefix}2", 7130)
    with socket_in(pair[1], f"{prefix}2", 7130) as peer:
        sink.send(pdu(b"before"))
        assert peer.recvfrom(100)[1][0] == f"{prefix}1"
        ip(pair[0], f"address delete {prefix}1/{length} dev wire1")
        sink.send(pdu(b"meanwhile"))
        add_address(pair[0], f"{prefix}9", "wire1")
        sink.send(pdu(b"after"))
        payload, sender = peer.recvfrom(100)
        assert (payload, sender[0]) == (b"after", f"{prefix}9")
