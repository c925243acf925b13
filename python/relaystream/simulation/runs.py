# SPDX-License-Identifier: GPL-3.0-or-later
"""Send messages through the real nodes and a channel for each hop, and count what is lost."""

from __future__ import annotations

import operator
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import codec
from ..channels import ErasureModel
from ..channels.recipe import Channel, ChannelLike, for_plan, hop_models
from ..codes import AnyPlan, EndToEndPlan, Plan
from . import intervals

LOST = 255
RECOVERED = 128

DEFAULT_MESSAGES = 1_000_000

_CHUNK = 1 << 15
_MOST_BATCHES = 4096

_Hop = TypeVar("_Hop")


@dataclass(frozen=True)
class Result:
    """What became of the messages of one run.

    Attributes:
        plan: the code, or None for no coding.
        messages: how many were sent.
        lost: how many were not delivered.
        recovered: how many were repaired.
        loss_interval: a 95% confidence interval of `loss`, which allows for bursts.
        delays: `delays[d]` counts the messages delivered after d slots.
        mean_delay_margin: half the width of such an interval of `mean_delay`, if there is one.
    """

    plan: AnyPlan | None
    messages: int
    lost: int
    recovered: int
    loss_interval: tuple[float, float]
    delays: tuple[int, ...]
    mean_delay_margin: float | None

    @property
    def scheme(self) -> str:
        """The plan's scheme, or 'uncoded'."""
        return self.plan.scheme if self.plan else "uncoded"

    @property
    def rate(self) -> Fraction:
        """The code rate; 1 for no coding."""
        return self.plan.rate if self.plan else Fraction(1)

    @property
    def loss(self) -> float:
        """The share of the messages that were lost."""
        return self.lost / self.messages

    @property
    def mean_delay(self) -> float | None:
        """In slots, over the messages that were delivered; None if none was."""
        total = sum(self.delays)
        return sum(d * count for d, count in enumerate(self.delays)) / total if total else None

    @property
    def worst_delay(self) -> int | None:
        """In slots; None if no message was delivered."""
        return max((d for d, count in enumerate(self.delays) if count), default=None)

    def as_dict(self) -> dict[str, Any]:
        """The result in plain values, as `--json` prints it."""
        plan = self.plan
        code = dict.fromkeys(("a1", "b1", "a2", "b2", "T", "k"))
        if isinstance(plan, EndToEndPlan):
            code.update(T=plan.T, k=plan.k, a=plan.a or None, b=plan.b or None)
            code.update(window=plan.window, patch_window=plan.patch_window)
        elif plan:
            first, second = plan.hops
            code = dict(
                zip(code, (first.a, first.b, second.a, second.b, plan.T, plan.k), strict=False)
            )
        return {
            "scheme": self.scheme,
            **code,
            "rate": float(self.rate),
            "messages": self.messages,
            "lost": self.lost,
            "recovered": self.recovered,
            "loss": self.loss,
            "loss_low": self.loss_interval[0],
            "loss_high": self.loss_interval[1],
            "mean_delay": self.mean_delay,
            "mean_delay_margin": self.mean_delay_margin,
            "worst_delay": self.worst_delay,
            "delays": list(self.delays),
        }


def simulate(
    plan: AnyPlan | None,
    hop1: ChannelLike | None = None,
    hop2: ChannelLike | None = None,
    messages: int | None = None,
    *,
    hops: Sequence[ChannelLike] | None = None,
    seed: int = 0,
) -> Result:
    """The loss and delay of a plan, or of no coding, over a channel for each hop.

    Args:
        plan: the code, or None for no coding.
        hop1: a description such as "gilbert-elliott:p=0.01,r=0.3", the path of a trace file, a
            sequence of 0 and 1, or a model from `channels`, which is left as it was. Traces repeat.
        hop2: the same for hop 2. If it has hop 1's seed it gets another, so that the hops are
            independent.
        messages: how many to send. By default, as many as the longest trace has slots, or a
            million if a hop is a random model.
        hops: in place of hop1 and hop2, a channel for each of one or more hops. A plan from
            `design` needs exactly two.
        seed: for the descriptions that have none. With one seed, every plan meets the same
            erasures.
    """
    return _Run(plan, path_of(hop1, hop2, hops), messages, seed).result(lambda count: None)


