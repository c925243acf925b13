# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of code design share: networks, erasure patterns and an engine run."""

import csv
from dataclasses import replace
from pathlib import Path

from gnuradio import relaystream as rs
from hypothesis import strategies as st
from rig import admissible, erase, feed, source_frames

GOLDEN = Path(__file__).parents[1] / "golden"
NAMES = ("a1", "b1", "a2", "b2", "T")


def read_rows(path):
    """Return (network, row) for each row of a CSV file."""
    with open(path, newline="") as file:
        return [(tuple(int(row[name]) for name in NAMES), row) for row in csv.DictReader(file)]


@st.composite
def networks(draw, most_b=6, most_T=20):
    b1, b2 = draw(st.integers(1, most_b)), draw(st.integers(1, most_b))
    a1, a2 = draw(st.integers(1, b1)), draw(st.integers(1, b2))
    return a1, b1, a2, b2, draw(st.integers(b1 + b2, most_T))


def dense_erasures(hop, length, rng):
    """Return an admissible pattern of whole bursts and scattered erasures."""
    erased = set()
    for slot in range(length):
        more = set(range(slot, slot + rng.choice([0, 0, 1, 1, hop.b])))
        if admissible(
            {s for s in erased if s > slot - hop.window} | more, hop.a, hop.b, hop.window
        ):
            erased |= more
    return erased


def transmit(plan, messages, erased1=(), erased2=()):
    """Run the engine. Returns the source's frames, the relay's frames and the deliveries."""
    first = source_frames(plan, messages)
    second = feed(rs.codec.Relay(plan), erase(first, erased1))
    return first, second, feed(rs.codec.Destination(plan), erase(second, erased2))


def with_layer(plan, u, i, **changes):
    """Return the plan with some fields of one layer changed."""
    hops, layers = list(plan.hops), list(plan.hops[u].layers)
    layers[i] = replace(layers[i], **changes)
    hops[u] = replace(hops[u], layers=layers)
    return replace(plan, hops=hops)


def one_hop(parity, placement, a, b, delays):
    """Return a plan with this layer on hop 1, and on hop 2 a repetition that takes one slot."""
    T, k = max(*delays, b) + 1, len(delays)
    coded = rs.Hop(a, b, T, [rs.Layer(range(k), parity, placement)])
    repeated = rs.Hop(1, 1, T - b + 1, [rs.Layer([j], [[1]], [0, 1]) for j in range(k)])
    return rs.Plan(T, (coded, repeated), [(t, 1) for t in delays])
