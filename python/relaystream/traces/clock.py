# SPDX-License-Identifier: GPL-3.0-or-later
"""Find a table's column of times, if its unit is beyond doubt."""

import re
from collections.abc import Callable
from datetime import datetime, timezone
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .table import Table

_NAME = re.compile(r"time|stamp|epoch|date|sent|arriv|^(?:t|ts|seconds)(?![a-z])", re.IGNORECASE)
_NOT_A_CLOCK = re.compile(r"delta|delay|trip|rtt|air|rtp", re.IGNORECASE)
_UNIT = re.compile(r"(?<![a-z])(m|milli|u|\u00b5|micro|n|nano|)(?:s|secs?|seconds)(?![a-z])")
_SCALES = {"": 1, "m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}
_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d:\d\d:\d\d)([.,]\d+)?")


def find(table: Table, columns: list[int]) -> tuple[int, Callable[[list[str]], NDArray]] | None:
    """The first of the columns that is a clock, and what turns its cells into seconds."""
    for column in columns:
        name, cells = table.name(column), table.sampled(column)
        if not (cells and _NAME.search(name)) or _NOT_A_CLOCK.search(name):
            continue
        values = _seconds(1, cells)
        # A date shows its unit, and so does a count from 1970 by its size.
        scales = [scale for scale in (1, 1e-3, 1e-6, 1e-9) if 1e9 < values[0] * scale < 3e9]
        if _CLOCK.match(cells[0]) or name == "frame.time_relative":
            scales = [1]
        elif unit := _UNIT.search(re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower()):
            scales = [_SCALES.get(unit[1], 1e-6)]
        if scales and 10 * np.count_nonzero(values[1:] < values[:-1]) < len(values):
            return column, partial(_seconds, scales[0])
    return None


def _seconds(scale: float, cells: list[str]) -> NDArray[np.float64]:
    return np.fromiter(map(_time, cells), np.float64, len(cells)) * scale


def _time(cell: str) -> float:
    try:
        if ":" in cell and (clock := _CLOCK.search(cell)):
            whole = datetime.fromisoformat(f"{clock[1] or '1970-01-01'}T{clock[2]}")
            return whole.replace(tzinfo=timezone.utc).timestamp() + _time(clock[3] or "0")
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan
