# SPDX-License-Identifier: GPL-3.0-or-later
"""Code design: Python makes plans, and the C++ engine runs them."""

from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from .. import _moved
from .bounds import bound, capacity
from .end_to_end import END_TO_END_SCHEMES, EndToEndPlan, design_end_to_end, design_sliding
from .layers.layer import Hop, Layer
from .split_deadline import SCHEMES, Plan, design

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

if not TYPE_CHECKING:
    __getattr__ = partial(_moved.submodule, __name__)
