# SPDX-License-Identifier: GPL-3.0-or-later
"""Prove a plan from its matrices alone, or find an admissible erasure pattern that breaks it.

A codeword may be longer than the channel's window, yet it is enough to try single bursts and
sets of a erasures. A hop that survives a burst has no delay under b, so no delay on the other hop
reaches that hop's window. Now take a layer's symbols in the order in which they fall due. When
one is due, those before it are known; the rest, and the parities that cover them, were all sent
within the last window. Whatever the channel did earlier, that window holds one burst or at most
a erasures.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice
from math import comb
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import AnyPlan, convolution, recovery
from .checks import brief
from .end_to_end_plan import EndToEndPlan
from .field import GF, Elements
from .plan import Plan

# Field operations, roughly, that one layer may take; and the most to take in one batch.
_MAX_WORK = 4 * 10**9
_BATCH_WORK = 2 * 10**7

Patterns = NDArray[np.bool_]


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true only if the plan is proved.

    Attributes:
        status: "proved"; "broken"; "misstated", if the plan meets T but claims too low a tau; or
            "undecided", if a layer has too many patterns to try and none of a sample breaks it.
        reason: the same in a sentence.
        erasures: for a broken plan, the slots to erase on each hop, counted from the stream's
            start.
        lost: for a broken plan, the slot of a message that those erasures lose.
        survives: for a proved end-to-end plan, the (a, b) that is proved. If the plan claims none,
            this is the most that the verifier could prove.
    """

    status: Literal["proved", "broken", "misstated", "undecided"]
    reason: str
    erasures: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())
    lost: int | None = None
    survives: tuple[int, int] | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def pattern(self, hop: int, length: int) -> list[int]:
        """Return the erasures of hop 1 or 2 for `trace_channel`: a 1 for each erased slot."""
        erased = {1: self.erasures[0], 2: self.erasures[1]}[hop]
        return [int(slot in erased) for slot in range(length)]


class _Miss(NamedTuple):
    """Erasing these offsets of a codeword makes one message position late."""

    offsets: tuple[int, ...]
    position: int
    delay: int


def verify(plan: AnyPlan) -> Verdict:
    """Check that every message meets the plan's delays under every admissible pattern.

    Args:
        plan: the plan to prove, of either family.

    >>> from gnuradio import relaystream as rs
    >>> rs.verify(rs.design(1, 2, 1, 3, 8)).status
    'proved'
    """
    if isinstance(plan, EndToEndPlan):
        return _verify_claim(plan) if plan.b else _find_guarantee(plan)
    if not isinstance(plan, Plan):
        raise ValueError(f"plan must be a Plan, from design() or Plan.load(), not {brief(plan)}")
    t, tau = zip(*plan.delay_profile, strict=True)
    first, second = _verify_hop(plan, 0, t), _verify_hop(plan, 1, tau)
    if second.status == "broken":
        # The destination waits until T, so it only fails if the symbol is later than that.
        claim = second
        second = _verify_hop(plan, 1, [plan.T - each for each in t])
        if first and second:
            reason = f"every message meets T = {plan.T}, but delay_profile is wrong: {claim.reason}"
            return Verdict("misstated", reason)
    return min(first, second, key=lambda v: ("broken", "undecided", "proved").index(v.status))


def _proved(plan: EndToEndPlan, a: int, b: int, more: str = "") -> Verdict:
    reason = (
        f"every message arrives within T = {plan.T} if, in each {plan.T + 1} slots, all hops "
        f"together erase at most {a}, or one burst of up to {b}{more}"
    )
    return Verdict("proved", reason, survives=(a, b))


def _broken(plan: EndToEndPlan, offsets: Sequence[int], lost: int = 0) -> Verdict:
    # On the only hop, or on the last. Slot T is clear of the zeros before slot 0.
    slots = tuple(plan.T + offset for offset in offsets)
    reason = f"the parities do not recover a message within T = {plan.T}"
    return Verdict("broken", reason, ((), slots), plan.T + lost)


def _verify_claim(plan: EndToEndPlan) -> Verdict:
    a, b = plan.a, plan.b
    if layers := convolution.as_layers(plan):
        decided = True
        for layer in layers:
            miss, exhaustive = _search(layer.parity, layer.placement, (plan.T,) * layer.k, a, b)
            if miss:
                return _broken(plan, miss.offsets, layer.placement[miss.position])
            decided &= exhaustive
    else:
        window = convolution.Window(plan)
        decided = window.can_try_all(a)
        sets = window.sets(a) if decided else ()
        failing = window.failing_burst(b) or next((s for s in sets if not window.recovers(s)), None)
        if failing:
            return _broken(plan, failing)
    if decided:
        return _proved(plan, a, b)
    return Verdict("undecided", f"it survives every burst, but has too many sets of {a} to try")


def _find_guarantee(plan: EndToEndPlan) -> Verdict:
    window = convolution.Window(plan)
    b = len(window.failing_burst(plan.T + 1) or ()) - 1
    if b < 1:
        return _broken(plan, (0,))
    for a in range(2, b + 1):
        if not window.can_try_all(a):
            return _proved(plan, a - 1, b, f"; there are too many sets of {a} to try")
        if not all(map(window.recovers, window.sets(a))):
            return _proved(plan, a - 1, b)
    return _proved(plan, b, b)


