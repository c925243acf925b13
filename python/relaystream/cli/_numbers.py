# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers on the command line, which may have a prefix such as k or M."""

import argparse
import math

_PREFIXES = {"k": "e3", "M": "e6", "G": "e9"}


def positive(text: str) -> float:
    try:
        value = float(text[:-1] + _PREFIXES[text[-1]] if text[-1:] in _PREFIXES else text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above 0, not {text!r}")
    return value


def with_prefix(value: float) -> str:
    """A number as the options take it, such as 4M."""
    for letter, exponent in reversed(_PREFIXES.items()):
        if value >= (unit := float(f"1{exponent}")):
            return f"{value / unit:.12g}{letter}"
    return f"{value:.12g}"
