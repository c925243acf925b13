# SPDX-License-Identifier: GPL-3.0-or-later
"""Find a table's column of times, if its unit is beyond doubt."""

import re
from collections.abc import Callable
from datetime import datetime, timezone
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .layout import Table

_NAME = re.compile(r"time|stamp|epoch|date|sent|arriv|^(?:t|ts|seconds)(?![a-z])", re.IGNORECASE)
_NOT_A_CLOCK = re.compile(r"delta|delay|trip|rtt|air|rtp", re.IGNORECASE)
_UNIT = re.compile(r"(?<![a-z])(m|milli|u|\u00b5|\u03bc|micro|n|nano|)(?:s|secs?|seconds)(?![a-z])")
_SCALES = {"": 1, "m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}
_WITH_UNIT = re.compile(rf"([\d.,]+)\s*{_UNIT.pattern}")
_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d:\d\d:\d\d)([.,]\d+)?")


def candidates(table: Table, columns: list[int]) -> list[int]:
    """Those of the columns that are named like a clock."""
    named = [c for c in columns if _NAME.search(table.name(c)) and table.sampled(c)]
    return [c for c in named if not _NOT_A_CLOCK.search(table.name(c))]


def converter(name: str, cells: list[str]) -> Callable[[list[str]], NDArray] | None:
    """What turns a column into seconds, if its first cells have a clear unit and run forward."""
    # A count from 1970 shows its unit by its size. With no unit, a bare number is no time.
    first = _time(1, cells[0])
    scale = next((s for s in (1, 1e-3, 1e-6, 1e-9) if 1e9 < first * s < 3e9), np.nan)
    if name == "frame.time_relative":
        scale = 1
    elif unit := _UNIT.search(re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower()):
        scale = _SCALES.get(unit[1], 1e-6)
    values = _seconds(scale, cells)
    forward = 10 * np.count_nonzero(values[1:] < values[:-1]) < len(values)
    return partial(_seconds, scale) if forward and np.isfinite(values).any() else None


def _seconds(scale: float, cells: list[str]) -> NDArray[np.float64]:
    return np.fromiter(map(partial(_time, scale), cells), np.float64, len(cells))


def _time(scale: float, cell: str) -> float:
    """A date, or a number with its own unit, overrules the column's scale."""
    try:
        if ":" in cell and (clock := _CLOCK.search(cell)):
            whole = datetime.fromisoformat(f"{clock[1] or '1970-01-01'}T{clock[2]}")
            return whole.replace(tzinfo=timezone.utc).timestamp() + _time(1, clock[3] or "0")
        if "s" in cell and (unit := _WITH_UNIT.fullmatch(cell.strip())):
            cell, scale = unit[1], _SCALES.get(unit[2], 1e-6)
        return float(cell.replace(",", ".")) * scale
    except ValueError:
        return np.nan
