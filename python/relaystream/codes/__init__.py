# SPDX-License-Identifier: GPL-3.0-or-later
"""Code design: Python makes plans, and the C++ engine runs them."""

from .bounds import bound, capacity
from .plan import Hop, Layer, Plan
from .schemes import SCHEMES, design

__all__ = ["SCHEMES", "Hop", "Layer", "Plan", "bound", "capacity", "design"]
