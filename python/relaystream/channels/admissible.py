# SPDX-License-Identifier: GPL-3.0-or-later
"""The erasures that a plan of either family is built to survive."""

import numpy as np
from numpy.typing import NDArray

from ..codes import AnyPlan, EndToEndPlan
from .dcsw import Dcsw, dcsw_limits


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
