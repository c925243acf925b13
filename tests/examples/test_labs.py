# SPDX-License-Identifier: GPL-3.0-or-later
"""The instructor's answers are what the labs give today, and the shipped traces replay."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.resources import EXAMPLES

LABS = Path(__file__).resolve().parents[2] / "docs" / "labs"
ANSWERS = runpy.run_path(str(LABS / "answers.py"))
PAGE = (LABS / "answers.md").read_text(encoding="utf-8")


def lab(name):
    return runpy.run_path(str(EXAMPLES / "labs" / name))


SCRIPTS = [path for path in EXAMPLES.glob("labs/lab*.py") if not path.with_suffix(".grc").exists()]


@pytest.mark.parametrize("script", sorted(path.name for path in SCRIPTS))
def test_the_answers_are_fresh(script):
    assert dict(ANSWERS["BLOCK"].findall(PAGE))[script] == ANSWERS["output_of"](script)


def test_the_prose_quotes_only_figures_that_the_scripts_print():
    for section in PAGE.split("\n## ")[1:]:
        output = ANSWERS["BLOCK"].search(section)[2]
        for figure in re.findall(r"\d+\.\d+%", section.replace(output, "")):
            assert figure in output


def test_the_answers_to_the_parts_that_students_change():
    paper, quiet = rs.design(1, 2, 1, 3, 8), [0] * 20
    assert rs.simulate(paper, quiet + [1] * 2 + quiet, "none").worst_delay == 4
    assert rs.simulate(paper, "none", quiet + [1] * 3 + quiet).worst_delay == 8

    broken = lab("lab1_window.py")["broken_windows"]
    assert [any(broken(np.array([1, 1, *[0] * gap, 1, 1]))) for gap in (4, 5)] == [True, False]

    plan = lab("lab2_embedding.py")["one_hop_plan"]([(1, 1)], (0, 3, 6))
    result = rs.simulate(plan, np.pad([1, 1, 1], 20), "none")
    assert (result.lost, result.worst_delay) == (0, 6)

    channel = "independent:0.02"
    scattered, burst = (
        rs.simulate(rs.design(a, b, a, b, 12), channel, channel, 100_000)
        for a, b in ((3, 3), (1, 4))
    )
    assert scattered.loss_interval[1] < burst.loss_interval[0]


@pytest.mark.parametrize(("run", "lost_on_the_radio_link"), [("radio", 113), ("radio_later", 125)])
def test_a_replay_loses_what_the_recorded_run_lost(run, lost_on_the_radio_link):
    traces = (EXAMPLES / f"traces/{run}_hop{hop}.txt" for hop in (1, 2))
    assert rs.simulate(rs.design(1, 2, 1, 3, 8), *traces, 4000).lost == lost_on_the_radio_link
