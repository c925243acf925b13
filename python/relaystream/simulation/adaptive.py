# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the adaptive code's real nodes over simulated links, on an injected clock."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import codec
from .links import IP_HEADERS, Link, Medium

Hop = Link | Sequence[tuple[float, Link]]


class Network:
    """A row of adaptive nodes, and the events between them in the order of their times.

    `carry(hop, time, packet, forward)` returns the (time, packet) pairs that come out of a hop.
    """

    def __init__(
        self,
        nodes: list[Any],
        carry: Callable[[int, float, bytes, bool], Iterable[tuple[float, bytes]]],
        deliver: Callable[[float, codec.AdaptiveDelivery], None],
    ) -> None:
        self.nodes, self._carry, self._deliver = nodes, carry, deliver
        self._events: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = itertools.count()
        self._alarms = [math.inf] * len(nodes)

    def at(self, time: float, action: Callable[..., None], *arguments: Any) -> None:
        """Call `action(time, *arguments)` at this time."""
        heapq.heappush(self._events, (time, next(self._order), action, arguments))

    def run(self, until: float = math.inf) -> None:
        while self._events and self._events[0][0] <= until:
            time, _, action, arguments = heapq.heappop(self._events)
            action(time, *arguments)

    def push(self, time: float, index: int, data: bytes) -> None:
        """Give a datagram to the source, or a packet to a later node, unless that is None."""
        if (node := self.nodes[index]) is not None:
            self._pass_on(time, index, node.push(data, time))

    def _push_report(self, time: float, index: int, report: bytes) -> None:
        if (node := self.nodes[index]) is not None:
            self._pass_on(time, index, node.push_report(report, time))

    def _tick(self, time: float, index: int) -> None:
        if time == self._alarms[index]:
            self._alarms[index] = math.inf
            if (node := self.nodes[index]) is not None:
                self._pass_on(time, index, node.tick(time))

    def _pass_on(self, time: float, index: int, outputs: list[Any]) -> None:
        node = self.nodes[index]
        for output in outputs:
            if index == len(self.nodes) - 1:
                self._deliver(time, output)
                continue
            for arrival, packet in self._carry(index, time, output, True):
                self.at(arrival, self.push, index + 1, packet)
        for report in node.take_reports() if index else ():
            for arrival, packet in self._carry(index - 1, time, report, False):
                self.at(arrival, self._push_report, index - 1, packet)
        if (due := node.next_tick) is not None and due < self._alarms[index]:
            self._alarms[index] = max(due, time)
            self.at(self._alarms[index], self._tick, index)


@dataclass(frozen=True)
class AdaptiveResult:
    """What became of each datagram, and what the hops carried.

    Attributes:
        times: when each datagram was sent, in seconds.
        sizes: its bytes.
        delays: its seconds on the way, beyond the hops' own delay. It is infinite if it was lost.
        packets: a row for each packet or report on any hop: its time and its bytes.
        hops: how many there are.
    """

    times: NDArray[np.float64]
    sizes: NDArray[np.int64]
    delays: NDArray[np.float64]
    packets: NDArray[np.float64]
    hops: int

    def loss(self, budget: float = math.inf, start: float = 0, end: float = math.inf) -> float:
        """The share of datagrams, of those sent in this time, that were lost or over the budget."""
        delays = self.delays[(self.times >= start) & (self.times < end)]
        return float(np.mean(np.isinf(delays) | (delays > budget)))

    def overhead(self, start: float = 0, end: float = math.inf) -> float:
        """The bytes on a hop over the plain traffic's, both ways and with IP headers."""
        times, sizes = self.packets.T
        carried = np.sum(sizes[(times >= start) & (times < end)] + IP_HEADERS)
        plain = np.sum(self.sizes[(self.times >= start) & (self.times < end)] + IP_HEADERS)
        return float(carried / self.hops / plain)

    def delay(self, percentile: float = 50) -> float:
        """A percentile of the delivered datagrams' delays. It is NaN if there are none."""
        arrived = self.delays[np.isfinite(self.delays)]
        return float(np.percentile(arrived, percentile)) if len(arrived) else math.nan


def simulate_adaptive(
    hops: Sequence[Hop],
    datagrams: Sequence[tuple[float, int]],
    deadline: float = 0.1,
    seed: int = 0,
    coded: bool = True,
    **settings: Any,
) -> AdaptiveResult:
    """Send datagrams through a source, a relay between each two hops, and a destination.

    Args:
        hops: a `Link` for each. For one that changes, give (start time, link) pairs.
        datagrams: the time and the size of each, in order, as from `traffic`.
        deadline: the most seconds that repair may add.
        seed: of the losses.
        coded: if not, the datagrams cross the same links bare.
        settings: further arguments of `codec.AdaptiveSource`. Relays get those that they take.
    """
    if not hops or not datagrams:
        raise ValueError("a simulation needs at least one hop and one datagram")
    media = [Medium(hop, (seed, index)) for index, hop in enumerate(hops)]
    delays = np.full(len(datagrams), math.inf)
    packets: list[tuple[float, int]] = []

    def payload(number: int) -> bytes:
        size = datagrams[number][1]
        return (number.to_bytes(4, "little") * (size // 4 + 1))[:size]

    def carry(hop: int, time: float, data: bytes, forward: bool) -> list[tuple[float, bytes]]:
        if forward or not media[hop].link_at(time).one_way:
            packets.append((time, len(data)))
        arrival = media[hop].arrival(time, len(data), forward)
        return [] if arrival is None else [(arrival, data)]

    def arrive(time: float, number: int) -> None:
        sent = datagrams[number][0]
        delays[number] = round(time - sent - sum(x.link_at(sent).delay for x in media), 9) + 0.0

    def deliver(time: float, fate: codec.AdaptiveDelivery) -> None:
        if fate.payload is not None:
            if fate.payload != payload(fate.number):
                raise RuntimeError(f"datagram {fate.number} was delivered wrong")
            arrive(time, fate.number)

    def pass_bare(time: float, hop: int, number: int) -> None:
        if hop == len(hops):
            return arrive(time, number)
        for arrival, _ in carry(hop, time, payload(number), True):
            network.at(arrival, pass_bare, hop + 1, number)

    limits = {name: value for name, value in settings.items() if name != "mtu"}
    relays = [codec.AdaptiveRelay(first_sequence=0, **limits) for _ in hops[1:]]
    source = codec.AdaptiveSource(deadline, stream=1, first_sequence=0, **settings)
    network = Network([source, *relays, codec.AdaptiveDestination()], carry, deliver)
    for number, (time, _) in enumerate(datagrams):
        network.run(time)
        if coded:
            network.push(time, 0, payload(number))
        else:
            pass_bare(time, 0, number)
    network.run()
    times, sizes = map(np.array, zip(*datagrams, strict=True))
    return AdaptiveResult(times, sizes, delays, np.array(packets, float).reshape(-1, 2), len(hops))
