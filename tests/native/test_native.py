# SPDX-License-Identifier: GPL-3.0-or-later
"""Short seeded runs of the fuzzers, the soak and the thread stress."""

import re

import pytest
from native import harness


def output_of(result):
    assert result.returncode == 0, result.stderr[-6000:]
    return result.stdout + result.stderr


@pytest.mark.parametrize(
    "target, runs",
    [
        ("frames", 30000),
        ("nodes", 600),
        ("packing", 20000),
        ("packets", 250),
        ("reports", 250),
        ("unseal", 1000),
    ],
)
def test_fuzzing_under_asan_and_ubsan_finds_nothing(target, runs):
    result = harness.fuzz(target, "-seed=1", f"-runs={runs}", capture_output=True)
    assert f"Done {runs} runs" in output_of(result)


def test_the_arithmetic_is_right_with_and_without_shortcuts():
    result = harness.run([harness.build("arithmetic", "asan")], [], capture_output=True)
    assert "products" in output_of(result)


def test_a_soak_across_the_wrap_is_right_and_allocates_nothing():
    assert output_of(harness.soak(300_000, capture_output=True)).count("300000 slots") == 4


def test_an_adaptive_soak_across_the_wraps_is_right_in_flat_memory():
    assert "200000 datagrams" in output_of(harness.soak_adaptive(200_000, capture_output=True))


def test_the_blocks_have_no_data_race():
    assert output_of(harness.threads(5, capture_output=True)).count("delivered") == 2


def test_the_sequencer_alone():
    assert "passed" in output_of(harness.run([harness.build("sequencer")], [], capture_output=True))


def test_sealing_at_the_ends_of_its_counter_and_clock():
    assert "passed" in output_of(harness.run([harness.build("sealing")], [], capture_output=True))


def test_includes_run_only_downward():
    levels = [
        {"base"},
        {"wire"},
        {"coding", "timing"},
        {"nodes", "adaptive", "keys"},
        {"tunnel"},
        {"blocks", "channel"},
    ]
    below = set()
    for folders in levels:
        for path in (path for name in folders for path in harness.ROOT.glob(f"lib/{name}/*")):
            assert set(re.findall(r'#include "(\w+)/', path.read_text())) <= below, path
        below |= folders
    assert below >= {path.name for path in harness.ROOT.glob("lib/*/") if path.is_dir()}
