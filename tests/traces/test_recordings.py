# SPDX-License-Identifier: GPL-3.0-or-later
"""What the nodes record, through restarts and logrotate, and how it is read."""

import os
import re
from datetime import datetime, timezone
from pathlib import Path

import pytest
from block_support import Chain
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.traces import load_trace, table_reader
from gnuradio.relaystream.traces.layout import Table
from gnuradio.relaystream.traces.result import Options
from modem_support import wait_for_end, wait_until
from rig import PAPER, erase, payloads, source_frames

PLAN, OTHER = rs.design(*PAPER), rs.design_sliding("2/3", 12)
GOLDEN = Path(__file__).parents[1] / "golden"


def record(path, plan, erased, slot_period=0.0):
    """Run a relay over 40 slots, and return the pattern that it should have recorded."""
    frames = erase(source_frames(plan, payloads(40))[:40], erased, markers=False)
    Chain(rs.relay_recoder(plan, slot_period=slot_period, record=path)).run(frames)
    return [int(slot in erased) for slot in range(40)]


def test_a_recording_states_its_period_plan_date_and_version(tmp_path, capsys):
    path, before = tmp_path / "hop1.txt", datetime.now(timezone.utc)
    pattern = record(path, PLAN, {5, 20}, slot_period=100 / 3)
    assert main(["fit", str(path), "--deadline-ms", "200000", "--jobs", "1"]) == 0
    assert "is T = 6" in capsys.readouterr().err
    trace = load_trace(path)
    (run,) = trace.runs
    assert trace.pattern.tolist() == pattern and not trace.cautions
    assert trace.spacing == pytest.approx(100 / 3, rel=1e-10)
    assert run.hop == 1 and f"{PLAN.fingerprint:08x}" in run.plan
    assert run.version == rs.__version__
    date = datetime.strptime(run.date, "%Y-%m-%dT%H:%M:%S%z")
    assert before.replace(microsecond=0) <= date <= datetime.now(timezone.utc)


def test_runs_with_different_plans_are_shown_and_can_be_picked(tmp_path, capsys):
    path = tmp_path / "hop1.txt"
    first, second = record(path, PLAN, {5}, 20), record(path, OTHER, {7, 8}, 30)
    assert main(["trace", str(path)]) == 0
    shown, warned = capsys.readouterr()
    assert "2 runs" in shown and "runs differ" in warned
    for number, plan in enumerate((PLAN, OTHER), 1):
        assert re.search(f"run {number}, 40 slots: .*{plan.fingerprint:08x}", shown)
    assert load_trace(path).pattern.tolist() == first + second
    picked = load_trace(path, stream=2)
    assert (picked.pattern.tolist(), picked.spacing, picked.cautions) == (second, 30, ())
    assert main(["fit", str(path), "--deadline-ms", "200000"]) == 2
    assert "no single slot period" in capsys.readouterr().err


def test_a_restart_with_the_same_settings_draws_no_warning(tmp_path):
    for _ in range(2):
        record(tmp_path / "hop1.txt", PLAN, {5}, 20)
    trace = load_trace(tmp_path / "hop1.txt")
    assert (len(trace.runs), trace.spacing, trace.cautions) == (2, 20, ())


def test_a_run_goes_on_behind_a_recording_that_has_no_marks(tmp_path):
    path = tmp_path / "hop1.txt"
    path.write_text((GOLDEN / "trace.txt").read_text().rstrip())
    old = load_trace(path).pattern.tolist()
    new = record(path, PLAN, {5}, 20)
    trace = load_trace(path)
    assert trace.pattern.tolist() == old + new and trace.spacing is None
    assert [run.slots for run in trace.runs] == [len(old), 40]


def replace_file(path):
    path.rename(path.with_suffix(".1"))
    path.touch()


@pytest.mark.parametrize(
    "rotate",
    [lambda path: os.truncate(path, 0), replace_file, Path.unlink],
    ids=["truncated", "replaced", "deleted"],
)
def test_a_recording_that_is_rotated_begins_again(tmp_path, rotate):
    path, frames = tmp_path / "hop1.txt", source_frames(PLAN, payloads(200))[:200]
    relay = rs.relay_recoder(PLAN, record=path)
    chain = Chain(relay)
    chain.top.start()
    chain.feeder.send(frames[:100])
    wait_until(lambda: relay.counters()["frames"] == 100)
    written = path.read_text().splitlines().count("0")
    rotate(path)
    chain.feeder.send(frames[100:150] + frames[151:])
    chain.feeder.end()
    wait_for_end(chain.top)
    trace = load_trace(path)
    assert written > 0 and trace.pattern.tolist() == [int(s == 150) for s in range(written, 200)]
    assert len(trace.runs) == 1


def test_slots_that_were_written_just_as_the_file_was_truncated_are_kept(tmp_path):
    path = tmp_path / "hop1.txt"
    first = record(path, PLAN, {5}, 20)
    path.write_text("1\n" + path.read_text())
    second = record(path, PLAN, {6}, 20)
    trace = load_trace(path)
    assert (trace.pattern.tolist(), trace.spacing) == ([1, *first, *second], 20)


def test_the_golden_recording_reads_with_its_marks_and_as_a_plain_trace():
    path = GOLDEN / "trace-runs.txt"
    trace = load_trace(path)
    assert trace.pattern.tolist() == [0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0, 0]
    assert [(run.slots, run.hop, run.slot_period) for run in trace.runs] == [(8, 1, 20), (4, 1, 0)]
    assert trace.runs[0].plan.endswith("b0c3335c") and trace.runs[0].date.startswith("2026-")
    plain = table_reader.read_table(Table(path.read_text()), Options())
    assert plain.pattern.tolist() == trace.pattern.tolist() and not plain.cautions
