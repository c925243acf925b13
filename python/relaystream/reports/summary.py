# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of a run, from its log and its hops' traces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..simulation import intervals
from ..traces import BurstStatistics, LoadedTrace, burst_statistics
from ..traces.bursts import run_lengths
from .log import MessageLog

PERCENTILES = ("50", "90", "95", "99", "99.9")

_SLOTTED = (
    "Decoding delay: whole slots from sending to delivery, "
    "without the wait at the source and the hops' own delays"
)
_ADAPTIVE = "Added delay: the time from sending to delivery, beyond the path's least"


@dataclass(frozen=True)
class Loss:
    """A share that was lost, and its 95% interval."""

    share: float
    low: float
    high: float


@dataclass(frozen=True)
class Hop:
    """One hop's loss before coding, in slots."""

    number: int
    loss: Loss
    bursts: BurstStatistics


@dataclass(frozen=True)
class Delay:
    """The delays of the messages that were delivered.

    Attributes:
        meaning: which delay this is, as a sentence.
        unit: "ms", or "slots" if the slot period is not known.
        mean: their mean.
        percentiles: the least delay that so many percent of them kept to.
        worst: the largest.
        values: each delay that occurred, in rising order.
        messages: how many messages had each of those.
    """

    meaning: str
    unit: str
    mean: float
    percentiles: dict[str, float]
    worst: float
    values: list[float]
    messages: list[int]


@dataclass(frozen=True)
class Summary:
    """What `relaystream report` shows.

    Attributes:
        messages: all that the log tells of.
        delivered: those that were delivered.
        recovered: those of them that needed a repair.
        lost: those that were not delivered.
        with_coding: the loss of messages.
        without_coding: the loss of a packet sent once over the traced hops; None with no trace.
        hops: one for each trace.
        delay: None if nothing was delivered.
        cautions: what deserves a second look.
    """

    messages: int
    delivered: int
    recovered: int
    lost: int
    with_coding: Loss
    without_coding: Loss | None
    hops: tuple[Hop, ...]
    delay: Delay | None
    cautions: tuple[str, ...]


def summarise(
    log: MessageLog, traces: Sequence[LoadedTrace] = (), slot_period: float | None = None
) -> Summary:
    """Sum up a run.

    Args:
        log: the destination's, from `read_log`.
        traces: one for each hop, from `load_trace`. A recording knows its hop's number.
        slot_period: in seconds, for the log of a slotted destination that had no clock.
    """
    hops = tuple(_hop(trace, place) for place, trace in enumerate(traces, 1))
    numbers, cautions = sorted(hop.number for hop in hops), log.cautions
    if numbers != list(range(1, len(hops) + 1)):
        cautions += (
            f"the traces are of hop {', '.join(map(str, numbers))}; the loss without coding "
            "holds for the whole path only with one trace for each hop",
        )
    messages, lost = int(log.count.sum()), int(log.count[log.lost].sum())
    return Summary(
        messages=messages,
        delivered=messages - lost,
        recovered=int(log.recovered.sum()),
        lost=lost,
        with_coding=_loss(log.lost, log.count, log.lost | log.recovered),
        without_coding=_in_a_row([hop.loss for hop in hops]) if hops else None,
        hops=hops,
        delay=_delay(log, slot_period),
        cautions=cautions,
    )


def _hop(trace: LoadedTrace, place: int) -> Hop:
    lost = trace.pattern.astype(bool)
    number = next((run.hop for run in trace.runs if run.hop), place)
    return Hop(number, _loss(lost, np.ones(len(lost), np.int64), lost), burst_statistics(lost))


def _loss(lost: NDArray[np.bool_], count: NDArray[np.int64], hit: NDArray[np.bool_]) -> Loss:
    """The longest run of rows that were `hit` stands for a cluster, if few were seen."""
    ends, lost_before = (np.append(0, np.cumsum(each)) for each in (count, count * lost))
    total, (starts, lengths) = int(ends[-1]), run_lengths(hit)
    cluster = int((ends[starts + lengths] - ends[starts]).max(initial=1))
    batch = max(total // intervals.BATCHES, 1)
    edges = np.arange(0, total + 1, batch)
    by_batch = np.diff(np.rint(np.interp(edges, ends, lost_before))).astype(np.int64)
    share = int(lost_before[-1]) / total
    return Loss(share, *intervals.loss_interval(share, total, by_batch, batch, cluster))


def _in_a_row(hops: Sequence[Loss]) -> Loss:
    """Taking every hop at the same end of its interval errs on the wide side."""
    columns = zip(*((hop.share, hop.low, hop.high) for hop in hops), strict=True)
    return Loss(*(1 - math.prod(1 - each for each in column) for column in columns))


def _delay(log: MessageLog, slot_period: float | None) -> Delay | None:
    slots, delays, unit = log.delay_slots[~log.lost], log.delay_ms[~log.lost], "ms"
    if not len(delays):
        return None
    slotted, untimed = ~np.isnan(slots), np.isnan(delays)
    if slotted.any() != slotted.all():
        raise ValueError("the log mixes a slotted and the adaptive code; pick one with --run")
    if slot_period is not None:
        if not untimed.any():
            raise ValueError("--slot-period is for a log with no milliseconds, and this has them")
        delays = np.where(untimed, np.round(slots * slot_period * 1e3, 6), delays)
    elif untimed.any():
        delays, unit = slots, "slots"
    values, messages = np.unique(delays, return_counts=True)
    ranks = [math.ceil(Fraction(percent) * len(delays) / 100) for percent in PERCENTILES]
    kept = map(float, values[np.searchsorted(np.cumsum(messages), ranks)])
    return Delay(
        meaning=_SLOTTED if slotted.any() else _ADAPTIVE,
        unit=unit,
        mean=float(delays.mean()),
        percentiles=dict(zip(PERCENTILES, kept, strict=True)),
        worst=float(values[-1]),
        values=list(map(float, values)),
        messages=list(map(int, messages)),
    )
