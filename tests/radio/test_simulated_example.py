# SPDX-License-Identifier: GPL-3.0-or-later
"""The example with three simulated radios, run as a program."""

import numpy as np
import pytest
from example_support import Node, grcc
from gnuradio.relaystream.resources import EXAMPLES


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    paths = [EXAMPLES / "radio/simulated_radios.grc"]
    return grcc(paths, tmp_path_factory.mktemp("radios"))["simulated_radios"]


def send(script, folder, **options):
    """The counters, the last line, and whether the files are the same."""
    sent, received = folder / "sent", folder / "received"
    sent.write_bytes(np.random.default_rng(0).bytes(28 * 200 - 7))
    with Node(script, in_file=sent, out_file=received, **options) as node:
        counters = node.finish()
    return counters, node.output.splitlines()[-1], sent.read_bytes() == received.read_bytes()


def test_it_ends_with_the_file_whole_and_both_hops_recorded(script, tmp_path):
    traces = {f"record{hop}": tmp_path / f"hop{hop}.txt" for hop in (1, 2)}
    counters, verdict, same = send(script, tmp_path, **traces)
    assert same and " is identical to " in verdict
    assert counters["relay_rx"]["overflows"] == counters["destination_rx"]["overflows"] == 0
    for node, trace in zip(("relay", "destination"), traces.values(), strict=True):
        lines = [line for line in trace.read_text().splitlines() if not line.startswith("#")]
        assert "".join(lines).count("1") == counters[node]["erased"] == 2
        assert counters[node]["late"] == 0


def test_it_says_when_the_fades_were_too_long(script, tmp_path):
    counters, verdict, same = send(script, tmp_path, fade_length=4)
    assert not same and counters["destination"]["lost"] > 0
    assert verdict.endswith(f": {(tmp_path / 'received').stat().st_size} of 5593 bytes arrived.")
