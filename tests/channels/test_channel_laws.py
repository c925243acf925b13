# SPDX-License-Identifier: GPL-3.0-or-later
"""Each random channel's loss rate and burst lengths against their closed forms."""

import numpy as np
import pytest
from gnuradio.relaystream import channels
from gnuradio.relaystream.traces import burst_statistics
from scipy import stats

SLOTS = 2_000_000


def assert_law(model, loss, probability_of_length):
    pattern = model.pattern(SLOTS)
    batches = pattern.reshape(100, -1).mean(axis=1)
    assert batches.mean() == pytest.approx(loss, abs=4 * stats.sem(batches))

    found = burst_statistics(pattern)
    expected = found.bursts * np.array([probability_of_length(n) for n in range(1, 400)])
    seen = np.array([found.lengths.get(n, 0) for n in range(1, 400)])
    assert not seen[expected == 0].any()
    common = expected >= 10
    rest = [found.bursts - seen[common].sum()], [found.bursts - expected[common].sum()]
    test = stats.chisquare(np.append(seen[common], rest[0]), np.append(expected[common], rest[1]))
    assert test.pvalue > 1e-4


def hidden_markov_law(moves, loss_in_state):
    """The loss rate and the law of burst lengths of any chain, by matrix products."""
    moves = np.array(moves)
    lose = np.diag(loss_in_state)
    keep = np.eye(len(moves)) - lose
    stationary = np.linalg.matrix_power(moves, 1 << 16)[0]

    def probability_of_length(n):
        burst = np.linalg.matrix_power(moves @ lose, n)
        before = stationary @ keep
        return (before @ burst @ moves @ keep).sum() / (before @ moves @ lose).sum()

    return (stationary @ lose).sum(), probability_of_length


@pytest.mark.parametrize("probability", [0.02, 0.4])
def test_independent(probability):
    model = channels.Independent(probability, seed=1)
    assert_law(model, probability, stats.geom(1 - probability).pmf)


@pytest.mark.parametrize(("p", "r"), [(0.01, 0.3), (0.2, 0.8)])
def test_gilbert(p, r):
    assert_law(channels.GilbertElliott(p, r, seed=2), p / (p + r), stats.geom(r).pmf)


def test_gilbert_elliott():
    p, r, good, bad = 0.02, 0.15, 0.01, 0.7
    loss, law = hidden_markov_law([[1 - p, p], [r, 1 - r]], [good, bad])
    assert loss == pytest.approx((r * good + p * bad) / (p + r))
    assert_law(channels.GilbertElliott(p, r, good, bad, seed=3), loss, law)


@pytest.mark.parametrize("states", [1, 4])
def test_fritchman(states):
    p, r = 0.01, 0.6
    lengths = stats.nbinom(states, r, loc=states)
    loss = p * states / (r + p * states)
    assert_law(channels.Fritchman(p, r, states, seed=4), loss, lengths.pmf)


def test_fritchman_with_losses_in_the_good_state():
    p, r, good = 0.01, 0.5, 0.03
    moves = [[1 - p, p, 0], [0, 1 - r, r], [r, 0, 1 - r]]
    assert_law(channels.Fritchman(p, r, 2, good, seed=5), *hidden_markov_law(moves, [good, 1, 1]))
