# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio examples under a key, on simulated radios."""

import re

import numpy as np
import pytest
from example_support import read_grc
from gnuradio import relaystream as rs
from gnuradio.relaystream import radio
from gnuradio.relaystream.resources import EXAMPLES
from key_support import key_file
from radio_support import Bench
from usrp_support import SETS, carry, compile_sets

PLAN = rs.design(1, 2, 1, 3, 8)
DATA = np.random.default_rng(0).bytes(30 * 40 - 7)
NODES = [
    path
    for folder in ("usrp", "soapy", "radio")
    for path in sorted(EXAMPLES.glob(f"{folder}/*.grc"))
    if "link_check" not in path.name
]


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    return compile_sets(tmp_path_factory.mktemp("keyed"))


@pytest.mark.parametrize("path", NODES, ids=lambda path: path.stem)
def test_no_frame_goes_round_the_key(path):
    flowgraph = read_grc(path)
    blocks = {block["name"]: block["parameters"] for block in flowgraph["blocks"]}
    ends = {("source", 0): 1, ("relay", 1): 1, ("relay", 0): 2, ("destination", 1): 2}
    checked = 0
    for first, port, second, other_port in flowgraph["connections"]:
        for node, side, beside in (first, 0, second), (second, 1, first):
            if (port, other_port) == ("out", "in") and (hop := ends.get((node, side))):
                assert beside == f"hop{hop}_{'un' * side}seal"
                assert (blocks[beside]["key_file"], blocks[beside]["label"]) == (
                    "key",
                    f'"hop{hop}"',
                )
                checked += 1
    assert checked == sum(node in blocks for node, _ in ends) > 0


@pytest.mark.parametrize("which", SETS)
def test_a_file_arrives_sealed_in_the_shortest_slot(classes, which, tmp_path, capfd):
    with pytest.raises(ValueError, match="on one frequency") as refusal:
        radio.relay_offset(PLAN, 40, 0.001, 1e6, 0.005, sealed=True)
    period = float(re.search(r"at least ([\d.]+) ms", str(refusal.value))[1]) / 1e3
    timed = {} if which == "two frequencies" else {"turnaround": 0.005}
    options = {"payload_size": 40, "slot_period": period, "key": key_file(tmp_path), **timed}
    hardware = {"buffer_size": 4000, "latency": 0.001}
    run = carry(classes, which, PLAN, DATA, tmp_path, hardware, {}, **options)
    assert run.received == DATA and not run.air.collisions()
    assert run.relay.relay.counters()["late_bursts"] == 0
    for block in run.relay.hop1_unseal, run.end.hop2_unseal:
        counters = block.counters()
        assert counters["opened"] > 20 and (counters["overheard"] > 20) == bool(timed)
    assert not re.search("seal.*warn", "".join(capfd.readouterr()))


def test_a_slot_with_no_room_for_the_seal_is_refused(classes, tmp_path):
    period = radio.airtime(rs.codec.frame_size(PLAN, 200, 1) + 31, 1e6)
    Bench(classes).add("usrp_source", slot_period=period, report=0)
    with pytest.raises(ValueError, match="slot_period is"):
        Bench(classes).add("usrp_source", slot_period=period, report=0, key=key_file(tmp_path))
