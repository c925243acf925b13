# SPDX-License-Identifier: GPL-3.0-or-later
"""Read the CSV file that a destination's `log` writes, also after a spreadsheet has saved it."""

import csv
import functools
import io
import math
import os
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from ..textio.files import read_text

MAX_BYTES = 1 << 30

_COLUMNS = ("count", "delay_slots", "delay_ms", "fate")
_FATES = ("arrived", "recovered", "lost")
_HEADER = re.compile(r'^.*?([,;\t|]) *"?delay_slots\b.*$', re.MULTILINE | re.IGNORECASE)
_VERSION = re.compile(r"# relaystream log\W+version (\d+)")
_MISSING = re.compile(r"# not logged: (\d+)")
_LONGEST_RUN = 1 << 40


@dataclass(frozen=True, eq=False)
class MessageLog:
    """A log's rows, in order. A delay that a row does not give is NaN.

    Attributes:
        count: the messages of each row: 1, or the length of a long run of losses.
        recovered: whether the row's message was delivered after a repair.
        lost: whether its messages were lost.
        delay_slots: the delay of a slotted code's delivery.
        delay_ms: the delay in milliseconds. A slotted destination with no clock gives none.
        cautions: what deserves a second look.
    """

    count: NDArray[np.int64]
    recovered: NDArray[np.bool_]
    lost: NDArray[np.bool_]
    delay_slots: NDArray[np.float64]
    delay_ms: NDArray[np.float64]
    cautions: tuple[str, ...] = ()


def read_log(path: str | os.PathLike[str], run: int | None = None) -> MessageLog:
    """Read a log. Raises ValueError, naming the file and the line, if it is damaged.

    Args:
        path: the file to read.
        run: one start of the destination, counted from 1. By default all are joined.
    """
    text = read_text(path, MAX_BYTES)
    try:
        return _chosen(_runs(text), run)
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


class _Run:
    def __init__(self) -> None:
        self.values = array("d")  # those of _COLUMNS, row after row
        self.cautions: list[str] = []


def _chosen(runs: list[_Run], run: int | None) -> MessageLog:
    if not runs:
        raise ValueError("the log holds no message; did any reach the destination?")
    if run is not None:
        if not 1 <= run <= len(runs):
            raise ValueError(f"--run must be from 1 to {len(runs)}, not {run}")
        runs = [runs[run - 1]]
    cautions = [caution for each in runs for caution in each.cautions]
    if len(runs) > 1:
        cautions.append(f"its {len(runs):,} runs are joined; --run picks one by its number")
    values = np.concatenate([np.frombuffer(each.values) for each in runs])
    count, slots, ms, fate = values.reshape(-1, len(_COLUMNS)).T
    recovered, lost = (fate == _FATES.index(name) for name in ("recovered", "lost"))
    return MessageLog(count.astype(np.int64), recovered, lost, slots, ms, tuple(cautions))


def _runs(text: str) -> list[_Run]:
    """The runs that have messages."""
    for version in set(_VERSION.findall(text)) - {"1"}:
        raise ValueError(f"this log has version {version}; it needs a later gr-relaystream")
    if not (header := _HEADER.search(text[: 1 << 16])):
        raise ValueError(
            f"this is not a message log: no line names the columns {', '.join(_COLUMNS)}. "
            "Give the file from the destination's --log first, and then the traces"
        )
    reader = csv.reader(
        io.StringIO(text[header.start() :]), delimiter=header[1], skipinitialspace=True
    )
    names, above = _words(next(reader)), text.count("\n", 0, header.start())
    for name in _COLUMNS:
        if names.count(name) != 1:
            raise ValueError(f"line {above + 1} must name the column {name} once")
    pick, runs = itemgetter(*map(names.index, _COLUMNS)), [_Run()]
    values_of = functools.lru_cache(1 << 16)(_values)
    for cells in reader:
        try:
            if any(cells[len(names) :]) or cells[0].startswith("#"):
                raise IndexError
            runs[-1].values.extend(values_of(*pick(cells)))
        except (ValueError, IndexError) as error:
            line = above + reader.line_num
            if _take_remark(cells, names, runs):
                continue
            if not _was_cut(cells, names, reader, runs):
                reason = error if isinstance(error, ValueError) else f"it needs {len(names)} cells"
                raise ValueError(f"line {line}: {reason}") from None
    return [run for run in runs if run.values]


def _words(cells: list[str]) -> list[str]:
    return [cell.strip().lower() for cell in cells]


def _take_remark(cells: list[str], names: list[str], runs: list[_Run]) -> bool:
    """Whether this line is empty, a comment or a heading. Notes what it says."""
    line = " ".join(_words(cells)).strip()
    if line == "# another run" or _words(cells) == names:
        runs.append(_Run())
        return True
    if missing := _MISSING.match(line):
        runs[-1].cautions.append(
            f"{int(missing[1]):,} messages are left out, since the destination could not log them"
        )
    return not line or line.startswith("#")


def _was_cut(
    cells: list[str], names: list[str], rest: Iterator[list[str]], runs: list[_Run]
) -> bool:
    """Whether this is the start of a row, at which the writing stopped. Reads the next line."""
    short = len(cells) < len(names) or any(fate.startswith(cells[-1]) for fate in _FATES)
    if not short or cells[-1] in _FATES or not cells[0].isdecimal():
        return False
    runs[-1].cautions.append("a row that was cut short is left out")
    following = next(rest, None)
    if following is None:
        return True
    return "".join(following).startswith("#") and _take_remark(following, names, runs)


def _values(count: str, slots: str, ms: str, fate: str) -> tuple[float, float, float, float]:
    fate = fate.strip().lower()
    if fate not in _FATES:
        raise ValueError(f"the fate must be arrived, recovered or lost, not {fate[:40]!r}")
    messages, most = _number("count", count), _LONGEST_RUN if fate == "lost" else 1
    if not (1 <= messages <= most and messages.is_integer()):
        raise ValueError(f"a row that is {fate} cannot have the count {count[:40]!r}")
    # A spreadsheet may have saved the delay with a decimal comma.
    delays = _number("delay_slots", slots), _number("delay_ms", ms.replace(",", "."))
    if fate != "lost" and math.isnan(delays[0]) and math.isnan(delays[1]):
        raise ValueError("a message that was delivered needs a delay")
    return messages, *delays, _FATES.index(fate)


def _number(column: str, cell: str) -> float:
    if not cell.strip():
        return math.nan
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not 0 <= value < 1e18:
        raise ValueError(f"{column} must be a number from 0, not {cell[:40]!r}")
    return value
