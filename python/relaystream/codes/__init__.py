# SPDX-License-Identifier: GPL-3.0-or-later
"""Code design: Python makes plans, and the C++ engine runs them."""

from typing import TypeAlias

from .bounds import bound, capacity
from .end_to_end import END_TO_END_SCHEMES, design_end_to_end, design_sliding
from .end_to_end_plan import EndToEndPlan
from .plan import Hop, Layer, Plan
from .schemes import SCHEMES, design

AnyPlan: TypeAlias = Plan | EndToEndPlan

__all__ = [
    "END_TO_END_SCHEMES",
    "SCHEMES",
    "AnyPlan",
    "EndToEndPlan",
    "Hop",
    "Layer",
    "Plan",
    "bound",
    "capacity",
    "design",
    "design_end_to_end",
    "design_sliding",
]
