# SPDX-License-Identifier: GPL-3.0-or-later
"""95% confidence intervals for losses that come in clusters."""

import numpy as np
from numpy.typing import NDArray

BATCHES = 32

_TAIL = 0.025


def loss_interval(
    loss: float, messages: int, lost_by_batch: NDArray[np.int64], batch: int, cluster: float
) -> tuple[float, float]:
    """The Clopper-Pearson interval, for as many independent trials as the run is worth.

    The spread of the losses over batches of `batch` messages tells how many messages count as
    one trial: the size of a cluster. Few clusters tell little of that, so one of size `cluster`
    is averaged in with those seen. A run with no loss is then worth messages / cluster trials.
    """
    from scipy.special import betaincinv

    binomial = messages * loss * (1 - loss)
    variance = float(lost_by_batch.var(ddof=1)) * messages / batch if len(lost_by_batch) > 1 else 0
    clusters_seen = binomial**2 / max(variance, binomial) if variance and binomial else 0.0
    messages_per_trial = max((binomial + cluster) / (clusters_seen + 1), 1.0)
    # The spread is itself an estimate: Student's quantile widens the interval to match.
    trials = messages / messages_per_trial * (1.96 / _student(BATCHES)) ** 2
    lost, kept = loss * trials, (1 - loss) * trials
    low = betaincinv(lost, kept + 1, _TAIL) if lost else 0.0
    high = betaincinv(lost + 1, kept, 1 - _TAIL) if kept else 1.0
    return float(low), float(high)


def mean_margin(sums: NDArray[np.int64], counts: NDArray[np.int64], share: float) -> float | None:
    """Half the interval of sum(sums) / sum(counts), from a `share` of that many batches."""
    if np.count_nonzero(counts) < 2:
        return None
    residuals = sums - counts * (sums.sum() / counts.sum())
    error = residuals.std(ddof=1) / counts.mean() / np.sqrt(len(sums) * share)
    return float(_student(len(sums)) * error)


def _student(batches: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(batches - 1, 1 - _TAIL))
