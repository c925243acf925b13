# SPDX-License-Identifier: GPL-3.0-or-later
"""Find a table's column of times, and the slots that they give."""

import re
from contextlib import suppress
from datetime import datetime, timezone
from functools import partial

import numpy as np

from .result import Ints, Reals
from .sequence import check_length

NAME = re.compile(
    r"(?i)(?!.*(?:delta|delay|trip|rtt|air|rtp))"
    r"(?:.*(?:time|stamp|epoch|date|sent|arriv)|(?:t|ts|seconds)(?![a-z]))"
)
_UNIT = re.compile(r"(?<![a-z])(m|milli|u|\u00b5|\u03bc|micro|n|nano|)(?:s|secs?|seconds)(?![a-z])")
_SCALES = {"": 1, "m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}
_WITH_UNIT = re.compile(rf"([\d.,]+)\s*{_UNIT.pattern}")
_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d:\d\d:\d\d)([.,]\d+)?")


def converter(name: str, cells: list[str]) -> partial | None:
    """What turns a column into seconds, if its first cells have a clear unit and run forward."""
    # A count from 1970 shows its unit by its size. With no unit, a bare number is no time.
    first = _time(1, cells[0])
    scale = next((s for s in (1, 1e-3, 1e-6, 1e-9) if 1e9 < first * s < 3e9), np.nan)
    if name == "frame.time_relative":
        scale = 1
    elif unit := _UNIT.search(re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower()):
        scale = _SCALES.get(unit[1], 1e-6)
    values = _seconds(scale, cells)
    forward = 10 * sum(values[1:] < values[:-1]) < len(values)
    return partial(_seconds, scale) if forward and np.isfinite(values).any() else None


def to_slots(times: Reals, sure: bool) -> Ints | None:
    """Each row's slot, if the times rise by one steady step or by multiples of it."""
    order = np.argsort(times, kind="stable")
    steps = np.diff(times[order])
    if len(steps) < 3 or not np.isfinite(steps).all() or not (usual := np.quantile(steps, 0.3)):
        return None
    steps /= (usual := np.median(steps[steps < 1.5 * usual]))
    even = abs(steps - 1) < 0.25
    if np.mean(abs(steps - steps.round()) < 0.25) < 0.9 or even.mean() < 0.5:
        return None
    # A late packet leaves no gap, since the next steps make up for it.
    runs = even.cumsum()
    steps = np.where(abs(np.bincount(runs, (steps - 1) * ~even))[runs] > 0.7, steps.round(), 1)
    # Times in whole seconds skip one now and then, if the packets are a little further apart.
    if not sure and usual == 1 and steps.max() == 2:
        return None
    check_length(steps.sum() + 1)
    return np.append(0, steps.cumsum()).astype(np.int64)[np.argsort(order)]


def hides_turns(times: Reals, slots: Ints, size: int) -> bool:
    """Whether steady times have a gap in which a counter of this size went right round."""
    steps, waits = np.diff(slots), np.diff(times)
    usable = (steps > 0) & (waits > 0) & np.isfinite(waits)
    if usable.sum() < 8:
        return False
    extra = waits[usable] / np.median(waits[usable] / steps[usable]) - steps[usable]
    turns = extra[extra > size / 2] / size
    return bool(np.mean(abs(extra) < 0.5) > 0.9 and (abs(turns - turns.round()) < 0.05).any())


def _seconds(scale: float, cells: list[str]) -> Reals:
    with suppress(ValueError):
        return np.array(cells, float) * scale
    return np.array([_time(scale, cell) for cell in cells])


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
