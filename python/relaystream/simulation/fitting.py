# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose the plan that loses least on measured traces, and test the choice on unseen data."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes import END_TO_END_SCHEMES, SCHEMES, AnyPlan, bound, design
from ..traces import BurstStatistics, burst_statistics, read_trace
from ..traces.bursts import as_pattern
from . import search
from .candidates import end_to_end_plans
from .runs import LOST, RECOVERED, Result, cores, fates, path_of, simulate, simulate_all
from .search import Parameters, Traces, Trial

DEFAULT_MAX_SETS = 400
ALL_SCHEMES = (*SCHEMES, *END_TO_END_SCHEMES)

_FINALISTS = 3
_CALLS_PER_CORE = 24  # between two steps of the progress bar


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
        exhaustive: whether every set that the rate bound allows was tried. That is never so for
            the end-to-end family.
    """

    statistics: tuple[BurstStatistics, ...]
    uncoded: Result
    best: Result
    by_scheme: tuple[Result, ...]
    trade_off: tuple[Result, ...]
    held_out: tuple[HeldOut, ...]
    sets_tried: int
    exhaustive: bool

    @property
    def plan(self) -> AnyPlan:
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
    hop1: ArrayLike | os.PathLike[str] | None = None,
    hop2: ArrayLike | os.PathLike[str] | None = None,
    T: int | None = None,
    min_rate: float | Fraction = 0.5,
    *,
    hops: Sequence[ArrayLike | os.PathLike[str]] | None = None,
    schemes: str | Sequence[str] | None = None,
    max_sets: int | None = DEFAULT_MAX_SETS,
    jobs: int | None = None,
    progress: bool = False,
) -> Fit:
    """The plan with deadline T and a rate of at least `min_rate` that loses least on the traces.

    A tie goes to the higher rate, and then to the shorter mean delay.

    Args:
        hop1: hop 1's trace: a file's path, or a sequence of 0 and 1. A shorter trace is repeated.
        hop2: hop 2's trace.
        T: the deadline, in slots. It must be given.
        min_rate: the lowest rate to accept.
        hops: in place of hop1 and hop2, a trace for each of one or more hops.
        schemes: the names of the schemes to try, or "all" for every one that suits this many hops.
            By default, those of `design` for two hops, and the end-to-end family otherwise.
        max_sets: the most sets (a1, b1, a2, b2) to try, or None for all that the rate bound allows.
        jobs: how many cores to use; by default, all.
        progress: show a progress bar.
    """
    from joblib import Parallel
    from tqdm import tqdm

    if T is None:
        raise TypeError("fit needs the deadline, T")
    traces = tuple(map(_pattern, path_of(hop1, hop2, hops)))
    names = _schemes(schemes, len(traces))
    floor = _check(T, min_rate, names, max_sets)
    # Each trace is halved before a shorter one is repeated, so no slot is in both halves.
    early = tuple(trace[: len(trace) // 2] for trace in traces)
    late = tuple(trace[len(trace) // 2 :] for trace in traces)

    bar = tqdm(desc="searching", unit="set", leave=False, disable=not progress)
    with bar, Parallel(cores(jobs)) as pool:
        chooser = _Chooser(T, floor, names, max_sets, pool, bar)
        trials, sets_tried = chooser.trials(traces)
        halves = [(early, late), (late, early)] if min(map(len, early)) > T else []
        choices = [chooser.trials(seen)[0][:_FINALISTS] for seen, _ in halves]

    # The search used only an excerpt of long traces, so run its best plans on every slot.
    run = partial(_run_all, jobs=jobs, progress=progress)
    leaders = [t for s in names for t in [t for t in trials if t.plan.scheme == s][:_FINALISTS]]
    results = run(search.front(trials) + leaders, traces)
    final = search.ranked(results)
    held_out = []
    for finalists, (seen, unseen) in zip(choices, halves, strict=False):
        chosen = run(finalists, seen)
        winner = search.ranked(chosen)[0]
        tests = simulate(winner.plan, hops=unseen), simulate(None, hops=unseen)
        held_out.append(HeldOut(chosen[winner], *tests))
    uncoded = simulate(None, hops=traces)
    useful = [t for t in search.front(final) if t.lost < uncoded.lost or t is final[0]]
    firsts = {trial.plan.scheme: trial for trial in reversed(final)}
    return Fit(
        statistics=tuple(map(burst_statistics, traces)),
        uncoded=uncoded,
        best=results[final[0]],
        by_scheme=tuple(results[trial] for trial in search.ranked(firsts.values())),
        trade_off=tuple(results[trial] for trial in useful),
        held_out=tuple(held_out),
        sets_tried=sets_tried,
        exhaustive=chooser.everything is not None and not chooser.end_to_end,
    )


class _Chooser:
    """Searches the traces. Only the designs, which depend on no trace, are remembered."""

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
        self.designs: dict[Parameters, list[AnyPlan]] = {}
        self.split = tuple(scheme for scheme in schemes if scheme in SCHEMES)
        self.end_to_end = end_to_end_plans(T, floor, schemes)
        feasible = search.every_set(T, floor) if self.split else ()
        sets = list(islice(feasible, max_sets and max_sets + 1))
        self.everything = sets if max_sets is None or len(sets) <= max_sets else None
        bar.total = 3 * (min(len(sets), max_sets or len(sets)) + len(self.end_to_end))

    def trials(self, traces: Traces) -> tuple[list[Trial], int]:
        """The trials, best first, and the number of sets tried."""
        traces = search.excerpt(traces)
        try_sets = partial(self._try_sets, traces)
        if self.everything is not None:
            trials, count = try_sets(self.everything), len(self.everything)
        else:
            trials, count = search.search(try_sets, self.T, self.floor, self.max_sets or 0)
        trials += self._map(_try_plan, [(plan, traces) for plan in self.end_to_end])
        if not trials:
            raise ValueError(
                f"found no {' or '.join(self.schemes)} plan with T = {self.T} and a rate of at "
                f"least {self.floor}; raise T or lower the rate"
            )
        return search.ranked(trials), count + len(self.end_to_end)

    def _map(self, function: Callable[..., Any], calls: list[tuple[Any, ...]]) -> Iterator[Any]:
        """The results in order. Debian 12's joblib returns only whole lists, hence the batches."""
        from joblib import delayed

        size = _CALLS_PER_CORE * self.pool.n_jobs
        for start in range(0, len(calls), size):
            results = self.pool(delayed(function)(*each) for each in calls[start : start + size])
            self.bar.update(len(results))
            yield from results

    def _try_sets(self, traces: Traces, sets: Sequence[Parameters]) -> list[Trial]:
        job = partial(_try_set, self.T, self.floor, self.split, traces)
        found = self._map(job, [(each, self.designs.get(each)) for each in sets])
        trials = []
        for index, more in enumerate(found):
            self.designs[sets[index]] = [trial.plan for trial in more]
            trials += more
        return trials


