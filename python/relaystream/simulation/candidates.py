# SPDX-License-Identifier: GPL-3.0-or-later
"""The end-to-end plans that `fit` tries. They are few, and have a small k, which runs fast."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil

from ..codes import EndToEndPlan, design_end_to_end, design_sliding
from ..codes.end_to_end.plan import most_symbols

_RATES = tuple(map(Fraction, ("1/4", "1/3", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "7/8")))
_SYMBOLS = 8
_MOST_SCATTERED = 3


def end_to_end_plans(T: int, min_rate: Fraction, schemes: Sequence[str]) -> list[EndToEndPlan]:
    """The plans of those schemes, at the least rate and at some simple rates above it."""
    plans: list[EndToEndPlan] = []
    for rate in _rates(T, min_rate):
        if "sliding" in schemes:
            windows = sorted({ceil(T * sixths / 6) for sixths in (2, 3, 4, 6)})
            plans += [design_sliding(rate, T, window) for window in windows]
        if "end-to-end" in schemes:
            plans += _longest_bursts(T, rate)
    return list(dict.fromkeys(plans))


def _rates(T: int, min_rate: Fraction) -> list[Fraction]:
    least = max(min_rate, _RATES[0])
    symbols = min(max(_SYMBOLS, ceil(least / (1 - least))), most_symbols(T))
    near = [Fraction(k, k // least) for k in range(1, symbols + 1) if k // least > k]
    return sorted({*sorted(near)[:1], *(rate for rate in _RATES if rate >= least)})


def _longest_bursts(T: int, rate: Fraction) -> Iterator[EndToEndPlan]:
    """For each a, the plan with the largest b that reaches the rate."""
    for a in range(1, _MOST_SCATTERED + 1):
        # No code for one hop has a rate above (T + 1 - a) / (T + 1 - a + b).
        for b in range(min((T + 1 - a) * (1 - rate) // rate, T), a - 1, -1):
            plan = design_end_to_end(a, b, T, max_symbols=max(_SYMBOLS, rate.numerator))
            if plan.rate >= rate:
                yield plan
                break
