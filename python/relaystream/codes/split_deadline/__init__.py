# SPDX-License-Identifier: GPL-3.0-or-later
"""The split-deadline family, which is the paper's: each hop has a code and a share of T."""

from .plan import Plan
from .schemes import SCHEMES, design

__all__ = ["SCHEMES", "Plan", "design"]
