# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node's plan survives, in its user's terms, and whether it is worse than no coding."""

from typing import NamedTuple

from ... import codec
from ...channels import Independent, dcsw_limits
from ...codes import AnyPlan, EndToEndPlan
from .sizing import Slots

HOP_LOSSES = (0.01, 0.05)

_MOST_SLOTS = 30_000
# An end-to-end decoder's work for a slot grows with k * T, and a node must start promptly.
_MOST_WORK = 4_000_000


class Losses(NamedTuple):
    """The share of datagrams lost over two hops, for each of HOP_LOSSES."""

    coded: tuple[float, ...]
    uncoded: tuple[float, ...]

    @property
    def worse_than_no_coding(self) -> bool:
        return any(ours > plain for ours, plain in zip(self.coded, self.uncoded, strict=True))


def simulate(plan: AnyPlan, packed: bool) -> Losses:
    """A short seeded run. A packed datagram is taken to lie in two slots, as large ones do."""
    slots = _MOST_SLOTS
    if isinstance(plan, EndToEndPlan):
        slots = min(slots, _MOST_WORK // (plan.k * plan.T))
    coded = []
    for loss in HOP_LOSSES:
        hops = [Independent(loss, seed=seed) for seed in (1, 2)]
        lost = codec.Simulator(plan, hops=hops).run(slots) == codec.Simulator.LOST
        coded.append(float((lost[1:] | lost[:-1] if packed else lost).mean()))
    return Losses(tuple(coded), tuple(1 - (1 - loss) ** 2 for loss in HOP_LOSSES))


def describe(slots: Slots, losses: Losses) -> list[str]:
    """The lines that a node prints."""
    if isinstance(slots.plan, EndToEndPlan):
        survived = [_survives(slots, 1, "all hops together")]
    else:
        survived = [_survives(slots, hop, f"hop {hop}") for hop in (1, 2)]
    which = "datagrams that span two slots" if slots.size else "datagrams"
    return [
        *survived,
        f"If two hops each lose {_shares(HOP_LOSSES, 0)} at random, it loses about "
        f"{_shares(losses.coded)} of {which} (no coding: {_shares(losses.uncoded)})",
    ]


def _survives(slots: Slots, hop: int, where: str) -> str:
    try:
        a, b, window = dcsw_limits(slots.plan, hop)
    except ValueError:
        return f"Survives on {where}: not even one lost frame for certain"
    outage = f"{b} frame{'s' * (b > 1)} in a row"
    if slots.period:
        outage = f"an outage of {float(f'{1e3 * b * slots.period:.3g}'):g} ms ({outage})"
    return f"Survives on {where}: {outage}, or {a} lost in any {window} ({a / window:.1%})"


def _shares(shares: tuple[float, ...], decimals: int = 1) -> str:
    return " or ".join(f"{share:.{decimals}%}" for share in shares)
