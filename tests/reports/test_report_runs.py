# SPDX-License-Identifier: GPL-3.0-or-later
"""`relaystream report` agrees with what a probe outside the nodes counted."""

import contextlib
import json
import random
import re
import resource
import select
import time

import numpy as np
import pytest
from example_support import PATIENCE, Node, bound_socket
from gnuradio import gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.radio.simulated import radio_sink
from gnuradio.relaystream.resources import EXAMPLES
from modem_support import Collector
from radio_support import Bench, compile_simulated, erasing


def report(*paths):
    output = paths[0].with_suffix(".json")
    assert main(["report", *map(str, paths), "-o", str(output)]) == 0
    return json.loads(output.read_text())


def start(stack, words, to, **options):
    """A node, and the address that it listens on."""
    node = stack.enter_context(Node(words, listen_port=0, send_port=to[1], **options))
    node.wait_for("is up")
    return node, ("127.0.0.1", int(re.search(r"is up: \S+:(\d+)", node.output)[1]))


def unclocked_source(path, air):
    """On the host's clock, a busy machine would put idle slots under the fades."""
    top = gr.top_block()
    top.file = rs.pdu_file_source(path, payload_size=40)
    top.encoder, top.modem = rs.source_encoder(rs.design(1, 2, 1, 3, 8), 40), rs.packet_tx()
    top.radio = radio_sink(2.42e9, 1e6, "packet_len", air=air, name="usrp_source", spacing=0.01)
    top.msg_connect(top.file, "out", top.encoder, "in")
    top.msg_connect(top.encoder, "out", top.modem, "in")
    top.connect(top.modem, top.radio)
    return top


def test_a_run_through_the_simulated_radios(tmp_path):
    sent, received, log, one, two = (tmp_path / x for x in ("in", "out", "log.csv", "1", "2"))
    messages = [bytes([number]) * 40 for number in range(70)]
    sent.write_bytes(b"".join(messages))
    fades = {"usrp_source": {12, 13, *range(30, 37)}, "usrp_relay": {20, 50, 51, 52}}
    shared = {"payload_size": 40, "slot_period": 0.01, "report": 0}
    flowgraphs = [EXAMPLES / f"usrp/usrp_{role}.grc" for role in ("relay", "destination")]
    with Bench(compile_simulated(flowgraphs, tmp_path), fade=erasing(fades)) as bench:
        bench.add("usrp_relay", record=str(one), **shared)
        files = {"out_file": str(received), "record": str(two), "log": str(log)}
        end, out = bench.add("usrp_destination", **files, **shared), Collector()
        end.msg_connect(end.destination, "out", out, "in")
        bench.tops.append(unclocked_source(sent, bench.air))
        bench.start()
        bench.wait_until(lambda: messages[-1] in out.frames, limit=10)
    found, came = report(log, one, two), len(received.read_bytes()) // 40
    assert 0 < 70 - came < 15
    assert (found["messages"], found["delivered"], found["lost"]) == (70, came, 70 - came)
    assert found["with_coding"]["share"] == (70 - came) / 70
    assert [hop["bursts"]["lengths"] for hop in found["hops"]] == [
        {"2": 1, "7": 1},
        {"1": 1, "3": 1},
    ]
    # On the air, the two hops add their own delay, which the log leaves out.
    starts = [burst.start for burst in bench.air.bursts if burst.sender.startswith("usrp_source")]
    heard = zip(out.frames, out.metadata, strict=True)
    on_air = [1e3 * (told["sample_time"] - starts[data[0]]) for data, told in heard]
    assert found["delay"]["unit"] == "ms" and found["delay"]["worst"] >= 50
    assert np.median(on_air) == pytest.approx(found["delay"]["percentiles"]["50"] + 10, abs=15)
    assert np.mean(on_air) == pytest.approx(found["delay"]["mean"] + 10, abs=15)


@pytest.mark.parametrize(
    "code, grace",
    [
        ("--deadline-ms 100", ""),
        ("--scheme sliding --rate 2/3 --bit-rate 200k --deadline-ms 50", "--grace 100"),
    ],
)
def test_a_run_through_the_udp_nodes(code, grace, tmp_path):
    """The test is the client, the server, and a second hop that is bad for a while."""
    log, rng, total = tmp_path / "log.csv", random.Random(1), 300
    with contextlib.ExitStack() as stack:
        client, hop, server = (stack.enter_context(bound_socket()) for _ in range(3))
        end, last = start(stack, f"destination {code} {grace}", server.getsockname(), log=log)
        middle = start(stack, f"relay {code} {grace}", hop.getsockname())[1]
        first = start(stack, f"source {code}", middle)[1]
        sent_at, took, limit = [], {}, time.monotonic() + PATIENCE
        while total - 1 not in took:
            assert time.monotonic() < limit
            ready = select.select([hop, server], [], [], 0.002)[0]
            if hop in ready:
                packet, sender = hop.recvfrom(1 << 16)
                if sender != last and not (30 < len(sent_at) < 230 and rng.random() < 0.8):
                    hop.sendto(packet, last)
            if server in ready:
                number = int(server.recv(100))
                took[number] = 1e3 * (time.monotonic() - sent_at[number])
            if not ready and len(sent_at) < total:
                time.sleep(0.2 * (len(sent_at) == total - 20))  # idle slots
                sent_at.append(time.monotonic())
                client.sendto(b"%d" % (len(sent_at) - 1), first)
        end.stop()
    found = report(log)
    assert 0 < len(took) < total
    assert (found["messages"], found["delivered"]) == (total, len(took))
    rows = [line.split(",") for line in log.read_text().splitlines()[2:]]
    assert [int(row[1]) for row in rows if row[-1] != "lost"] == list(took)
    assert found["delay"]["meaning"].startswith("Decoding" if grace else "Added")
    # However slow the machine, the log's delay is a part of the whole.
    assert 0 < found["delay"]["mean"] < np.mean(list(took.values())) + 5


def test_a_full_disk_costs_no_message_and_the_report_says_what_is_missing(tmp_path):
    log, words = tmp_path / "log.csv", "--deadline-ms 2000"
    with contextlib.ExitStack() as stack:
        client, server = (stack.enter_context(bound_socket()) for _ in range(2))
        node, last = start(stack, f"destination {words}", server.getsockname(), log=log)
        client.connect(start(stack, f"source {words}", last)[1])
        _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
        for room in (log.stat().st_size + 100, most):
            resource.prlimit(node.process.pid, resource.RLIMIT_FSIZE, (room, most))
            for _ in range(10):
                client.send(b"news")
                assert server.recv(100) == b"news"
            node.wait_for("cannot write")
        node.stop()
    found = report(log)
    missing = re.search(r"(\d+) messages are left out", " ".join(found["cautions"]))
    assert 10 < found["delivered"] == 20 - int(missing[1]) < 20
