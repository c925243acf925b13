# SPDX-License-Identifier: GPL-3.0-or-later
"""The three nodes without a flowgraph: bytes in, bytes out, and time as an argument.

>>> from gnuradio import relaystream as rs
>>> plan = rs.design(1, 2, 1, 3, 8)
>>> source, relay, destination = Source(plan), Relay(plan), Destination(plan)
>>> frames = [source.push(b"hello"), *source.flush()]
>>> frames[0] = None  # erased
>>> [message for x in frames for y in relay.push(x) for message in destination.push(y)]
[Delivery(slot=0, payload=b'hello', delay=4, recovered=True, count=1)]
"""

from ._engine import native

__all__ = [
    "AdaptiveDelivery",
    "AdaptiveDestination",
    "AdaptiveRelay",
    "AdaptiveSource",
    "Delivery",
    "Destination",
    "PacedSource",
    "Relay",
    "Simulator",
    "Source",
    "frame_size",
    "symbols",
]

Source = native.Source
PacedSource = native.PacedSource
Relay = native.Relay
Destination = native.Destination
Delivery = native.Delivery
AdaptiveSource = native.AdaptiveSource
AdaptiveRelay = native.AdaptiveRelay
AdaptiveDestination = native.AdaptiveDestination
AdaptiveDelivery = native.AdaptiveDelivery
Simulator = native.Simulator
frame_size = native.frame_size
symbols = native.symbols
