# SPDX-License-Identifier: GPL-3.0-or-later
"""`simulate` and `fit` take end-to-end plans, over any number of hops."""

import csv
import json
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.codes import END_TO_END_SCHEMES, SCHEMES
from gnuradio.relaystream.simulation import LOST, fates, simulate_all
from gnuradio.relaystream.simulation.candidates import end_to_end_plans

SLIDING = rs.design_sliding("2/3", 6)
TRACES = [rs.channels.Independent(0.08, seed=seed).pattern(1200) for seed in range(3)]


@pytest.fixture
def paths(tmp_path):
    for hop, trace in enumerate(TRACES):
        np.savetxt(tmp_path / f"{hop}.txt", trace, fmt="%d")
    return [tmp_path / f"{hop}.txt" for hop in range(3)]


def command(capsys, words, *more):
    return main([*words.split(), *map(str, more)]), *capsys.readouterr()


@pytest.mark.parametrize("count", [1, 2, 3])
def test_every_hop_erases(count):
    hops = TRACES[:count]
    assert np.array_equal(fates(None, hops=hops) == LOST, np.any(hops, axis=0))
    forwarding = rs.design_sliding("2/3", 6, patch_window=0)
    merged = np.any(hops, axis=0).astype(np.uint8)
    lost = rs.simulate(forwarding, hops=hops).lost
    assert lost == rs.simulate(forwarding, hops=[merged]).lost
    assert simulate_all([(forwarding, *hops)])[0].lost == lost
    assert rs.simulate(SLIDING, hops=["none"] * count, messages=50).worst_delay == 0


def test_a_lone_dcsw_hop_takes_the_plans_guarantee():
    result = rs.simulate(rs.design_end_to_end(1, 3, 6), hops=["dcsw"], messages=2000)
    assert result.lost == 0 < result.recovered


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rs.simulate(rs.design(1, 2, 1, 3, 8), hops=TRACES), "exactly two hops, not 3"),
        (lambda: rs.simulate(SLIDING, hops=[]), "an entry for each hop"),
        (lambda: rs.simulate(SLIDING, hops="none"), "an entry for each hop"),
        (lambda: rs.simulate(SLIDING, "none"), "both hop1 and hop2"),
        (lambda: rs.simulate(SLIDING, "none", hops=["none"]), "not both"),
        (lambda: rs.fit(hops=TRACES), "deadline"),
        (lambda: rs.fit(hops=TRACES, T=6, schemes="sde"), "exactly two traces, not 3"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


@pytest.mark.parametrize("rate", ["0", "1/2", "11/20", "19/20"])
def test_candidates_keep_to_the_least_rate(rate):
    plans = end_to_end_plans(8, Fraction(rate), END_TO_END_SCHEMES)
    assert min(plan.rate for plan in plans) >= Fraction(rate)


def test_all_chooses_across_both_families():
    split, shared, both = (
        rs.fit(*TRACES[:2], 6, schemes=each, jobs=1) for each in (None, END_TO_END_SCHEMES, "all")
    )
    assert split.plan.scheme in SCHEMES
    assert both.best.lost == shared.best.lost < split.best.lost
    assert {each.scheme for each in both.by_scheme} == {*SCHEMES, *END_TO_END_SCHEMES}


@pytest.mark.parametrize("count", [1, 3])
def test_fit_takes_any_number_of_traces(count, paths, tmp_path, capsys):
    saved = tmp_path / "plan.json"
    _, out, _ = command(capsys, "fit -T 6 --jobs 1 --json --save", saved, *paths[:count])
    answer, hops = json.loads(out), TRACES[:count]
    assert answer["lost"] == rs.simulate(rs.Plan.load(saved), hops=hops).lost
    chosen = rs.fit(hops=[hop[:600] for hop in hops], T=6, jobs=1).plan
    unseen = rs.simulate(chosen, hops=[hop[600:] for hop in hops])
    assert answer["held_out"][0]["unseen"] == unseen.as_dict()


def test_the_report_names_the_other_familys_loss(paths, capsys):
    other = rs.fit(*TRACES[:2], 6, schemes=END_TO_END_SCHEMES, jobs=1)
    _, out, _ = command(capsys, "fit", paths[0], "-T", 6, paths[1], "--jobs", 1)
    assert f"end-to-end family would lose {100 * other.best.loss:.3g}%" in out


def test_the_command_designs_both_kinds(paths, tmp_path, capsys):
    hops = [f"--hop={path}" for path in paths]
    command(capsys, "simulate -T 6 --rate 2/3 -b 3 --csv", tmp_path / "out.csv", *hops)
    with (tmp_path / "out.csv").open() as file:
        lost = [int(row["lost"]) for row in csv.DictReader(file)]
    plans = rs.design_end_to_end(1, 3, 6), SLIDING, None
    assert lost == [rs.simulate(plan, hops=TRACES).lost for plan in plans]


@pytest.mark.parametrize(("loss", "warned"), [(0.2, True), (0.01, False)])
def test_simulate_says_when_coding_loses_more(loss, warned, capsys):
    words = f"simulate 2 5 3 4 20 --scheme layered -n 3000 --channel independent:{loss}"
    assert ("loses more than no coding" in command(capsys, words)[2]) == warned


def test_fit_says_when_coding_loses_more(tmp_path, capsys):
    np.savetxt(tmp_path / "bad.txt", rs.channels.Independent(0.3, seed=1).pattern(600), fmt="%d")
    words = "fit -T 8 --min-rate 0.85 --scheme sde --jobs 1 --json"
    assert "loses more than no coding" in command(capsys, words, *[tmp_path / "bad.txt"] * 2)[2]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--hops 3", "exactly two hops"),
        ("--hops 0", "--hops must be"),
        ("--hop none", "--hop lists every hop"),
        ("--scheme sliding", "needs --rate"),
        ("--scheme sde -b 2", "-b is for --scheme end-to-end"),
        ("--patch-window 2", "--patch-window is for"),
        ("--rate 3/2", "rate must be"),
    ],
)
def test_the_command_refuses_clearly(words, cause, capsys):
    status, _, err = command(capsys, f"simulate --channel none {words}")
    assert status == 2
    assert cause in err
