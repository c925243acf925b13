# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo command."""

import dataclasses
import random

import numpy as np
import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.cli.demo import loopback
from rig import PAPER, admissible


@pytest.mark.parametrize("size", [0, 12345])
def test_any_file_arrives_identical(size, tmp_path, capsys):
    sent, received = tmp_path / "a 'file'.bin", tmp_path / "received"
    sent.write_bytes(random.Random(0).randbytes(size))
    assert main(["demo", str(sent), "--output", str(received)]) == 0
    assert received.read_bytes() == sent.read_bytes()
    report = capsys.readouterr().out
    assert "identical to the input" in report
    assert size == 0 or "8 slots, against T = 8" in report


def test_real_traces_report_the_loss_with_and_without_coding(shared, capsys):
    hops = [str(shared / "traces" / name) for name in ("sigfox_usrp.txt", "tsch_node5.txt")]
    assert main(["demo", "--hop1", hops[0], "--hop2", hops[1]]) == 0
    lines = capsys.readouterr().out.splitlines()
    without, coded = (float(line.split("(")[1].split("%")[0]) for line in lines if "Loss w" in line)
    assert 17 < without < 19
    assert 0 < coded < without / 2


@pytest.mark.parametrize(
    "fault",
    [{"exact": False}, {"delays": {0: 4}}, {"delays": {0: 4, 1: 9}}, {"misreported": {1}}],
    ids=str,
)
def test_a_broken_guarantee_fails_the_demo(fault, monkeypatch, capsys):
    clean = np.zeros(20, np.uint8)
    good = loopback.Outcome(rs.design(*PAPER), 400, 2, (clean, clean), {0: 4, 1: 4}, set(), True)
    assert good.guarantee_holds
    monkeypatch.setattr(loopback, "send_file", lambda *_, **__: dataclasses.replace(good, **fault))
    assert main(["demo"]) == 1
    assert "BROKEN" in capsys.readouterr().out


def test_a_slow_relay_is_caught_whatever_the_destination_reports(monkeypatch, tmp_path, capsys):
    class SlowRelay(rs.codec.Relay):
        """Holds each frame for 20 slots, which the destination cannot see."""

        def __init__(self, *args):
            super().__init__(*args)
            self.held = [[]] * 20

        def push(self, frame):
            self.held.append(super().push(frame))
            return self.held.pop(0)

        def finish(self):
            return [*sum(self.held, []), *super().finish()]

    monkeypatch.setattr(rs.codec, "Relay", SlowRelay)
    (tmp_path / "data").write_bytes(random.Random(0).randbytes(20_000))
    assert main(["demo", str(tmp_path / "data"), "-T", "8"]) == 1
    report = capsys.readouterr().out
    assert "28 slots, against T = 8" in report and "+ ten or more" in report
    assert "differs from the measured delay" in report


@pytest.mark.parametrize("seed", range(12))
def test_reported_delays_are_the_measured_ones_beyond_the_model(seed, tmp_path):
    rng = np.random.default_rng(seed)
    traces = (rng.random((2, 300)) < 0.15).astype(np.uint8)
    traces[seed % 2, : rng.choice([0, 2, 5, 40])] = 1
    (tmp_path / "data").write_bytes(rng.bytes(4000))
    outcome = loopback.send_file(tmp_path / "data", tuple(traces), payload_size=20)
    assert outcome.lost and outcome.recovered
    assert not outcome.misreported and outcome.guarantee_holds


def test_a_second_code_runs_unless_one_is_chosen(monkeypatch, tmp_path, capsys):
    outcomes, send_file = [], loopback.send_file

    def watched(*args, **kwargs):
        outcomes.append(send_file(*args, **kwargs))
        return outcomes[-1]

    monkeypatch.setattr(loopback, "send_file", watched)
    (tmp_path / "empty").touch()
    demo = ["demo", str(tmp_path / "empty")]
    assert main(demo) == 0
    assert "(2, 5, 3, 4, 20)" in capsys.readouterr().out
    first, second = outcomes
    assert min(hop.a for hop in second.plan.hops) >= 2
    assert second.admissible and second.recovered and all(hop.any() for hop in second.erased)

    assert main([*demo, "-T", "8"]) == 0
    assert len(outcomes) == 3 and "Also" not in capsys.readouterr().out

    results = iter([first, dataclasses.replace(second, delays={})])
    monkeypatch.setattr(loopback, "send_file", lambda *_, **__: next(results))
    assert main(demo) == 1
    assert "BROKEN" in capsys.readouterr().out


def test_the_check_of_the_model_agrees_with_the_definition():
    hop, rng = rs.design(2, 3, 1, 2, 9).hops[0], np.random.default_rng(0)
    patterns = rng.random((500, 20)) < 0.2
    verdicts = [admissible(np.flatnonzero(one), hop.a, hop.b, hop.window) for one in patterns]
    assert 50 < sum(verdicts) < 450
    assert [
        loopback.keeps_to_model(np.flatnonzero(one), hop.a, hop.b, hop.window) for one in patterns
    ] == verdicts


@pytest.mark.parametrize(
    "arguments, cause", [(["no-such-file"], "no-such-file"), (["-T", "4"], "at least")]
)
def test_bad_arguments_get_one_line(arguments, cause, capsys):
    assert main(["demo", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.mark.parametrize("code", ["end-to-end -a 2 -b 4", "sliding --rate 1/2 --patch-window 0"])
def test_an_end_to_end_plan_loses_nothing_within_its_model(code, tmp_path, capsys):
    (tmp_path / "data").write_bytes(random.Random(0).randbytes(60_000))
    assert main(["demo", str(tmp_path / "data"), "--scheme", *code.split()]) == 0
    report = capsys.readouterr().out
    assert "keep to the plan's model" in report and "identical to the input" in report
    assert "; 0 recovered" not in report


@pytest.mark.parametrize("second, inside", [(11, True), (14, False)])
def test_an_end_to_end_guarantee_is_on_both_hops_together(second, inside):
    erased = tuple((np.arange(30) == slot).astype(np.uint8) for slot in (10, second))
    lost_one = loopback.Outcome(rs.design_end_to_end(1, 2, 8), 2, 2, erased, {0: 0}, set(), True)
    assert (lost_one.admissible, lost_one.guarantee_holds) == (inside, not inside)
