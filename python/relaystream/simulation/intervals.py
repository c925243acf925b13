# SPDX-License-Identifier: GPL-3.0-or-later
"""95% confidence intervals for losses that come in clusters.

The two quantiles are computed here, since installing SciPy can bring a NumPy that breaks GNU Radio.
"""

import math
from itertools import count

import numpy as np
from numpy.typing import NDArray

BATCHES = 32

_TAIL = 0.025


def loss_interval(
    loss: float, messages: int, lost_by_batch: NDArray[np.int64], batch: int, cluster: float
) -> tuple[float, float]:
    """The Clopper-Pearson interval, for the run's effective number of independent trials.

    The spread of the losses over batches of `batch` messages tells how many messages count as
    one trial: the size of a cluster. Few clusters tell little of that, so one of size `cluster`
    is averaged in with those seen. A run with no loss is then worth messages / cluster trials.
    """
    binomial = messages * loss * (1 - loss)
    variance = float(lost_by_batch.var(ddof=1)) * messages / batch if len(lost_by_batch) > 1 else 0
    clusters_seen = binomial**2 / max(variance, binomial) if variance and binomial else 0.0
    messages_per_trial = max((binomial + cluster) / (clusters_seen + 1), 1.0)
    # The spread is itself an estimate: Student's quantile widens the interval to match.
    trials = messages / messages_per_trial * (1.96 / _student(BATCHES)) ** 2
    lost, kept = loss * trials, (1 - loss) * trials
    low = math.exp(_log_beta_quantile(lost, kept + 1)) if lost else 0.0
    high = -math.expm1(_log_beta_quantile(kept, lost + 1)) if kept else 1.0
    return float(low), float(high)


def mean_margin(sums: NDArray[np.int64], counts: NDArray[np.int64], share: float) -> float | None:
    """Half the interval of sum(sums) / sum(counts), from a `share` of that many batches."""
    if np.count_nonzero(counts) < 2:
        return None
    residuals = sums - counts * (sums.sum() / counts.sum())
    error = residuals.std(ddof=1) / counts.mean() / np.sqrt(len(sums) * share)
    return float(_student(len(sums)) * error)


def _student(batches: int) -> float:
    """The upper quantile of Student's t, which is a symmetric beta variable on another scale."""
    freedom = batches - 1
    x = math.exp(_log_beta_quantile(freedom / 2, freedom / 2))
    return (0.5 - x) * math.sqrt(freedom / (x * (1 - x)))


def _log_beta_quantile(a: float, b: float) -> float:
    """log x, for the x below which a Beta(a, b) variable lies with probability _TAIL.

    This is Newton's method on the logarithms of x and of the probability. That curve is concave
    for b >= 1, so after its first step the method approaches the answer from below.
    """
    a, b = float(a), float(b)
    log_scale = math.log(a * _TAIL) + math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    log_x = -math.log1p((b + 1) / a)
    for _ in range(50):
        rest = -math.expm1(log_x)
        fraction = _beta_fraction(a, b, math.exp(log_x))
        excess = a * log_x + b * math.log(rest) - math.log(fraction) - log_scale
        log_x -= excess * rest / (a * fraction)
        if abs(excess) < 1e-6:  # the step just taken squares this error
            break
    return log_x


def _beta_fraction(a: float, b: float, x: float) -> float:
    """x^a (1 - x)^b / (a B(a, b) I_x(a, b)), as a continued fraction, by Lentz's method."""
    value, upper, lower = 1.0, 1.0, math.inf
    for m in count():
        before = value
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        for term in odd, even:
            upper, lower = 1 + term / upper, 1 + term / lower
            value *= upper / lower
        if not abs(value - before) > 1e-13 * abs(value):
            break
    return value