def simulate_all(
    cases: Iterable[Sequence[Any]],
    messages: int | None = None,
    *,
    seed: int = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> list[Result]:
    """`simulate` for several cases at once. The results are in the order of the cases.

    Args:
        cases: (plan, hop1, hop2, ...) for each run, with one hop or more.
        messages: how many to send, as for `simulate`.
        seed: as for `simulate`.
        jobs: how many cores to use; by default, all.
        progress: show a progress bar.
    """
    from tqdm import tqdm

    runs = [_Run(plan, path_of(None, None, hops), messages, seed) for plan, *hops in cases]
    total = sum(run.messages for run in runs)
    lock, stopped = threading.Lock(), threading.Event()
    bar = tqdm(total=total, unit="slot", unit_scale=True, leave=False, disable=not progress)

    def advance(count: int) -> None:
        if stopped.is_set():
            raise InterruptedError
        with lock:
            bar.update(count)

    with bar, ThreadPoolExecutor(cores(jobs)) as pool:
        try:
            return list(pool.map(lambda run: run.result(advance), runs))
        finally:  # on Ctrl-C or an error, the other runs end at their next chunk
            stopped.set()


def fates(
    plan: AnyPlan | None,
    hop1: ChannelLike | None = None,
    hop2: ChannelLike | None = None,
    messages: int | None = None,
    *,
    hops: Sequence[ChannelLike] | None = None,
    seed: int = 0,
) -> NDArray[np.uint8]:
    """Each message's fate: LOST, or its delay, plus RECOVERED if it had to be repaired.

    Args:
        plan: the code, or None for no coding.
        hop1: hop 1's channel, in any form that `simulate` takes.
        hop2: the same for hop 2.
        messages: how many to send, as for `simulate`.
        hops: in place of hop1 and hop2, a channel for each of one or more hops.
        seed: as for `simulate`.
    """
    return np.concatenate(list(_Run(plan, path_of(hop1, hop2, hops), messages, seed).chunks()))


def path_of(hop1: _Hop | None, hop2: _Hop | None, hops: Sequence[_Hop] | None) -> list[_Hop]:
    """The hops, whether they were given as a pair or as a list."""
    if hops is None:
        if hop1 is None or hop2 is None:
            raise TypeError("give both hop1 and hop2, or hops=[...] for any number of hops")
        return [hop1, hop2]
    if hop1 is not None or hop2 is not None:
        raise TypeError("give either hop1 and hop2, or hops, not both")
    if isinstance(hops, str | os.PathLike) or len(hops) == 0:
        raise ValueError(f"hops must be a list with an entry for each hop, not {hops!r}")
    return list(hops)


def cores(jobs: int | None) -> int:
    """The number of workers to use."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    return jobs


class _Run:
    def __init__(
        self,
        plan: AnyPlan | None,
        hops: Sequence[ChannelLike],
        messages: int | None,
        seed: int,
    ) -> None:
        if plan is not None and not isinstance(plan, Plan | EndToEndPlan):
            raise TypeError(f"plan must be a Plan, or None for no coding, not {type(plan)}")
        if not 0 <= operator.index(seed) < 2**30:
            raise ValueError(f"seed must be from 0 to 2**30, not {seed}")
        self.plan, self.seed = plan, seed
        self.channels = for_plan([Channel.of(hop) for hop in hops], plan)
        self.models()  # bad parameters are refused before any run starts
        self.lengths = [len(each.pattern) for each in self.channels if each.pattern is not None]
        if messages is None:
            random = any(each.kind not in ("trace", "none") for each in self.channels)
            messages = DEFAULT_MESSAGES if random or not self.lengths else max(self.lengths)
        if not (messages >= 1 and float(messages).is_integer()):
            raise ValueError(f"messages must be a whole number, at least 1, not {messages}")
        self.messages = int(messages)

    def models(self) -> list[ErasureModel]:
        return hop_models(self.channels, self.seed)

    def chunks(self) -> Iterator[NDArray[np.uint8]]:
        models = self.models()
        sizes = (min(_CHUNK, self.messages - at) for at in range(0, self.messages, _CHUNK))
        if self.plan is None:
            for n in sizes:
                yield np.bitwise_or.reduce([each.pattern(n) for each in models]) * np.uint8(LOST)
            return
        simulator = codec.Simulator(self.plan, hops=models)
        yield from map(simulator.run, sizes)
        yield simulator.finish()

    def result(self, advance: Callable[[int], None]) -> Result:
        T = self.plan.T if self.plan else 0
        cluster = T + max(each.memory() for each in self.channels)
        # Playing a trace again brings no new evidence about the link that it came from.
        evidence = min([self.messages, *(length for length in self.lengths if length > 1)])
        batch = max(evidence // intervals.BATCHES, int(min(cluster, evidence)), 1)
        batches = min(self.messages // batch, _MOST_BATCHES)
        lost_by_batch, delay_by_batch = np.zeros((2, batches), np.int64)
        counts = np.zeros(256, np.int64)
        done = 0
        for chunk in self.chunks():
            counts += np.bincount(chunk, minlength=256)
            part = chunk[: max(batches * batch - done, 0)]
            if len(part):
                edges = np.maximum(np.arange(-(done % batch), len(part), batch), 0)
                here = slice(done // batch, done // batch + len(edges))
                lost = part == LOST
                lost_by_batch[here] += np.add.reduceat(lost, edges, dtype=np.int64)
                delay = (part & (RECOVERED - 1)) * ~lost
                delay_by_batch[here] += np.add.reduceat(delay, edges, dtype=np.int64)
            done += len(chunk)
            advance(len(chunk))
        repaired = counts[RECOVERED : RECOVERED + T + 1]
        loss = counts[LOST] / self.messages
        return Result(
            plan=self.plan,
            messages=self.messages,
            lost=int(counts[LOST]),
            recovered=int(repaired.sum()),
            loss_interval=intervals.loss_interval(loss, evidence, lost_by_batch, batch, cluster),
            delays=tuple(map(int, counts[: T + 1] + repaired)),
            mean_delay_margin=intervals.mean_margin(
                delay_by_batch, batch - lost_by_batch, evidence / (batches * batch)
            ),
        )
