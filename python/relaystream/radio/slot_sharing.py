# SPDX-License-Identifier: GPL-3.0-or-later
"""Divides a slot between the source and the relay, on one frequency."""

import math

from .. import codec, seal
from ..codes import AnyPlan
from .burst import airtime
from .receiver import REPORT_INTERVAL

# These three are shares of a period.
GUARD = 0.01  # Silence after the relay's burst, for the error of its clock.
PATIENCE = 0.25  # How long the relay waits for a frame to begin.
LATEST = 0.85  # Any later, the relay could take its own burst for the source's next.


def relay_offset(
    plan: AnyPlan,
    mtu: int,
    slot_period: float,
    samp_rate: float,
    turnaround: float = 0.006,
    samples_per_symbol: int = 4,
    sealed: bool = False,
) -> float:
    """Return the relay's `tx_offset`: as late in the slot as its burst fits.

    If the slot is too short, ValueError gives the least period.

    Args:
        plan: the code.
        mtu: the largest payload.
        slot_period: seconds from frame to frame.
        samp_rate: samples a second.
        turnaround: the seconds that the relay's host and radio need, from a sample at the
            receiving antenna to an answer at the transmitting one.
        samples_per_symbol: samples for each bit.
        sealed: whether the frames are sealed with a key, which lengthens them.
    """
    for name, value in (("slot_period", slot_period), ("samp_rate", samp_rate)):
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be above 0, not {value}")
    if not 0 <= turnaround < math.inf:
        raise ValueError(f"turnaround must be 0 or more seconds, not {turnaround}")
    # Packed frames are the longer, and the relay is not told whether the source packs.
    sizes = (codec.frame_size(plan, mtu, hop, packed=True) for hop in (1, 2))
    added = seal.overhead if sealed else 0
    first, second = (airtime(size + added, samp_rate, samples_per_symbol) for size in sizes)
    # The modem knows that no burst began only when an empty one would have ended.
    search = airtime(0, samp_rate, samples_per_symbol) + REPORT_INTERVAL
    least = max(
        (turnaround + busy + burst) / (end - share)
        for busy, share in ((first, 0), (search, PATIENCE))  # The frame comes, or it does not.
        for burst, end in ((second, 1 - GUARD), (0, LATEST))
    )
    if slot_period < least:
        raise ValueError(
            f"slot_period is {slot_period * 1e3:g} ms, but bursts of {first * 1e3:g} and "
            f"{second * 1e3:g} ms with a turnaround of {turnaround * 1e3:g} ms need at least "
            f"{math.ceil(least * 1e5) / 100:g} ms on one frequency: "
            "lengthen the slot, raise the sample rate or send smaller payloads"
        )
    return min(LATEST * slot_period, (1 - GUARD) * slot_period - second)
