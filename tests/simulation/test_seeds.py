# SPDX-License-Identifier: GPL-3.0-or-later
"""Hops are independent whatever their seeds, and distinct seeds are used as they are."""

import itertools
import json

import numpy as np
import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.channels import Dcsw, ErasureModel, GilbertElliott, Independent
from gnuradio.relaystream.channels.recipe import Channel, hop_models
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.simulation import LOST, fates

BOTH = pytest.approx(0.0975, abs=0.004)


@pytest.mark.parametrize(
    "hops",
    [
        (Independent(0.05), Independent(0.05)),
        (Independent(0.05, 9),) * 2,
        (Independent(0.05), ErasureModel(Independent(0.05))),
        (Independent(0.05, -1), Independent(0.05, 2**64 - 1)),
        ("independent:0.05,seed=4",) * 2,
        ("independent:0.05,seed=1", "independent:0.05"),
        ("independent:0.05", Independent(0.05)),
    ],
)
def test_hops_with_one_seed_are_independent(hops):
    assert rs.simulate(None, *hops, 100_000).loss == BOTH


def test_a_swept_seed_leaves_the_hops_independent(capsys):
    command = "simulate --scheme uncoded --channel independent:0.05 --sweep seed=0:2 -n 1e5 --json"
    assert main(command.split()) == 0
    losses = [record["loss"] for record in json.loads(capsys.readouterr().out)]
    assert losses == [BOTH] * 3 and len(set(losses)) == 3


def test_the_codecs_simulator_separates_the_hops_too():
    plan, model = rs.design(1, 2, 1, 3, 8), Independent(0.1)
    simulator = rs.codec.Simulator(plan, model, model)
    direct = np.concatenate([simulator.run(2000), simulator.finish()])
    assert np.array_equal(direct, fates(plan, model, model, 2000))


def test_distinct_seeds_are_kept():
    expected = Independent(0.2, 6).pattern(500) | Independent(0.2, 7).pattern(500)
    for hops in ["independent:0.2"] * 2, [Independent(0.2, 6), Independent(0.2, 7)]:
        assert np.array_equal(fates(None, *hops, 500, seed=3) == LOST, expected)


@pytest.mark.parametrize("hop", ["independent:0.3", GilbertElliott(0.3, 0.5), Dcsw(2, 3, 6)])
def test_any_number_of_hops_are_uncorrelated(hop):
    patterns = [model.pattern(50_000) for model in hop_models([Channel.of(hop)] * 5, 0)]
    for one, other in itertools.combinations(patterns, 2):
        assert abs(np.corrcoef(one, other)[0, 1]) < 0.03


def test_the_hops_start_in_independent_states():
    slow = (Channel.of(GilbertElliott(1e-9, 1e-9, seed=seed)) for seed in range(200))
    starts = [[model.pattern(1)[0] for model in hop_models([hop, hop], 0)] for hop in slow]
    assert 70 < sum(one == other for one, other in starts) < 130
