# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes on an ISA-L whose tables have another layout, and on one that miscalculates."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from native import harness

GUARANTEE = """
from gnuradio import relaystream as rs
from rig import assert_complete, carry, dcsw_slots, payloads

for seed, numbers in enumerate([(2, 5, 3, 4, 20), (2, 3, 1, 2, 9), (4, 4, 2, 6, 14)]):
    plan = rs.design(*numbers)
    for symbol_sizes in [2], [16], [17], [64], [65], [200], [2, 40, 200]:
        sent = payloads(120, [max(plan.k * size - 6, 0) for size in symbol_sizes], seed)
        erased = dcsw_slots(plan, 200, seed, worst_case=True)
        deliveries = carry(plan, sent, *erased, mtu=8000)
        assert_complete(deliveries, sent)
        assert any(one.recovered for one in deliveries)

for sizes in [20], [200], [20, 900]:
    sent = payloads(60, sizes)
    assert_complete(carry(rs.design_sliding("1/2", 8), sent, [10, 11, 30], [8, 9, 28]), sent)
"""
EVERY_NODE = """
from gnuradio import relaystream as rs

for node in rs.codec.Source, rs.codec.Relay, rs.codec.Destination, rs.relay_recoder:
    try:
        node(rs.design(1, 2, 1, 3, 8))
    except RuntimeError as error:
        print(error)
"""


def run_on_stand_in(program, **variables):
    library = harness.build("other_isal").with_suffix(".so")
    result = subprocess.run(
        [sys.executable, "-c", program],
        cwd=Path(__file__).parents[1] / "support",
        env={**os.environ, "LD_PRELOAD": str(library), **variables},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr[-3000:]
    return result.stdout


def test_the_guarantee_holds_whatever_the_layout_of_the_tables():
    assert run_on_stand_in(GUARANTEE + "print('held')") == "held\n"


@pytest.mark.parametrize("size", [64, 65, 333])
def test_every_node_refuses_wrong_arithmetic(size):
    refusals = run_on_stand_in(EVERY_NODE, WRONG_AT_SIZE=str(size)).splitlines()
    assert len(refusals) == 4
    assert all("arithmetic is wrong" in line and "ISA-L" in line for line in refusals)