def _try_set(
    T: int,
    floor: Fraction,
    schemes: tuple[str, ...],
    traces: Traces,
    parameters: Parameters,
    plans: list[AnyPlan] | None,
) -> list[Trial]:
    if plans is None:
        plans = []
        for scheme in schemes:
            try:
                plans.append(design(*parameters, T, scheme=scheme))
            except ValueError:  # a scheme may have no code where the bound allows one
                continue
        plans = [plan for plan in plans if plan.rate >= floor]
    tried = {plan: _try_plan(plan, traces) for plan in set(plans)}
    return [replace(tried[plan], plan=plan) for plan in plans]


def _try_plan(plan: AnyPlan, traces: Traces) -> Trial:
    outcome = fates(plan, hops=traces)
    delays = outcome[outcome != LOST] % RECOVERED
    return Trial(plan, len(outcome) - len(delays), float(delays.mean()) if len(delays) else 0.0)


def _run_all(
    trials: list[Trial], traces: Traces, jobs: int | None, progress: bool
) -> dict[Trial, Result]:
    plans = list(dict.fromkeys(trial.plan for trial in trials))
    results = simulate_all([(plan, *traces) for plan in plans], jobs=jobs, progress=progress)
    found = dict(zip(plans, results, strict=False))
    runs = [(trial.plan, found[trial.plan]) for trial in trials]
    return {
        Trial(plan, run.lost, run.mean_delay or 0.0): replace(run, plan=plan) for plan, run in runs
    }


def _pattern(trace: Any) -> NDArray[np.uint8]:
    return read_trace(trace) if isinstance(trace, str | os.PathLike) else as_pattern(trace)


def _schemes(given: str | Sequence[str] | None, hops: int) -> tuple[str, ...]:
    """The names of the schemes to try on a path of that many hops."""
    if given is None:
        return tuple(SCHEMES) if hops == 2 else END_TO_END_SCHEMES
    names = (given,) if isinstance(given, str) else tuple(dict.fromkeys(given))
    if not names or not set(names) <= {*ALL_SCHEMES, "all"}:
        raise ValueError(
            f"schemes must be 'all' or a list of some of {', '.join(ALL_SCHEMES)}, not {given!r}"
        )
    if hops != 2 and (split := [name for name in names if name in SCHEMES]):
        raise ValueError(
            f"a {split[0]} plan needs exactly two traces, not {hops}; the end-to-end and sliding "
            "schemes take any number"
        )
    if "all" in names:
        return ALL_SCHEMES if hops == 2 else END_TO_END_SCHEMES
    return names


def _check(
    T: int, min_rate: float | Fraction, schemes: Sequence[str], max_sets: int | None
) -> Fraction:
    """The least rate as a fraction, so that 0.6 admits 3/5 and 2/3 in floating point admits 2/3."""
    if not 0 <= min_rate < 1:
        raise ValueError(f"min_rate must be at least 0 and below 1, not {float(min_rate):g}")
    if max_sets is not None and max_sets < 1:
        raise ValueError(f"max_sets must be at least 1, not {max_sets}")
    design(1, 1, 1, 1, T, scheme="sde")  # refuses a T that no plan can have
    floor = Fraction(min_rate).limit_denominator(10**6)
    if floor == 1:
        raise ValueError(f"min_rate is too near 1 for any code: {float(min_rate)}")
    if set(schemes) <= set(SCHEMES) and floor > (most := bound(1, 1, 1, 1, T)):
        raise ValueError(
            f"no code has a rate of {float(floor):g} with T = {T}: the most is {most}. "
            f"That rate needs T >= {-(-1 // (1 - floor))}"
        )
    return floor
