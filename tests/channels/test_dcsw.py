# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCSW model, and the checks on every model's parameters."""

import itertools

import numpy as np
import pytest
from gnuradio import relaystream as rs
from rig import admissible, slots_of

MODELS = [(1, 1, 1), (1, 1, 2), (1, 2, 6), (2, 2, 3), (2, 5, 6), (3, 4, 14), (4, 4, 30), (2, 9, 20)]


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize("options", [{}, {"probability": 0.9}, {"worst_case": True}], ids=str)
def test_every_pattern_is_admissible(model, options):
    erased = slots_of(rs.channels.Dcsw(*model, **options), 1000)
    assert len(erased) > 50
    assert admissible(erased, *model)


def test_the_random_mode_reaches_every_admissible_window():
    slots = rs.channels.Dcsw(2, 3, 6, probability=0.5).pattern(20000)
    seen = {tuple(window) for window in np.lib.stride_tricks.sliding_window_view(slots, 6)}
    windows = itertools.product((0, 1), repeat=6)
    assert seen == {one for one in windows if admissible(np.flatnonzero(one), 2, 3, 6)}


def test_the_worst_case_has_full_bursts_and_scattered_erasures_close_together():
    slots = rs.channels.Dcsw(2, 5, 12, worst_case=True).pattern(5000)
    runs = [len(list(run)) for erased, run in itertools.groupby(slots) if erased]
    gaps = [len(list(run)) for erased, run in itertools.groupby(slots) if not erased]
    assert runs.count(5) > 100
    assert runs.count(1) > 100
    assert max(gaps) < 12
    periodic = rs.channels.Dcsw(1, 2, 6, worst_case=True).pattern(7000)
    assert abs(int(periodic.sum()) - 2000) <= 2


def test_a_seed_fixes_the_pattern():
    one, same, other = (rs.channels.Dcsw(2, 3, 9, seed=seed).pattern(200) for seed in (1, 1, 2))
    assert np.array_equal(one, same)
    assert not np.array_equal(one, other)


@pytest.mark.parametrize(
    "block, arguments, cause",
    [
        (rs.dcsw_channel, (0, 2, 6), "a must be from 1 to 2, not 0"),
        (rs.dcsw_channel, (1, 7, 6), "b must be from 1 to 6, not 7"),
        (rs.dcsw_channel, (1, 2, 6, 1.5), "probability must be from 0 to 1, not 1.5"),
        (rs.independent_channel, (float("nan"),), "probability must be"),
        (rs.gilbert_elliott_channel, (0.1, -1), "r must be"),
        (rs.fritchman_channel, (0.1, 0.5, 0), "bad_states must be"),
        (rs.trace_channel, ([],), "pattern is empty"),
        (rs.trace_channel, ([0, 1, 256],), "slot 2 is 256"),
        (rs.trace_channel, ([0, 0.5],), "slot 1 is 0.5"),
        (rs.trace_channel, (["0", "1"],), "only the numbers 0 and 1"),
    ],
)
def test_bad_parameters_are_named(block, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        block(*arguments)
