# SPDX-License-Identifier: GPL-3.0-or-later
"""Proves a split-deadline plan, a layer at a time.

A codeword may be longer than the channel's window, yet it is enough to try single bursts and
sets of a erasures. A hop that survives a burst has no delay under b, so no delay on the other hop
reaches that hop's window. Now take a layer's symbols in the order in which they fall due. When
one is due, those before it are known; the rest, and the parities that cover them, were all sent
within the last window. Whatever the channel did earlier, that window holds one burst or at most
a erasures.
"""

from collections.abc import Sequence

from ..layers import patterns, recovery
from ..verdict import Verdict
from .plan import Plan


def prove(plan: Plan) -> Verdict:
    """Check both hops against the plan's delay profile."""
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


def _verify_hop(plan: Plan, u: int, allowed: Sequence[int]) -> Verdict:
    hop = plan.hops[u]
    verdict = Verdict(
        "proved", f"every message arrives within T = {plan.T} under every admissible pattern"
    )
    for i, layer in enumerate(hop.layers):
        limits = tuple(allowed[j] for j in layer.symbols)
        miss, exhaustive = patterns.search(layer.parity, layer.placement, limits, hop.a, hop.b)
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
