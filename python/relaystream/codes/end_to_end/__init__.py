# SPDX-License-Identifier: GPL-3.0-or-later
"""The end-to-end family: one code has the whole of T, and relays only patch it."""

from .plan import EndToEndPlan
from .schemes import END_TO_END_SCHEMES, design_end_to_end, design_sliding

__all__ = ["END_TO_END_SCHEMES", "EndToEndPlan", "design_end_to_end", "design_sliding"]
