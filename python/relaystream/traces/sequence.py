# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn received sequence numbers, in their order of arrival, into slots."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .bursts import run_lengths
from .result import Flags, Ints, check_limit

MAX_SLOTS = 50_000_000
DEFAULT_MAX_JUMP = 10_000

_USUAL_BITS = (8, 12, 16, 24, 32)
_MOST_LATE_IN_A_ROW = 100
_MOST_REPLAYED_IN_A_ROW = 15
_MOST_BEFORE_THE_FIRST = 32


def check_length(slots: int) -> None:
    """Refuse a trace past the limit, before it is built."""
    check_limit(slots, MAX_SLOTS, "slots")


def to_slots(
    numbers: Ints, wrap: int | None, max_jump: int | None, line_of: Callable, unit: str = "line"
) -> tuple[Ints, str]:
    """Each arrival's slot, counted from the earliest, and a phrase on how they were found.

    A refusal names its place as `unit` and the number that `line_of` gives for the arrival.
    """
    if wrap is None:
        wrap = _find_wrap(numbers)
    elif wrap and numbers.max() >= wrap:
        index = int(np.argmax(numbers >= wrap))
        raise ValueError(
            f"{unit} {line_of(index)}: {numbers[index]} is too large for a counter that wraps "
            f"at {wrap} (--wrap takes the number of values, such as 65536, not of bits)"
        )
    steps = np.diff(numbers)
    if wrap:
        steps = (steps + wrap // 2 - 1) % wrap - wrap // 2 + 1

    def refuse(index: int, problem: str) -> ValueError:
        return ValueError(
            f"{unit} {line_of(index)}: the sequence number goes from {numbers[index - 1]} to "
            f"{numbers[index]}, {problem}. If the counter wraps, give its size with --wrap; if "
            "the sender restarted, cut the file there; if the log is right, give --max-jump"
        )

    limit = min(max_jump or DEFAULT_MAX_JUMP, MAX_SLOTS)
    if (far := abs(steps) > limit).any():
        raise refuse(int(far.argmax()) + 1, f"a jump of more than {limit:,}")
    slots = np.append(0, steps.cumsum())
    wraps = int(numbers[0] + slots.max()) // wrap if wrap else 0
    slots -= slots.min()
    check_length(int(slots.max()) + 1)

    late = slots < np.maximum.accumulate(slots)
    if max_jump is None and (back := _find_restart(slots, late)) is not None:
        raise refuse(back, "too far back, or for too long, to be reordering")
    distinct = (missing(slots) == 0).sum()
    phrase = f"{len(slots) - distinct:,} duplicates, {late.sum():,} out of order"
    if wraps:
        phrase += f", wrapping at {wrap} ({wraps:,} times)"
    return slots, phrase


def missing(slots: Ints, received: Any = ...) -> Flags:
    """A pattern in which all is lost but `slots`, or those `received` of them."""
    pattern = np.ones(int(slots.max()) + 1, np.uint8)
    pattern[slots[received]] = 0
    return pattern


def counts_packets(slots: Ints) -> bool:
    """Whether the numbers have neighbours, as times do not, and rarely recur, as levels do."""
    seen = missing(slots) == 0
    distinct, neighbours = int(seen.sum()), int((seen[1:] & seen[:-1]).sum())
    return 5 * neighbours >= distinct - 1 and 8 * distinct >= len(slots)


def rises(slots: Ints) -> bool:
    """Whether the numbers fall behind by little beside their range, which delays do not."""
    return bool(np.mean(np.maximum.accumulate(slots) - slots) <= max(slots.max() / 4, 1))


def runs_through(numbers: Ints, streams: Ints, groups: Ints) -> bool:
    """Whether the count carries on wherever the stream changes within a group of streams."""
    order = np.argsort(groups, kind="stable")
    changes = (np.diff(groups[order]) == 0) & (np.diff(streams[order]) != 0)
    steps = np.diff(numbers[order])[changes]
    return bool(steps.size and np.mean(steps > 0) >= 0.9 and np.mean(steps == 1) > 0.5)


def one_range(slots: Ints, streams: Ints) -> bool:
    """Whether each slot lies within some stream's span, as when all log the same packets."""
    first, last = np.full(streams.max() + 1, slots.max()), np.zeros(streams.max() + 1, np.int64)
    np.minimum.at(first, streams, slots)
    np.maximum.at(last, streams, slots)
    return bool((np.sort(first)[1:] <= np.sort(last)[:-1] + 1).all())


def _find_wrap(numbers: Ints) -> int:
    """The size of the binary counter that these numbers plainly come from, or 0."""
    top = int(numbers.max())
    size = 1 << top.bit_length()
    steps = np.diff(numbers)
    across = steps[steps < -(size // 2)] + size
    if size < 8 or not len(across):
        return 0
    if top == size - 1:
        return size if across.min() <= max(size // 8, 2) else 0
    # The last value was never seen. A burst explains that once or twice, on a usual counter;
    # anything else is as likely a decimal counter or a restart.
    usual = top.bit_length() in _USUAL_BITS and len(across) <= 2
    return size if usual and across.max() <= min(size // 8, 64) else 0


def _find_restart(slots: Ints, late: np.ndarray) -> int | None:
    """The arrival at which the numbers fall back and go over old ground, if there is one."""
    starts, lengths = run_lengths(late)
    # A packet from well before the first would stretch the trace backward by itself.
    if (early := slots < slots[0] - _MOST_BEFORE_THE_FIRST).any():
        return int(starts[starts <= np.argmax(early)][-1])
    suspect = lengths > _MOST_REPLAYED_IN_A_ROW
    if not suspect.any():
        return None
    arrivals = np.bincount(slots)
    for start, length in zip(starts[suspect], lengths[suspect], strict=False):
        run = np.unique(slots[start : start + length])
        replayed = (arrivals[run] > 1).sum()
        if length > _MOST_LATE_IN_A_ROW or replayed > _MOST_REPLAYED_IN_A_ROW:
            return int(start)
    return None
