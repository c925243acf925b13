# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose the plan that loses least on two measured traces, and test the choice on unseen data."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes import SCHEMES, Plan, bound, design
from ..traces import BurstStatistics, burst_statistics, read_trace
from ..traces.bursts import as_pattern
from . import search
from .runs import LOST, Result, cores, fates, simulate, simulate_all
from .search import Parameters, Traces, Trial

DEFAULT_MAX_SETS = 400

_FINALISTS = 3


@dataclass(frozen=True)
class HeldOut:
    """A plan chosen on one half of each trace: its result there, and on the unseen half."""

    seen: Result
    unseen: Result
    unseen_uncoded: Result


@dataclass(frozen=True)
class Fit:
    """What `fit` found. `plan` is the answer.

    Attributes:
        statistics: the bursts of each trace.
        uncoded: the result with no coding.
        best: the result of the plan that lost least.
        by_scheme: the best result of each scheme.
        trade_off: results from `best` up in rate, for as long as coding pays.
        held_out: the choice of the first halves, then that of the second halves. It is empty when a
            trace is too short to be halved.
        sets_tried: how many parameter sets were tried.
        exhaustive: whether every set that the rate bound allows was tried.
    """

    statistics: tuple[BurstStatistics, BurstStatistics]
    uncoded: Result
    best: Result
    by_scheme: tuple[Result, ...]
    trade_off: tuple[Result, ...]
    held_out: tuple[HeldOut, ...]
    sets_tried: int
    exhaustive: bool

    @property
    def plan(self) -> Plan:
        """The plan that lost least."""
        assert self.best.plan is not None
        return self.best.plan

    @property
    def held_out_loss(self) -> float | None:
        """The loss when each half is sent with the plan that the other half chose."""
        messages = sum(half.unseen.messages for half in self.held_out)
        return sum(half.unseen.lost for half in self.held_out) / messages if messages else None

    def as_dict(self) -> dict[str, Any]:
        """The fit in plain values, as `--json` prints it."""
        held_out = [{k: v.as_dict() for k, v in vars(half).items()} for half in self.held_out]
        return {
            **self.best.as_dict(),
            "uncoded_loss": self.uncoded.loss,
            "held_out_loss": self.held_out_loss,
            "held_out": held_out,
            "by_scheme": [result.as_dict() for result in self.by_scheme],
            "trade_off": [result.as_dict() for result in self.trade_off],
            "statistics": [asdict(each) for each in self.statistics],
            "sets_tried": self.sets_tried,
            "exhaustive": self.exhaustive,
        }


