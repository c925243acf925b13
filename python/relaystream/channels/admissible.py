# SPDX-License-Identifier: GPL-3.0-or-later
"""The erasures that a plan of either family is built to survive."""

import numpy as np
from numpy.typing import NDArray

from ..codes import AnyPlan, EndToEndPlan
from .dcsw import Dcsw


def dcsw_limits(plan: AnyPlan, hop: int = 1) -> tuple[int, int, int]:
    """Return the (a, b, window) of the DCSW channel that a plan is built for.

    An end-to-end plan has one such limit, which all of its hops share. If it claims none, the
    limit is what `verify` proves.

    Args:
        plan: a plan of either family.
        hop: 1 or 2. An end-to-end plan ignores it.
    """
    if not isinstance(plan, EndToEndPlan):
        if hop not in (1, 2):
            raise ValueError(f"hop must be 1 or 2 with a {plan.scheme} plan, not {hop}")
        model = plan.hops[hop - 1]
        return model.a, model.b, model.window
    if plan.b:
        return plan.a, plan.b, plan.T + 1
    from ..codes.verifier import verify

    if (proved := verify(plan).survives) is None:
        raise ValueError(
            f"{plan} cannot repair even one erasure, so no DCSW channel suits it; "
            "lower its rate or widen its window"
        )
    return (*proved, plan.T + 1)


def admissible_patterns(plan: AnyPlan, slots: int, seed: int = 0) -> list[NDArray[np.uint8]]:
    """Return random erasures for two hops that together keep to a plan's model.

    Args:
        plan: a plan of either family.
        slots: the slots to draw. A clean window follows them, so that a pattern may repeat.
        seed: the same seed gives the same patterns.
    """

    def draw(hop: int) -> NDArray[np.uint8]:
        a, b, window = dcsw_limits(plan, hop)
        return np.pad(Dcsw(a, b, window, 0.3, 2 * seed + hop).pattern(slots), (0, window))

    if not isinstance(plan, EndToEndPlan):
        return [draw(1), draw(2)]
    erased = draw(1)
    owner = np.random.RandomState(seed % 2**32).randint(2, size=len(erased))
    return [(erased * (owner == hop)).astype(np.uint8) for hop in (0, 1)]
