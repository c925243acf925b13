# SPDX-License-Identifier: GPL-3.0-or-later
"""Proves what an end-to-end plan claims, or finds the most that it survives."""

from collections.abc import Sequence

from ..layers import patterns
from ..verdict import Verdict
from . import convolution
from .plan import EndToEndPlan


def prove(plan: EndToEndPlan) -> Verdict:
    """Check the plan's claim, or find one if it makes none."""
    return _verify_claim(plan) if plan.b else _find_guarantee(plan)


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
            miss, exhaustive = patterns.search(
                layer.parity, layer.placement, (plan.T,) * layer.k, a, b
            )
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
