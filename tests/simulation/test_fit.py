# SPDX-License-Identifier: GPL-3.0-or-later
"""`fit` finds the best plan, and its held-out figure has seen nothing of the second half."""

import json
import re
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.resources import EXAMPLES
from gnuradio.relaystream.simulation import search

HOP1 = rs.channels.GilbertElliott(0.04, 0.5, seed=1).pattern(900)
HOP2 = rs.channels.GilbertElliott(0.03, 0.7, seed=2).pattern(1400)


def fit(hop1=HOP1, hop2=HOP2, T=7, min_rate=0.5, **options):
    return rs.fit(hop1, hop2, T, min_rate, **{"jobs": 1, **options})


def test_it_finds_what_brute_force_finds():
    results = []
    for code in product(range(1, 7), repeat=4):
        for scheme in ("layered", "sde", "message-wise"):
            try:
                plan = rs.design(*code, 7, scheme=scheme)
            except ValueError:
                continue
            if plan.rate >= Fraction(1, 2):
                results.append(rs.simulate(plan, HOP1, HOP2))
    found = fit()
    assert found.exhaustive
    assert found.best.lost == min(result.lost for result in results)
    assert found.best == rs.simulate(found.plan, HOP1, HOP2) == found.trade_off[0]
    for point in found.trade_off:
        assert point.lost == min(each.lost for each in results if each.rate >= point.rate)
    assert found.trade_off[-1].rate == max(r.rate for r in results if r.lost < found.uncoded.lost)
    for best in found.by_scheme:
        assert best.lost == min(each.lost for each in results if each.scheme == best.scheme)


@pytest.mark.parametrize("rate", [Fraction(0), Fraction(1, 2), Fraction(3, 4)])
def test_pruning_drops_only_what_the_bound_rules_out(rate):
    sets = [each for each in product(range(1, 10), repeat=4) if search.is_feasible(each, 10, rate)]
    assert sorted(search.every_set(10, rate)) == sets


def test_a_short_search_keeps_to_its_budget_and_finds_the_best():
    found = fit(max_sets=16)
    assert (found.exhaustive, found.sets_tried) == (False, 16)
    assert fit(max_sets=30).best.lost == fit().best.lost


@pytest.mark.parametrize("max_sets", [None, 16])
def test_the_second_halves_do_not_touch_the_held_out_choice(max_sets):
    before = fit(max_sets=max_sets)
    # The traces differ in length, so this also fails if the shorter is repeated before the cut.
    hop1 = np.concatenate([HOP1[:450], np.zeros(450, np.uint8)])
    hop2 = np.concatenate([HOP2[:700], np.resize([1, 1, 1, 1] + [0] * 16, 700)])
    after = fit(hop1, hop2, max_sets=max_sets)
    assert after.plan != before.plan
    assert after.held_out[0].seen == before.held_out[0].seen
    chosen = after.held_out[0].seen.plan
    assert after.held_out[0].unseen == rs.simulate(chosen, hop1[450:], hop2[700:])
    assert after.held_out[0].unseen.loss > 2 * after.best.loss
    back = after.held_out[1].unseen
    assert back == rs.simulate(after.held_out[1].seen.plan, hop1[:450], hop2[:700])
    assert after.held_out_loss == (after.held_out[0].unseen.lost + back.lost) / 1400


def test_long_traces_are_searched_where_their_losses_are():
    hop1 = np.zeros(40_000, np.uint8)
    hop1[30_001:30_004] = 1
    found = fit(hop1, [0] * 100, schemes=["sde"])
    assert (found.best.messages, found.best.lost, found.plan.hops[0].b) == (40_000, 0, 3)
    assert found.held_out[0].unseen.lost > 0


def test_a_tie_in_rate_and_loss_goes_to_the_shorter_delay():
    traces = (EXAMPLES / f"traces/radio_hop{hop}.txt" for hop in (1, 2))
    found = fit(*traces, T=12, min_rate=Fraction(2, 3), schemes=["sde", "sliding"])
    best, other = found.by_scheme
    assert (best.rate, best.lost) == (other.rate, other.lost)
    assert best.mean_delay < other.mean_delay
    assert found.best == best == found.trade_off[0]


def test_a_float_rate_means_the_fraction_that_was_typed():
    assert fit(T=5, min_rate=0.8).plan.rate == Fraction(4, 5)


def test_traces_too_short_to_halve():
    assert fit([0, 1, 0, 0], [0], T=4).held_out_loss is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"min_rate": 0.9}, "needs T >= 10"),
        ({"min_rate": 50}, "min_rate"),
        ({"T": 1}, "T"),
        ({"T": 101}, "T"),
        ({"schemes": ["best"]}, "schemes"),
        ({"schemes": ["message-wise"], "min_rate": 0.85}, "found no message-wise plan"),
        ({"max_sets": 0}, "max_sets"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ValueError, match=cause):
        fit(**options)


def test_the_command(tmp_path, capsys):
    np.savetxt(tmp_path / "1.txt", HOP1, fmt="%d")
    np.savetxt(tmp_path / "2.csv", 1 - HOP2, fmt="%d", header="received", comments="")
    arguments = ["fit", str(tmp_path / "1.txt"), str(tmp_path / "2.csv"), "-T", "7"]
    files = [f"--save={tmp_path}/p.json", f"--csv={tmp_path}/t.csv", f"--plot={tmp_path}/t.png"]
    assert main([*arguments, "--min-rate", "1/2", "--json", "--jobs", "2", *files]) == 0
    out, err = capsys.readouterr()
    answer = json.loads(out)
    assert answer == json.loads(json.dumps(fit().as_dict()))
    named = {name: answer[name] for name in ("a1", "b1", "a2", "b2", "T", "scheme")}
    assert rs.design(**named) == rs.Plan.load(tmp_path / "p.json")
    assert len((tmp_path / "t.csv").read_text().splitlines()) == 1 + len(answer["trade_off"])
    assert (tmp_path / "t.png").stat().st_size
    assert "1 = lost (by default" in err
    assert "1 = received (from its name)" in err

    assert main([*arguments, "--jobs", "1"]) == 0
    assert f"Held out: {100 * answer['held_out_loss']:.3g}%" in capsys.readouterr().out
    assert main([*arguments, "--save", arguments[1]]) == 2
    assert "one of the inputs" in capsys.readouterr().err


def test_real_traces(shared):
    paths = shared / "traces/sigfox_usrp.txt", shared / "traces/tsch_node5.txt"
    found = fit(*paths, T=12)
    assert found.uncoded.loss == pytest.approx(0.180, abs=0.0005)
    assert found.plan.rate >= Fraction(1, 2)
    assert found.best.loss <= 0.015
    page = (Path(__file__).parents[2] / "docs/reference/loss.md").read_text(encoding="utf-8")
    for result in found.by_scheme:
        assert re.search(rf"`{result.scheme}` (loses )?{result.loss:.2%}", page)
    assert f"{found.held_out_loss:.2%}" in page
