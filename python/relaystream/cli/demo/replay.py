# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the delay of each message without trusting the destination's report.

A flowgraph's blocks run in separate threads, so an observer cannot tell which slot the source had
reached when a message came out. Here the same nodes meet the same erasures in one thread.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, repeat

from ... import codec
from ...codes import AnyPlan


def measure_delays(
    plan: AnyPlan, payloads: Iterable[bytes], hop1: Iterable[int], hop2: Iterable[int], mtu: int
) -> dict[int, int]:
    """For each delivered message, by slot: how many slots the source went on before it came out.

    `hop1` and `hop2` have a 1 for each frame that the hop erased, and marked as erased.
    """
    source, relay = codec.Source(plan, mtu), codec.Relay(plan, mtu)
    destination = codec.Destination(plan, mtu)
    erased1, erased2 = chain(hop1, repeat(0)), chain(hop2, repeat(0))
    delays: dict[int, int] = {}

    def frames() -> Iterator[bytes]:
        yield from map(source.push, payloads)
        yield from source.flush()

    def note(deliveries: list[codec.Delivery], now: int) -> None:
        delays.update((m.slot, now - m.slot) for m in deliveries if m.payload is not None)

    def forward(relayed: list[bytes], now: int) -> None:
        for frame in relayed:
            note(destination.push(None if next(erased2) else frame), now)

    now = 0
    for now, frame in enumerate(frames()):
        forward(relay.push(None if next(erased1) else frame), now)
    # A message that comes out only when the input ends has missed the last slot.
    forward(relay.finish(), now + 1)
    note(destination.finish(), now + 1)
    return delays
