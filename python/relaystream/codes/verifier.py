# SPDX-License-Identifier: GPL-3.0-or-later
"""Prove a plan from its matrices alone, or find an admissible erasure pattern that breaks it."""

from .checks import brief
from .end_to_end import EndToEndPlan
from .end_to_end import proof as end_to_end
from .split_deadline import Plan
from .split_deadline import proof as split_deadline
from .verdict import Verdict


def verify(plan: Plan | EndToEndPlan) -> Verdict:
    """Check that every message meets the plan's delays under every admissible pattern.

    Args:
        plan: the plan to prove, of either family.

    >>> from gnuradio import relaystream as rs
    >>> rs.verify(rs.design(1, 2, 1, 3, 8)).status
    'proved'
    """
    if isinstance(plan, EndToEndPlan):
        return end_to_end.prove(plan)
    if not isinstance(plan, Plan):
        raise ValueError(f"plan must be a Plan, from design() or Plan.load(), not {brief(plan)}")
    return split_deadline.prove(plan)
