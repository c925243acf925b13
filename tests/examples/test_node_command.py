# SPDX-License-Identifier: GPL-3.0-or-later
"""`relaystream node`, as processes between sockets on loopback."""

import re
import shutil
import signal
import socket

import numpy as np
import pytest
from example_support import GRACE, Node, bound_socket, free_ports, running_nodes
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.cli.node import sizing
from video_support import FRAME_RATE, decode, encode_clip, send_clip


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_video_crosses_the_worst_erasures_in_ethernet_packets(tmp_path):
    encode_clip(tmp_path / "clip.ts", 2)
    traffic = "--bit-rate 4M --deadline-ms 100"
    run = send_clip(tmp_path / "clip.ts", traffic, "--grace 1000", silence=30)
    assert len(run.sent) > 600 and run.received == run.sent
    assert 1300 < run.largest_frame <= 1472
    assert decode(b"".join(run.received)) == (2 * FRAME_RATE, "")
    assert all(counters["simulated_loss"]["erased"] > 10 for counters in run.counters[:2])
    assert len({re.search("Slots: .*", output)[0] for output in run.outputs}) == 1


@pytest.mark.parametrize("relays, host", [(0, "::1"), (2, "127.0.0.1")])
def test_an_end_to_end_plan_takes_any_number_of_relays(relays, host, tmp_path):
    try:
        own = bound_socket(host)
    except OSError:
        pytest.skip("needs IPv6 on loopback")
    path = tmp_path / "plan.json"
    rs.design_end_to_end(1, 4, 8).save(path)
    scripts = [
        "source --worst-case 1 --slot-bytes 900",
        *[f"relay --grace {GRACE}"] * relays,
        f"destination --grace {GRACE}",
    ]
    ports = [*free_ports(len(scripts)), own.getsockname()[1]]
    options = {"plan": path, "listen_host": host, "send_host": host, "slot_period": 0.002}
    rng = np.random.default_rng(0)
    datagrams = [rng.bytes(size) for size in (0, 1, 40000, *rng.integers(1, 1500, 20))]
    with own, running_nodes(scripts, ports[:-1], ports[1:], **options) as nodes:
        for datagram in datagrams:
            own.sendto(datagram, (host, ports[0]))
        assert [own.recv(65535) for _ in datagrams] == datagrams
        nodes[-1].process.send_signal(signal.SIGINT)
        assert nodes[-1].finish()["destination"]["recovered"] > 0
        assert ["simulated_loss" in node.stop() for node in nodes[:-1]] == [True] + [False] * relays


@pytest.mark.parametrize(
    "design",
    [lambda T: rs.design(1, 2, 1, 3, T), lambda T: rs.design_sliding("2/3", T)],
    ids=["layered", "sliding"],
)
@pytest.mark.parametrize(
    "bit_rate, deadline, path_mtu", [(64e3, 0.1, 576), (6e6, 0.03, 1280), (1e8, 0.1, 9000)]
)
def test_the_slots_keep_the_rate_the_deadline_and_the_mtu(design, bit_rate, deadline, path_mtu):
    plan, period, size = sizing.for_scheme(design, bit_rate, deadline, path_mtu)
    assert period * plan.T < deadline
    source = rs.codec.PacedSource(plan, size, period, slot_bytes=size)
    relay = rs.codec.Relay(plan, size)
    slots = 3 * plan.T
    frames = []
    for _ in range(slots):
        frames += source.push(bytes(int(bit_rate * period / 8)), 0.0)
    for slot in range(1, slots + 1):
        frames += source.tick(slot * period)
    assert source.counters()["payloads"] == slots
    outage = frames[:2] + frames[2 * plan.T + 5 :]
    relayed = [out for frame in outage for out in relay.push(frame)]
    assert relayed and max(map(len, frames + relayed)) + 40 + 8 <= path_mtu


@pytest.mark.parametrize(
    "words, printed",
    [("2 3 1 2", "b2=2 T=13 "), ("2 3 1 2 9", "b2=2 T=9 "), ("-T 9", "b2=3 T=9 ")],
)
def test_T_is_worked_out_only_if_it_is_left_out(words, printed):
    with Node(f"relay {words} --bit-rate 2M --deadline-ms 40", listen_port=0) as node:
        node.wait_for("is up: 127.0.0.1:[1-9]")
    assert printed in node.output


@pytest.mark.parametrize(
    "words, reason",
    [
        ("--bit-rate 4M", "needs --deadline-ms"),
        ("--path-mtu 1280", "needs --bit-rate"),
        ("--bit-rate 4M --deadline-ms 50 --slot-period 0.01", "--slot-period is worked out"),
        ("--bit-rate 4M --deadline-ms 50 --path-mtu 68", "--path-mtu must be at least"),
        ("--bit-rate 9G --deadline-ms 50 -T 8", "lower --bit-rate"),
        ("--bit-rate 4M --deadline-ms 50 --a1 3", "a1"),
        ("--plan x.json 1 2 1 3 8", "a plan file is complete"),
        ("--slot-bytes 2000", "slot_bytes"),
        ("--max-frame 20", "--max-frame must be at least"),
        ("--max-frame 51 --slot-bytes 16", "--max-frame must be at least 63"),
        ("--max-frame 51 --mtu 10", "--mtu is worked out"),
        ("--max-frame 51 --bit-rate 100 --deadline-ms 9000", "give --slot-period"),
        ("--max-frame 255 --path-mtu 255 --bit-rate 1k --deadline-ms 9000", "give one"),
    ],
)
def test_bad_options_get_one_line(words, reason, capsys):
    assert main(["node", "source", *words.split(), "--listen-port=0"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line


def test_a_port_in_use_gets_one_line_that_names_it():
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        with Node("destination", listen_port=port) as node:
            node.finish(status=2)
    (line,) = node.output.splitlines()
    assert f"port {port}" in line and "in use" in line
