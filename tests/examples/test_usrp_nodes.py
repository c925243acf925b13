# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP examples, with ZeroMQ sample streams in place of their radios.

No test may construct a UHD block: that searches the network for devices.
"""

import contextlib
import re
import socket

import numpy as np
import pytest
from example_support import GRACE, Node, free_ports, grcc, read_grc, write_grc
from gnuradio.relaystream.resources import EXAMPLES

FLOWGRAPHS = sorted(EXAMPLES.glob("usrp/*.grc"))
UNTIMED = [path for path in FLOWGRAPHS if not path.name.startswith("timed_")]
STAND_INS = {"uhd_usrp_sink": "zeromq_push_sink", "uhd_usrp_source": "zeromq_pull_source"}


def without_radios(path):
    """Exchange the UHD blocks. The frequency serves as the port, so the ends must agree on it."""
    flowgraph = read_grc(path)
    for block in flowgraph["blocks"]:
        if block["id"] in STAND_INS:
            frequency = re.search(r"\w+_freq", block["parameters"]["center_freq0"])[0]
            block["id"] = STAND_INS[block["id"]]
            block["parameters"] = {"address": f'"tcp://127.0.0.1:%d" % {frequency}'}
    return flowgraph


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    directory = tmp_path_factory.mktemp("usrp")
    compiled = grcc([write_grc(without_radios(path), directory) for path in UNTIMED], directory)
    assert not any("uhd." in script.read_text() for script in compiled.values())
    return compiled


def test_three_processes_carry_a_file(scripts, tmp_path):
    sent, received = tmp_path / "sent", tmp_path / "received"
    sent.write_bytes(np.random.default_rng(0).bytes(100 * 200 - 7))
    hop1, hop2 = free_ports(2, socket.SOCK_STREAM)
    with contextlib.ExitStack() as stack:

        def start(name, **options):
            return stack.enter_context(Node(scripts[f"usrp_{name}"], report=0.2, **options))

        destination = start("destination", rx_freq=hop2, grace=GRACE, out_file=received)
        relay = start("relay", rx_freq=hop1, tx_freq=hop2, grace=GRACE)
        destination.wait_for("is up")
        relay.wait_for("is up")
        source = start("source", tx_freq=hop1, in_file=sent).finish()
        destination.wait_for("file_out: .*messages=100")
        assert relay.stop()["hop1_rx"]["damaged"] == 0
        assert destination.stop()["destination"]["lost"] == 0
    assert source["source"]["messages"] == 100
    assert received.read_bytes() == sent.read_bytes()


def test_the_link_check_counts_frames(scripts):
    (port,) = free_ports(1, socket.SOCK_STREAM)
    with (
        Node(scripts["link_check_rx"], rx_freq=port, report=0.2) as receiver,
        Node(scripts["link_check_tx"], tx_freq=port),
    ):
        receiver.wait_for(r"link_rx: frames=\d\d")
        counters = receiver.stop()["link_rx"]
    assert counters["frames"] >= 10 and counters["missed"] == counters["damaged"] == 0


def test_the_radios_are_set_up_for_tagged_bursts(tmp_path):
    defaults = {}
    for name, script in grcc(FLOWGRAPHS, tmp_path).items():
        code = "".join(script.read_text().split())
        for side in set(re.findall(r"self\.usrp_([rt]x)=", code)):
            radio = f"self.usrp_{side}"
            assert f"{radio}.set_samp_rate(samp_rate)" in code
            assert f"{radio}.set_center_freq(uhd.tune_request({side}_freq,lo_offset),0)" in code
            assert f"{radio}.set_gain({side}_gain,0)" in code
            assert f"{radio}.set_antenna({side}_antenna,0)" in code
            defaults[name, side] = float(re.search(rf"{side}_freq=([\d.e]+)", code)[1])
        if (name, "tx") in defaults:
            # The sink's third argument is the key of the length tag.
            key = re.search(r'uhd\.usrp_sink\(.*?cpu_format="fc32".*?,\),"(\w+)",\)', code)[1]
            assert f"length_tag='{key}'" in code
        assert "set_time_" not in code, "no node may wait for a PPS input"
    hop1 = {defaults["usrp_source", "tx"], defaults["usrp_relay", "rx"]}
    hop2 = {defaults["usrp_relay", "tx"], defaults["usrp_destination", "rx"]}
    assert len(hop1) == len(hop2) == 1 and hop1 != hop2
    assert {value for (name, _), value in defaults.items() if name.startswith("timed_")} == hop1
    assert defaults["link_check_tx", "tx"] == defaults["link_check_rx", "rx"]
