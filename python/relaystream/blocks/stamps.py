# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads times and numbers from the metadata of messages of any shape."""

import math
from collections.abc import Callable
from typing import Any

import pmt


def entry(message: Any, key: Any, side: Callable[[Any], Any] = pmt.car) -> Any:
    """The value of `key` in the dictionary on one side of a pair, or None."""
    try:
        value = pmt.dict_ref(side(message), key, pmt.PMT_NIL)
    except (TypeError, ValueError, RuntimeError):  # No pair, or no dictionary.
        return None
    return None if pmt.is_null(value) else value


def number_in(message: Any, key: Any) -> float | None:
    """The finite number that a PDU's metadata has for `key`, or None."""
    value = entry(message, key)
    if value is None or not (pmt.is_real(value) or pmt.is_integer(value)):
        return None
    number: float = pmt.to_double(value)
    return number if math.isfinite(number) else None
