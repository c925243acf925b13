# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet links and their traffic, with delay and loss in time and not in slots."""

from __future__ import annotations

import bisect
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

IP_HEADERS = 28  # of IPv4 and UDP
TRAFFIC = ("steady", "video", "voice")
_PICTURES_A_SECOND = 30
_KEY_PICTURE = 5  # times the size of the others
_MOST_DATAGRAMS = 5_000_000


@dataclass(frozen=True, eq=False)
class Link:
    """One hop. Its delay and its loss are the same in both directions.

    Args:
        delay: seconds, one way.
        loss: the chance that a packet is lost on its own.
        fade_share: the share of the time that blackouts fill.
        fade_time: their mean length in seconds. The lengths are exponential.
        jitter: up to so many seconds more for each packet, which reorders them.
        bit_rate: of a bottleneck in the forward direction, with IP headers; 0 for none.
        queue: the seconds of traffic that may wait at the bottleneck. It drops the rest.
        one_way: there is no way back for reports.
        trace: a measured pattern, in which 1 is a blackout. It repeats.
        spacing: the seconds that each entry of the trace lasts.
    """

    delay: float = 0.005
    loss: float = 0.0
    fade_share: float = 0.0
    fade_time: float = 0.01
    jitter: float = 0.0
    bit_rate: float = 0.0
    queue: float = 0.1
    one_way: bool = False
    trace: Sequence[int] | NDArray[np.uint8] | None = None
    spacing: float = 0.005

    def __post_init__(self) -> None:
        ranges = {
            "delay": (0, 100),
            "loss": (0, 1),
            "fade_share": (0, 0.99),
            "fade_time": (1e-4, 100),
            "jitter": (0, 100),
            "bit_rate": (0, 1e12),
            "queue": (0, 100),
            "spacing": (1e-6, 1e4),
        }
        for name, (low, high) in ranges.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise ValueError(f"a link's {name} must be from {low:g} to {high:g}, not {value:g}")
        if self.trace is not None and len(self.trace) == 0:
            raise ValueError("a link's trace is empty")


class Medium:
    """A hop while it runs: a link, or several that each begin at a given time."""

    def __init__(self, hop: Link | Sequence[tuple[float, Link]], seed: object) -> None:
        phases = [(0.0, hop)] if isinstance(hop, Link) else sorted(hop, key=lambda x: x[0])
        self._starts, self._links = [x[0] for x in phases], [x[1] for x in phases]
        self._dice = random.Random(f"packets {seed}")
        self._fade_dice = random.Random(f"fades {seed}")  # so that every code meets the same fades
        self._fade = (0.0, 0.0)
        self._free_at = 0.0

    def link_at(self, time: float) -> Link:
        return self._links[max(bisect.bisect(self._starts, time) - 1, 0)]

    def _is_dark(self, link: Link, time: float) -> bool:
        if link.trace is not None and link.trace[int(time / link.spacing) % len(link.trace)]:
            return True
        while link.fade_share and time >= self._fade[1]:
            clear = link.fade_time * (1 - link.fade_share) / link.fade_share
            start = self._fade[1] + self._fade_dice.expovariate(1 / clear)
            self._fade = start, start + self._fade_dice.expovariate(1 / link.fade_time)
        return self._fade[0] <= time < self._fade[1]

    def arrival(self, time: float, size: int, forward: bool = True) -> float | None:
        """When a packet of this size comes out, or None. Times must not go back."""
        link, wait = self.link_at(time), 0.0
        if not forward and link.one_way:
            return None
        if forward and link.bit_rate:
            if self._free_at - time > link.queue:
                return None
            self._free_at = max(self._free_at, time) + 8 * (size + IP_HEADERS) / link.bit_rate
            wait = self._free_at - time
        if self._is_dark(link, time) or self._dice.random() < link.loss:
            return None
        return time + wait + link.delay + link.jitter * self._dice.random()


def traffic(
    kind: str = "steady", seconds: float = 60.0, bit_rate: float = 2e6, size: int = 1316
) -> list[tuple[float, int]]:
    """The time and the size of each datagram.

    Args:
        kind: "steady" is evenly spaced. "video" sends 30 pictures a second, each at once, and
            every thirtieth is five times the others. "voice" is 172 bytes every 20 ms.
        seconds: how long it lasts.
        bit_rate: of the datagrams, unless it is voice.
        size: of each datagram, unless it is voice.
    """
    if kind not in TRAFFIC:
        raise ValueError(f"the traffic must be one of {', '.join(TRAFFIC)}, not {kind!r}")
    if not (0 < seconds < math.inf and 0 < bit_rate < math.inf and 1 <= size <= 65000):
        raise ValueError("traffic needs a time and a bit rate above 0, and 1 to 65,000 bytes")
    rate, size = (50.0, 172) if kind == "voice" else (bit_rate / 8 / size, size)
    if rate * seconds > _MOST_DATAGRAMS:
        raise ValueError(f"that is over {_MOST_DATAGRAMS:,} datagrams: simulate a shorter time")
    if kind != "video":
        return [(number / rate, size) for number in range(math.ceil(rate * seconds))]
    datagrams: list[tuple[float, int]] = []
    owed, usual = 0.0, rate / (_PICTURES_A_SECOND - 1 + _KEY_PICTURE)
    for picture in range(math.ceil(seconds * _PICTURES_A_SECOND)):
        owed += usual * (1 if picture % _PICTURES_A_SECOND else _KEY_PICTURE)
        datagrams += [(picture / _PICTURES_A_SECOND, size)] * (math.ceil(owed) - len(datagrams))
    return datagrams
