# SPDX-License-Identifier: GPL-3.0-or-later
"""relaystream design, verify and explain."""

import json
import re
from dataclasses import replace

import pytest
from code_support import transmit
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.codes.field import GF
from rig import PAPER, payloads


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")

    def run(command, status=0):
        assert main(command.split()) == status
        captured = capsys.readouterr()
        return captured.out + captured.err

    return run


def test_design_describes_the_plan(run):
    text = run("design 1 2 1 3 8")
    for fact in (
        "2/3",
        "yes, the rate meets",
        "[3, 2] code",
        "(4,3) (2,6)",
        "4 slots with no loss",
    ):
        assert fact in text
    for spelling in ("--a1 1 --b1 2 --a2 1 --b2 3 -T 8", "1 2 1 3 --T 8", "(1, 2, 1, 3, 8)"):
        assert run(f"design {spelling}") == text
    assert "not known" in run("design 2 6 3 4 14")


def test_designs_figures_are_the_engines(run):
    facts = json.loads(run("design 2 5 3 4 20 --payload 333 --json --save plan.json"))
    plan = rs.Plan.load("plan.json")
    assert plan == rs.design(2, 5, 3, 4, 20)
    assert (facts["rate"], facts["optimal"]) == (str(plan.rate), plan.rate == plan.bound)
    first, second, out = transmit(plan, payloads(60, (333,)))
    assert facts["frame_bytes"] == [len(first[50]), len(second[50])]
    assert {message.delay for message in out} == {facts["delay_without_loss"]}
    assert "not checked" in run("design plan.json")
    assert "proved" in run("verify plan.json")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("design", "give a plan file, or a whole number for each of a1 b1 a2 b2 T"),
        ("design 1 2 1 3", "got 1 2 1 3"),
        ("design 1 2 1 3 8.5", "got 1 2 1 3 8.5"),
        ("design 1 2 1 3 4", "T must be at least b1 + b2 = 5"),
        ("design 1 2 1 3 8 --payload -1", "--payload must be at least 0"),
        ("design 1 2 1 3 8 --save no/folder.json", "no/folder.json"),
        ("verify missing.json", "missing.json"),
        ("verify plan.json -T 9", "a plan file is complete"),
        ("explain 1 2 1 3 8 --slots 0", "--slots must be at least 1"),
    ],
)
def test_bad_arguments_get_one_line(run, command, message):
    text = run(command, status=2)
    assert message in text and text.count("\n") == 1


@pytest.mark.parametrize("profile", [((3, 3), (2, 6)), ((4, 3), (3, 5))])
def test_the_traces_that_verify_prints_break_the_engine(run, tmp_path, profile):
    plan = replace(rs.design(*PAPER), delay_profile=profile)
    plan.save("plan.json")
    text, facts = run("verify plan.json", 1), json.loads(run("verify plan.json --json", 1))
    models = []
    for hop, trace in enumerate(re.findall(r"hop \d: ([01]{9,})", text)):
        (tmp_path / "trace.txt").write_text(trace)
        pattern = rs.read_trace(tmp_path / "trace.txt")
        assert list(pattern) == facts["patterns"][hop]
        models.append(rs.channels.Trace(pattern))
    assert rs.codec.Simulator(plan, *models).run(40)[facts["lost"]] == 255


def cells(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.splitlines()]


def test_explain_prints_the_papers_figure(run):
    table = cells(run("explain 1 2 1 3 8 --start 15 --slots 2"))
    assert ["m(i-4)[0] + m(i-2)[1]", "m11[0] + m13[1]", "m12[0] + m14[1]"] in table
    assert ["m(i-2)[1]", "m13[1]", "m14[1]"] in table
    assert ["m(i-8)[1] + m(i-7)[0]", "m7[1] + m8[0]", "m8[1] + m9[0]"] in table
    assert table[-2:] == [["m(i-8)[1]", "m7[1]", "m8[1]"], ["m(i-7)[0]", "m8[0]", "m9[0]"]]
    start = cells(run("explain 1 2 1 3 8 --start 1 --slots 2"))
    assert ["m(i-4)[0] + m(i-2)[1]", "0", "m0[1]"] in start


def test_explains_sums_are_what_the_engine_sends(run):
    plan, slot = rs.design(2, 3, 2, 4, 10), 30
    text = run("explain 2 3 2 4 10")
    assert max(map(len, text.splitlines())) <= 200
    first, second, _ = transmit(plan, payloads(40, (300,)))
    m = [[list(s) for s in rs.codec.symbols(plan, frame)] for frame in first]
    for section, frames in zip(re.split(r"\nThe .*", text)[1:3], (first, second), strict=True):
        sums = re.findall(r"^[pq]\(i\)\[\d+\] = (.*)", section.replace("\n    ", " "), re.M)
        assert sums
        for formula in sums:
            total = 0
            for c, age, j in re.findall(r"(?:(\d+)\*)?m\(i-?(\d*)\)\[(\d+)\]", formula):
                total = total ^ GF.product[int(c or 1), m[slot - int(age or 0)][int(j)]]
            assert total.tobytes() in rs.codec.symbols(plan, frames[slot])[plan.k :]
