# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example compiles, and the loopbacks through modems carry a file."""

import numpy as np
import pytest
from example_support import GRACE, Node, grcc, read_grc, write_grc
from gnuradio import channels, gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.resources import EXAMPLES
from modem_support import Collector, Feeder

NODES = ("source", "relay", "destination")


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    directory = tmp_path_factory.mktemp("examples")
    paths = [*sorted(EXAMPLES.rglob("*.grc")), write_grc(uncoded_loopback(), directory)]
    compiled = grcc(paths, directory)
    assert len(compiled) == len(paths), "two examples share an id"
    return compiled


def uncoded_loopback():
    """The radio loopback with its three coding blocks cut out."""
    flowgraph = read_grc(EXAMPLES / "radio/radio_loopback.grc")
    flowgraph["options"]["parameters"]["id"] = "uncoded_loopback"
    flowgraph["blocks"] = [block for block in flowgraph["blocks"] if block["name"] not in NODES]
    wires = flowgraph["connections"]
    feeds = {wire[2]: wire[:2] for wire in wires if wire[2] in NODES}
    flowgraph["connections"] = [
        feeds.get(wire[0], wire[:2]) + wire[2:] for wire in wires if wire[2] not in NODES
    ]
    return flowgraph


def send(script, data, directory, **options):
    """Return the file that comes out of a loopback, and the counters."""
    sent, received = directory / "sent", directory / "received"
    sent.write_bytes(data)
    with Node(script, in_file=sent, out_file=received, **options) as node:
        counters = node.finish()
    return received.read_bytes(), counters


def test_every_example_compiles(scripts):
    assert {"udp_relay", "usrp_relay", "link_check_rx", "ofdm_loopback"} <= set(scripts)
    for script in scripts.values():
        compile(script.read_text(), script, "exec")


def test_fades_within_the_model_cost_messages_only_without_coding(scripts, tmp_path):
    data = np.random.default_rng(0).bytes(300 * 200)
    received, counters = send(scripts["radio_loopback"], data, tmp_path)
    assert received == data
    assert counters["hop1_rx"]["missed"] > 20 and counters["hop2_rx"]["missed"] > 20
    assert counters["destination"]["lost"] == 0 and counters["destination"]["recovered"] > 20

    received, _ = send(scripts["uncoded_loopback"], data, tmp_path)
    assert 100 * 200 < len(received) < 260 * 200


def test_rayleigh_fading_is_recorded_and_delivers_nothing_wrong(scripts, tmp_path):
    rng = np.random.default_rng(1)
    messages = [rng.bytes(20) for _ in range(600)]
    traces = {"record1": tmp_path / "hop1.txt", "record2": tmp_path / "hop2.txt"}
    channel = {"fade_depth": 0, "k_factor": 0, "snr": 11, "doppler": 10}
    sizes = {"payload_size": 20, "slot_period": 0.004}
    received, counters = send(
        scripts["radio_loopback"], b"".join(messages), tmp_path, **sizes, **channel, **traces
    )
    order = [messages.index(received[at : at + 20]) for at in range(0, len(received), 20)]
    assert order == sorted(set(order)) and 300 < len(order) < 600
    for hop in (1, 2):
        lost = np.loadtxt(traces[f"record{hop}"]).sum()
        assert 30 < counters[f"hop{hop}_rx"]["missed"] <= lost < 300


def test_a_slot_shorter_than_the_airtime_is_explained(scripts):
    with Node(scripts["radio_loopback"], slot_period=0.01) as node:
        node.finish(status=1)
    last_line = node.output.splitlines()[-1]
    assert "slot_period is 10 ms, but a frame of 321 bytes takes 11.616 ms" in last_line


def test_the_ofdm_example_refuses_a_frame_that_would_hang_it(scripts, tmp_path):
    data = np.random.default_rng(2).bytes(10 * 366)
    assert send(scripts["ofdm_loopback"], data, tmp_path, payload_size=366)[0] == data
    with Node(scripts["ofdm_loopback"], payload_size=367) as node:
        node.finish(status=1)
    assert "frames of 573 bytes exceed" in node.output


def test_any_bytes_cross_loras_ports_with_damaged_and_erased_frames(scripts, tmp_path):
    data = np.random.default_rng(5).bytes(100 * 140) + bytes(140) + b"," * 140
    received, counters = send(scripts["lora_loopback"], data, tmp_path, interval=0)
    assert received == data
    for hop in ("hop1", "hop2"):
        assert counters[f"{hop}_frames"]["damaged"] > 5 and counters[hop]["erased"] > 5
    with Node(scripts["lora_loopback"], payload_size=200) as node:
        node.finish(status=1)
    assert "frames of 321 bytes exceed LoRa's 255" in node.output


@pytest.mark.parametrize(
    "name", ["radio/radio_loopback", "ofdm/ofdm_loopback", "lora/lora_loopback"]
)
def test_a_loopback_with_no_arguments_carries_its_own_flowgraph(name, scripts):
    script = scripts[name.split("/")[1]]
    with Node(script) as node:
        counters = node.finish()
    assert (script.parent / "received.bin").read_bytes() == (EXAMPLES / f"{name}.grc").read_bytes()
    assert counters["destination"]["recovered"] > 0


@pytest.mark.parametrize("slot_period", [0.0, 0.02])
def test_one_message_crosses_both_modems_with_nothing_behind_it(slot_period):
    plan = rs.design(a1=1, b1=2, a2=1, b2=3, T=8)
    tb, feeder, out = gr.top_block(), Feeder(), Collector()
    source = rs.source_encoder(plan, slot_period=slot_period)
    tb.msg_connect(feeder, "out", source, "in")
    sender = source
    for make in (rs.relay_recoder, rs.destination_decoder):
        tx, rx, node = (
            rs.packet_tx(),
            rs.packet_rx(),
            make(plan, slot_period=slot_period, grace=GRACE),
        )
        tb.msg_connect(sender, "out", tx, "in")
        tb.connect(tx, channels.channel_model(0.05, 0.005), rx)
        tb.msg_connect(rx, "out", node, "in")
        sender = node
    tb.msg_connect(sender, "out", out, "in")
    tb.start()
    try:
        feeder.send([b"only this"])
        assert out.arrived.acquire(timeout=60)
    finally:
        tb.stop()
        tb.wait()
    assert out.frames == [b"only this"]


@pytest.mark.parametrize("name", ["radio_loopback", "ofdm_loopback"])
def test_a_loopback_packs_datagrams_that_are_larger_than_a_slot(name, scripts, tmp_path):
    data = np.random.default_rng(4).bytes(10 * 500)
    received, counters = send(scripts[name], data, tmp_path, slot_bytes=120, datagram_size=500)
    assert received == data
    assert counters["destination"]["delivered"] == 10 and counters["source"]["messages"] >= 50


def test_an_end_to_end_plan_file_runs_through_the_modem(scripts, tmp_path):
    data, path = np.random.default_rng(3).bytes(100 * 100), tmp_path / "plan.json"
    rs.design_end_to_end(1, 4, 8).save(path)
    options = {"plan": path, "payload_size": 100}
    received, counters = send(scripts["radio_loopback"], data, tmp_path, **options)
    assert received == data
    assert counters["relay"]["patches"] > 0 and counters["destination"]["recovered"] > 0