def fit(
    hop1: ArrayLike | os.PathLike[str],
    hop2: ArrayLike | os.PathLike[str],
    T: int,
    min_rate: float | Fraction = 0.5,
    *,
    schemes: Sequence[str] = tuple(SCHEMES),
    max_sets: int | None = DEFAULT_MAX_SETS,
    jobs: int | None = None,
    progress: bool = False,
) -> Fit:
    """The plan with deadline T and a rate of at least `min_rate` that loses least on two traces.

    Args:
        hop1: hop 1's trace: a file's path, or a sequence of 0 and 1. The shorter trace is repeated.
        hop2: hop 2's trace.
        T: the deadline, in slots.
        min_rate: the lowest rate to accept.
        schemes: the names of the schemes to try.
        max_sets: the most parameter sets to try, or None for all that the rate bound allows.
        jobs: how many cores to use; by default, all.
        progress: show a progress bar.
    """
    from joblib import Parallel
    from tqdm import tqdm

    floor = _check(T, min_rate, schemes, max_sets)
    traces = _pattern(hop1), _pattern(hop2)
    # Each trace is halved before the shorter is repeated, so no slot is in both halves.
    early = traces[0][: len(traces[0]) // 2], traces[1][: len(traces[1]) // 2]
    late = traces[0][len(traces[0]) // 2 :], traces[1][len(traces[1]) // 2 :]

    bar = tqdm(desc="searching", unit="set", leave=False, disable=not progress)
    with bar, Parallel(cores(jobs), return_as="generator") as pool:
        chooser = _Chooser(T, floor, tuple(schemes), max_sets, pool, bar)
        trials, sets_tried = chooser.trials(traces)
        halves = [(early, late), (late, early)] if min(map(len, early)) > T else []
        choices = [chooser.trials(seen)[0][:_FINALISTS] for seen, _ in halves]

    # The search used only an excerpt of long traces, so run its best plans on every slot.
    run = partial(_run_all, jobs=jobs, progress=progress)
    leaders = [t for s in schemes for t in [t for t in trials if t.plan.scheme == s][:_FINALISTS]]
    results = run(search.front(trials) + leaders, traces)
    final = search.ranked(results)
    held_out = []
    for finalists, (seen, unseen) in zip(choices, halves, strict=False):
        chosen = run(finalists, seen)
        winner = search.ranked(chosen)[0]
        tests = simulate(winner.plan, *unseen), simulate(None, *unseen)
        held_out.append(HeldOut(chosen[winner], *tests))
    uncoded = simulate(None, *traces)
    useful = [t for t in search.front(final) if t.lost < uncoded.lost or t is final[0]]
    firsts = {trial.plan.scheme: trial for trial in reversed(final)}
    return Fit(
        statistics=(burst_statistics(traces[0]), burst_statistics(traces[1])),
        uncoded=uncoded,
        best=results[final[0]],
        by_scheme=tuple(results[trial] for trial in search.ranked(firsts.values())),
        trade_off=tuple(results[trial] for trial in useful),
        held_out=tuple(held_out),
        sets_tried=sets_tried,
        exhaustive=chooser.everything is not None,
    )


class _Chooser:
    """Searches a pair of traces. Only the designs, which depend on no trace, are remembered."""

    def __init__(
        self,
        T: int,
        floor: Fraction,
        schemes: tuple[str, ...],
        max_sets: int | None,
        pool: Any,
        bar: Any,
    ) -> None:
        self.T, self.floor, self.schemes, self.max_sets = T, floor, schemes, max_sets
        self.pool, self.bar = pool, bar
        self.designs: dict[Parameters, list[Plan]] = {}
        sets = list(islice(search.every_set(T, floor), max_sets and max_sets + 1))
        self.everything = sets if max_sets is None or len(sets) <= max_sets else None
        bar.total = 3 * min(len(sets), max_sets or len(sets))

    def trials(self, traces: Traces) -> tuple[list[Trial], int]:
        """The trials, best first, and the number of sets tried."""
        try_sets = partial(self._try_sets, search.excerpt(traces))
        if self.everything is not None:
            trials, count = try_sets(self.everything), len(self.everything)
        else:
            trials, count = search.search(try_sets, self.T, self.floor, self.max_sets or 0)
        if not trials:
            raise ValueError(
                f"found no {' or '.join(self.schemes)} plan with T = {self.T} and a rate of at "
                f"least {self.floor}; raise T or lower the rate"
            )
        return search.ranked(trials), count

    def _try_sets(self, traces: Traces, sets: Sequence[Parameters]) -> list[Trial]:
        from joblib import delayed

        job = delayed(partial(_try_set, self.T, self.floor, self.schemes, traces))
        found = self.pool([job(each, self.designs.get(each)) for each in sets])
        trials = []
        for index, more in enumerate(found):
            self.designs[sets[index]] = [trial.plan for trial in more]
            trials += more
            self.bar.update()
        return trials


def _try_set(
    T: int,
    floor: Fraction,
    schemes: tuple[str, ...],
    traces: Traces,
    parameters: Parameters,
    plans: list[Plan] | None,
) -> list[Trial]:
    if plans is None:
        plans = []
        for scheme in schemes:
            try:
                plans.append(design(*parameters, T, scheme=scheme))
            except ValueError:  # a scheme may have no code where the bound allows one
                continue
        plans = [plan for plan in plans if plan.rate >= floor]
    lost = {plan: np.count_nonzero(fates(plan, *traces) == LOST) for plan in set(plans)}
    return [Trial(plan, int(lost[plan])) for plan in plans]


def _run_all(
    trials: list[Trial], traces: Traces, jobs: int | None, progress: bool
) -> dict[Trial, Result]:
    plans = list(dict.fromkeys(trial.plan for trial in trials))
    results = simulate_all([(plan, *traces) for plan in plans], jobs=jobs, progress=progress)
    found = dict(zip(plans, results, strict=False))
    return {Trial(t.plan, found[t.plan].lost): replace(found[t.plan], plan=t.plan) for t in trials}


def _pattern(trace: Any) -> NDArray[np.uint8]:
    return read_trace(trace) if isinstance(trace, str | os.PathLike) else as_pattern(trace)


def _check(
    T: int, min_rate: float | Fraction, schemes: Sequence[str], max_sets: int | None
) -> Fraction:
    """The least rate as a fraction, so that 0.6 admits 3/5 and 2/3 in floating point admits 2/3."""
    if not 0 <= min_rate < 1:
        raise ValueError(f"min_rate must be at least 0 and below 1, not {float(min_rate):g}")
    if max_sets is not None and max_sets < 1:
        raise ValueError(f"max_sets must be at least 1, not {max_sets}")
    if not schemes or not set(schemes) <= set(SCHEMES):
        raise ValueError(f"schemes must be a list of some of {', '.join(SCHEMES)}, not {schemes!r}")
    design(1, 1, 1, 1, T, scheme="sde")  # refuses a T that no plan can have
    floor = Fraction(min_rate).limit_denominator(10**6)
    if floor > (most := bound(1, 1, 1, 1, T)):
        raise ValueError(
            f"no code has a rate of {float(floor):g} with T = {T}: the most is {most}. "
            f"That rate needs T >= {-(-1 // (1 - floor))}"
        )
    return floor