def _verify_hop(plan: Plan, u: int, allowed: Sequence[int]) -> Verdict:
    hop = plan.hops[u]
    verdict = Verdict(
        "proved", f"every message arrives within T = {plan.T} under every admissible pattern"
    )
    for i, layer in enumerate(hop.layers):
        limits = tuple(allowed[j] for j in layer.symbols)
        miss, exhaustive = _search(layer.parity, layer.placement, limits, hop.a, hop.b)
        name = f"hops[{u}].layers[{i}]"
        if miss:
            j = layer.symbols[miss.position]
            outcome = "is never repaired" if miss.delay == recovery.NEVER else f"takes {miss.delay}"
            # Starting the codeword in slot T keeps it clear of the zeros before slot 0.
            slots = tuple(plan.T + offset for offset in miss.offsets)
            sent = plan.T + layer.placement[miss.position]
            return Verdict(
                "broken",
                f"symbol {j} is allowed a delay of {allowed[j]} on hop {u + 1}, "
                f"but in {name} it {outcome}",
                ((), slots) if u else (slots, ()),
                sent - plan.delay_profile[j][0] if u else sent,
            )
        if not exhaustive:
            verdict = Verdict(
                "undecided",
                f"{name} is not a Cauchy code and has too many sets of {hop.a} erasures to try; "
                "it survives every burst and a sample of those sets",
            )
    return verdict


@lru_cache(maxsize=4096)
def _search(
    rows: tuple[tuple[int, ...], ...],
    offsets: tuple[int, ...],
    limits: tuple[int, ...],
    a: int,
    b: int,
) -> tuple[_Miss | None, bool]:
    """Return a pattern that breaks a layer, if one is found, and whether all were tried."""
    parity = np.array(rows, np.uint8).reshape(len(rows), len(limits))
    placement = np.array(offsets, np.intp)
    if miss := _first_miss(parity, placement, limits, recovery.bursts(placement, b)):
        return miss, True

    choices = list(_choices(parity, placement, limits, a))
    crowd = np.sort(np.bincount(placement[: len(limits)]))[-a:].sum()
    work = max(len(rows), 4) * (int(crowd) ** 2 + 40) + len(offsets)
    exhaustive = sum(comb(len(others), size) for _, others, size in choices) * work <= _MAX_WORK
    if exhaustive:
        sets = (
            (*must, *rest) for must, others, size in choices for rest in combinations(others, size)
        )
    else:
        # RandomState's stream is frozen, so the verdict is the same under every NumPy.
        shuffled = np.random.RandomState(0).permutation
        sets = (
            (*must, *shuffled(others)[:size])
            for _ in range(1 + _MAX_WORK // (20 * work * len(choices)))
            for must, others, size in choices
        )
    while batch := list(islice(sets, 1 + _BATCH_WORK // work)):
        erased = np.zeros((len(batch), max(offsets) + 1), bool)
        np.put_along_axis(erased, np.array([s + s[:1] * (a - len(s)) for s in batch]), True, axis=1)
        if miss := _first_miss(parity, placement, limits, erased[:, placement]):
            return miss, True
    return None, exhaustive


def _choices(
    parity: Elements, placement: NDArray[np.intp], limits: Sequence[int], a: int
) -> Iterator[tuple[list[int], list[int], int]]:
    """Yield, for each symbol, the erasures that could make it late.

    These are the slots that must be lost (its own and its plain copies), the slots that may be,
    and how many of those the channel can add.
    """
    k = len(limits)
    due = placement[:k] + limits
    unknown = np.ones(k, bool)
    for p in np.lexsort((placement[:k], due)):
        covered = np.count_nonzero(parity[:, unknown], axis=1) * (placement[k:] <= due[p])
        copies = (covered == 1) & (parity[:, p] != 0)
        must = np.union1d(placement[k:][copies], placement[p])
        rows = (covered > 0) & ~copies
        columns = unknown & parity[rows].any(axis=0)
        unknown[p] = False
        if (spare := a - len(must)) < 0:
            continue
        weight = np.bincount(placement[np.append(columns, rows)], minlength=must[-1] + 1)
        weight[must] = 0
        others = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]
        if spare and _is_cauchy(parity[rows][:, columns]):
            # In an MDS code only the number of erased symbols counts: the fullest slots are worst.
            others = others[:spare]
        yield list(map(int, must)), list(map(int, others)), min(spare, len(others))


def _is_cauchy(matrix: Elements) -> bool:
    """Recognise a generalised Cauchy matrix, all of whose square submatrices are invertible.

    Its entries are c_i d_j / (x_i + y_j) with distinct points, one of which may be infinity; every
    systematic Reed-Solomon code has this form. Equivalently, the entries' inverses make a matrix of
    rank 2 in which no two rows and no two columns are proportional.
    """
    if not matrix.all():
        return False
    if min(matrix.shape) < 2:
        return True
    # Scale the inverses so that the first row and column are ones, and subtract those ones.
    scaled = GF.product[GF.inverse[matrix], matrix[0]]
    rest = GF.product[scaled, GF.inverse[scaled[:, :1]]] ^ 1
    if any(len(np.unique(line)) < len(line) for line in (rest[1], rest[:, 1])):
        return False
    return np.array_equal(GF.product[rest, rest[1, 1]], GF.product[rest[:, 1:2], rest[1]])


def _first_miss(
    parity: Elements, placement: NDArray[np.intp], limits: Sequence[int], patterns: Patterns
) -> _Miss | None:
    """Find a pattern that makes a symbol late, and strip it of the erasures that play no part."""
    late = np.argwhere(recovery.delays(GF, parity, placement, patterns) > limits)
    if not len(late):
        return None
    erased, position = patterns[late[0, 0]], int(late[0, 1])

    def delay(pattern: Patterns) -> int:
        return int(recovery.delays(GF, parity, placement, pattern[None])[0, position])

    for slot in np.unique(placement[erased])[::-1]:
        fewer = erased & (placement != slot)
        if delay(fewer) > limits[position]:
            erased = fewer
    return _Miss(tuple(map(int, np.unique(placement[erased]))), position, delay(erased))
