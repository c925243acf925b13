# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a bit rate, a deadline and a path's MTU into a plan, a slot period and a slot size."""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

from ... import codec
from ...codes import AnyPlan
from ...codes.checks import MAX_T

# IPv6 and UDP. IPv4 needs less, but nodes must agree without knowing each other's addresses.
IP_HEADERS = 48
_RELAY_EXTENSION = 11  # what a relay adds to its frames after an outage
_PACKING = 7 + 4  # of a slot, and of one datagram in it
_SLOT_SIZES = range(16, 65001)
_EXTRA_SLOTS = 2  # beyond T: the wait for the next slot, and the receivers' clocks
_SHORTEST_PERIOD = 1e-5
_GRACE_SECONDS = 0.04  # A busy or virtual host can wake a timer 20 ms late.


class Slots(NamedTuple):
    """What all nodes of a chain must agree on."""

    plan: AnyPlan
    period: float
    size: int


class NoRoom(ValueError):
    """The plan's smallest packed frame, of `least` bytes, does not fit the path."""

    def __init__(self, least: int, path_mtu: int) -> None:
        super().__init__(
            f"--path-mtu must be at least {least + IP_HEADERS} for this plan, not {path_mtu}; "
            "for a link without IP headers, give --max-frame"
        )
        self.least = least


def default_grace(period: float) -> float:
    """A receiver's grace, in slots of this many seconds."""
    return max(2.0, min(_GRACE_SECONDS / period, 1000.0)) if period else 2.0


def largest_frame(plan: AnyPlan, slot_bytes: int, packed: bool = True) -> int:
    """The most bytes in a frame, on any hop."""
    sizes = (codec.frame_size(plan, slot_bytes, hop, packed=packed) for hop in (1, 2))
    return max(sizes) + _RELAY_EXTENSION


def largest_payload(plan: AnyPlan, max_frame: int, packed: bool) -> int:
    """The most bytes in a slot whose frames keep to this size. It is 0 if there is no room."""
    sizes = range(1, _SLOT_SIZES.stop)
    return bisect.bisect(sizes, max_frame, key=lambda size: largest_frame(plan, size, packed))


def for_plan(plan: AnyPlan, bit_rate: float, deadline: float, path_mtu: int) -> Slots:
    """The largest slots that fit the path, as seldom as the bit rate and the deadline allow."""
    size = largest_payload(plan, path_mtu - IP_HEADERS, packed=True)
    if size not in _SLOT_SIZES:
        raise NoRoom(largest_frame(plan, _SLOT_SIZES[0]), path_mtu)
    period = min(_time_to_fill(size, bit_rate), deadline / (plan.T + _EXTRA_SLOTS))
    if period < _SHORTEST_PERIOD:
        raise ValueError(
            f"that needs a slot every {period * 1e6:.2g} microseconds, and the least is "
            f"{_SHORTEST_PERIOD * 1e6:g}: lower --bit-rate, raise --deadline-ms, "
            "or allow larger frames"
        )
    return Slots(plan, period, size)


def for_scheme(
    design: Callable[[int], AnyPlan], bit_rate: float, deadline: float, path_mtu: int
) -> Slots:
    """As `for_plan`, with the least T that uses the whole deadline. `design` takes a T."""
    longest_period = _time_to_fill(path_mtu, bit_rate)
    least = math.floor(min(max(deadline / longest_period - _EXTRA_SLOTS, 2), MAX_T))
    for T in range(least, MAX_T):
        try:
            plan = design(T)
        except ValueError:  # T is too short for the bursts. Any other fault shows below.
            continue
        slots = for_plan(plan, bit_rate, deadline, path_mtu)
        if slots.period == deadline / (T + _EXTRA_SLOTS):
            return slots
    return for_plan(design(MAX_T), bit_rate, deadline, path_mtu)


def _time_to_fill(slot_bytes: int, bit_rate: float) -> float:
    return 8 * (slot_bytes - _PACKING) / bit_rate
