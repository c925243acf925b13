# SPDX-License-Identifier: GPL-3.0-or-later
"""The three sets of USRP examples, with only their radios exchanged for simulated ones."""

import re

import numpy as np
import pytest
from example_support import Node
from gnuradio import relaystream as rs
from gnuradio.relaystream import radio
from radio_support import Bench
from usrp_support import carry, compile_sets

PLANS = [rs.design(1, 2, 1, 3, 8), rs.design_end_to_end(1, 3, 8)]
DATA = np.random.default_rng(0).bytes(30 * 40 - 7)
# This clock gives 999,024 S/s. The shortest slot has no room for time counted at another rate.
HARDWARE = {"buffer_size": 4000, "latency": 0.001, "master_clock": 245.76e6}
TURNAROUND = 0.00501  # A buffer in, and the latency out.


@pytest.fixture(scope="module")
def directory(tmp_path_factory):
    return tmp_path_factory.mktemp("usrp_sets")


@pytest.fixture(scope="module")
def classes(directory):
    return compile_sets(directory)


def least_period(plan):
    with pytest.raises(ValueError, match="on one frequency") as refusal:
        radio.relay_offset(plan, 40, 0.001, 1e6, TURNAROUND)
    return float(re.search(r"at least ([\d.]+) ms", str(refusal.value))[1]) / 1e3


@pytest.mark.parametrize(
    ("which", "plan"),
    [
        ("two frequencies", PLANS[1]),
        *(("one frequency", plan) for plan in PLANS),
        ("two radios", PLANS[0]),
    ],
    ids=lambda value: getattr(value, "scheme", value),
)
def test_a_file_arrives_through_fades(classes, which, plan, tmp_path, capfd):
    """On one frequency, in the shortest slot that is allowed."""
    period, timed = least_period(plan), which != "two frequencies"
    options = {"payload_size": 40, "slot_period": period}
    options.update({"turnaround": TURNAROUND} if timed else {})
    run = carry(classes, which, plan, DATA, tmp_path, HARDWARE, {}, **options)
    assert run.received == DATA
    faded = {burst.sender for burst in run.air.bursts if not burst.gain}
    assert len(faded) == 2 and run.end.destination.counters()["recovered"] > 0
    assert not run.air.collisions()
    assert ("missed" in run.end.hop2_rx.counters()) == (not timed)
    if not timed:
        return
    assert run.source.usrp_tx.counters()["late"] == run.relay.usrp_tx.counters()["late"] == 0
    # The relay times its burst from the time at which it heard the source's.
    starts = {
        (burst.sender.startswith("timed_relay"), burst.number): burst.start
        for burst in run.air.bursts
    }
    offsets = [starts[True, slot] - starts[False, slot] for slot in range(30)]
    assert offsets == pytest.approx([run.relay.relay_offset] * 30, abs=2e-5)
    relay = run.relay.relay.counters()
    assert relay["overheard"] > 20 and relay["mismatched"] == relay["late_bursts"] == 0
    assert run.end.destination.counters()["mismatched"] == 0
    assert not re.search(
        r"(relay_recoder|destination_decoder|packet_tx).*warn", "".join(capfd.readouterr())
    )
    assert 0 < max(run.delays) < (plan.T + 1) * period
    if which == "two radios":
        meter = run.end.latency.counters()
        assert meter["messages"] > 20 and meter["unmatched"] == 0
        on_air = max(run.delays[: meter["messages"]]) + run.end.lead
        assert meter["worst_us"] / 1e6 > on_air and meter["least_us"] / 1e6 > run.end.lead


def test_packed_datagrams_cross_one_frequency(classes, tmp_path):
    packing = {"slot_bytes": 40, "datagram_size": 90}
    options = {"payload_size": 40, "slot_period": 0.02}
    run = carry(classes, "two radios", PLANS[0], DATA[:450], tmp_path, HARDWARE, packing, **options)
    assert run.received == DATA[:450] and run.end.destination.counters()["delivered"] == 5


@pytest.mark.parametrize("name", ["timed_source", "timed_relay", "timed_ends"])
def test_a_slot_too_short_is_refused_with_the_least_period(classes, name):
    least = least_period(PLANS[0])
    with pytest.raises(ValueError, match=f"need at least {least * 1e3:g} ms"):
        Bench(classes).add(name, payload_size=40, turnaround=TURNAROUND, slot_period=least - 2e-5)


def test_a_timed_source_stops_its_receiver_when_the_file_is_sent(classes, directory):
    (directory / "short").write_bytes(DATA[:120])
    options = {"in_file": directory / "short", "payload_size": 40, "slot_period": 0.02}
    with Node(directory / "timed_source.py", **options) as node:
        assert node.finish()["source"]["messages"] == 3
