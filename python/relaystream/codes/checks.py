# SPDX-License-Identifier: GPL-3.0-or-later
"""The limits of a plan, and argument checks whose errors name the field, bound and value."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Mapping, Sized
from typing import Any

MAX_T = 100
MAX_SYMBOLS = 255
MAX_LAYER_LENGTH = 256
MAX_HOP_LENGTH = 4096
MAX_OFFSET = 255


def brief(value: object) -> str:
    """Show a value in an error message, however large it is."""
    if isinstance(value, int) and value.bit_length() > 64:
        return "a number of 20 digits or more"
    return reprlib.repr(value)


def integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return `value` as an int in [low, high]. 8.0 passes, as sliders give it; True does not."""
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not _whole(value):
            raise ValueError(f"{name} must be a whole number, not {brief(value)}")
        value = int(value)
    if value < low:
        raise ValueError(f"{name} must be at least {low}, not {brief(value)}")
    if high is not None and value > high:
        raise ValueError(f"{name} must be at most {high}, not {brief(value)}")
    return value


def _whole(value: Any) -> bool:
    try:
        return bool(int(value) == value)
    except (OverflowError, ValueError):
        return False


def sequence(name: str, value: Any, longest: int) -> tuple[Any, ...]:
    """Return a list, tuple, range or array as a tuple of at most `longest` entries."""
    ordered = isinstance(value, Sized) and hasattr(value, "__getitem__")
    if not ordered or isinstance(value, str | Mapping) or getattr(value, "ndim", 1) == 0:
        raise ValueError(f"{name} must be a list, not {brief(value)}")
    if len(value) > longest:
        raise ValueError(f"{name} must have at most {longest} entries, not {len(value)}")
    return tuple(value.tolist() if hasattr(value, "tolist") else value)


def integers(name: str, value: Any, longest: int, high: int) -> tuple[int, ...]:
    """Return a sequence as a tuple of ints in [0, high]."""
    return tuple(
        entry
        if type(entry) is int and 0 <= entry <= high
        else integer(f"{name}[{i}]", entry, 0, high)
        for i, entry in enumerate(sequence(name, value, longest))
    )


def scheme_name(value: object) -> str:
    """Return a plan's label."""
    if not (isinstance(value, str) and value.isprintable()) or len(value) > 64:
        raise ValueError(f"scheme must be a name of at most 64 characters, not {brief(value)}")
    return value


def store(instance: object, **fields: object) -> None:
    """Give a frozen dataclass the checked forms of its fields."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
