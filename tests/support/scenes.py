"""Chains of nodes, drawn at random over all that the commands choose. A slot period is 1."""

import functools
import math
from dataclasses import dataclass, field

from gnuradio import relaystream as rs
from gnuradio.relaystream.cli.node import sizing
from rig import deal, draw_end_to_end, slot_of, slots_of
from timed_rig import draw_jitter, draw_traffic, drive, reordering_link

BIT_RATES = (64e3, 256e3, 1e6, 4e6, 10e6, 20e6, 50e6)
DEADLINES = (0.005, 0.02, 0.1, 0.3)
SCHEMES = (
    functools.partial(rs.design, 1, 2, 1, 3),
    functools.partial(rs.design, 2, 4, 1, 2),
    functools.partial(rs.design_end_to_end, 1, 1),
    functools.partial(rs.design_end_to_end, 1, 3),
    functools.partial(rs.design_sliding, "2/3"),
)


@functools.cache
def node_slots(scheme, bit_rate, deadline):
    return sizing.for_scheme(scheme, 1.5 * bit_rate, deadline, 1500)


def draw_plan(rng):
    b1, b2 = (rng.choice([1, 1, 2, 3, rng.randint(1, 8)]) for _ in range(2))
    T = b1 + b2 + rng.choice([0, 0, 1, 2, rng.randint(0, 12)])
    scheme = rng.choice(["layered", "layered", "message-wise"])
    return rs.design(rng.randint(1, b1), b1, rng.randint(1, b2), b2, T, scheme)


def tail_of(plan):
    if isinstance(plan, rs.EndToEndPlan):
        return plan.T + max(plan.b, 2)
    return plan.T + plan.hops[0].b + plan.hops[1].b


@dataclass
class Stream:
    """What one run of the source sent. A message's key is its slot, or a datagram's number."""

    id: int
    departures: list
    payloads: dict
    slots: dict  # the slot that completes each message


@dataclass
class Chain:
    plan: object
    grace: float
    slot_bytes: int
    hops: int
    jitters: list = field(default_factory=list)

    @property
    def mtu(self):
        return max(self.slot_bytes, 44)

    @property
    def end_to_end(self):
        return isinstance(self.plan, rs.EndToEndPlan)

    def receiver(self, hop, period):
        node = rs.codec.Destination if hop == self.hops - 1 else rs.codec.Relay
        return node(self.plan, self.mtu, period, self.grace)

    def key(self, delivery):
        return delivery.number if self.slot_bytes else delivery.slot


def draw_chain(rng):
    """A plan, a grace, packing, and each hop's jitter, which may use up the grace."""
    if rng.random() < 0.5:
        slots = node_slots(rng.choice(SCHEMES), rng.choice(BIT_RATES), rng.choice(DEADLINES))
        plan, grace = slots.plan, sizing.default_grace(slots.period)
        slot_bytes = rng.choice([slots.size, slots.size, 0])
    else:
        plan = draw_plan(rng) if rng.random() < 0.6 else draw_end_to_end(rng)
        grace = rng.choice([1, 0, 0.25, 0.75, 1.5, 5, rng.uniform(0, 12), rng.uniform(20, 300)])
        slot_bytes = rng.choice([0, 0, 16, 100])
    chain = Chain(plan, grace, slot_bytes, 2)
    if chain.end_to_end:
        chain.hops = rng.randint(1, 4)
    most = 2 * grace / max(chain.hops, 2)
    chain.jitters = [most * rng.choice([1, 1, 0.5, 0.02, 0]) for _ in range(chain.hops)]
    return chain


def draw_stream(rng, chain, start=0.0, count=None):
    """A source's whole run, from this time on."""
    count = count or rng.choice([40, 80, 80 + int(2 * chain.grace)])
    offered = draw_traffic(rng, tail_of(chain.plan), count, 4000)
    offered = [(time - offered[0][0] + start, payload) for time, payload in offered]
    if chain.slot_bytes:
        sizes = rng.choice([(0,), (0, 0, 0, 2 * chain.slot_bytes)])
        offered = [(time, payload + rng.randbytes(rng.choice(sizes))) for time, payload in offered]
    source = rs.codec.PacedSource(
        chain.plan, chain.mtu, 1.0, queue_limit=count, slot_bytes=chain.slot_bytes
    )
    departures = list(drive(source, offered))
    used = [slot for slot, (_, frame) in enumerate(departures) if frame[1] == 0]
    slots = dict(zip(used, used, strict=True))
    if chain.slot_bytes:  # the extension counts the datagrams that have ended
        slots = {}
        for slot in used:
            ended = int.from_bytes(departures[slot][1][13:17], "little")
            slots.update(dict.fromkeys(range(len(slots), ended), slot))
    payloads = dict(zip(slots, (payload for _, payload in offered), strict=True))
    return Stream(stream_of(departures[0][1]), departures, payloads, slots)


def stream_of(frame):
    return int.from_bytes(frame[4:7], "little")


def draw_admissible(rng, chain, count):
    """For each hop, slots that it erases within the plan's model."""

    def pattern(a, b, window):
        model = rs.channels.Dcsw(a, b, window, rng.random(), rng.randrange(999), rng.random() < 0.5)
        return set(slots_of(model, count))

    plan = chain.plan
    if not chain.end_to_end:
        return [pattern(hop.a, hop.b, hop.window) for hop in plan.hops]
    return deal(rng, sorted(pattern(plan.a, plan.b, plan.T + 1)) if plan.b else [], chain.hops)


def draw_wild(rng, plan, count):
    """Scattered loss and outages. The first and the last frames get through."""
    loss = rng.choice([0, 0.05, 0.2])
    erased = {slot for slot in range(count) if rng.random() < loss}
    for _ in range(rng.randint(0, 2)):
        start = rng.randrange(count)
        erased.update(range(start, start + rng.choice([plan.T, 3 * plan.T, 60])))
    return {slot for slot in erased if 0 < slot < count - 2}


def run(rng, chain, streams, erased, clocked=True, outages=None):
    """Carry the streams over the hops. `erased[hop]` holds (stream, slot) pairs.

    `outages[hop]` is when the node behind that hop is killed, and when another starts. Returns the
    timed deliveries of each run of the destination, and the refusals of all nodes.
    """
    events, refusals = [event for stream in streams for event in stream.departures], []
    for hop, jitter in enumerate(chain.jitters):
        gone = [i for i, (_, x) in enumerate(events) if (stream_of(x), slot_of(x)) in erased[hop]]
        arrivals = reordering_link(events, gone, draw_jitter(rng, jitter))
        killed, started = (outages or {}).get(hop, (math.inf, math.inf))
        runs = []
        for begin, end in (-math.inf, killed), (started, math.inf):
            node = chain.receiver(hop, clocked * (1 + rng.uniform(-200e-6, 200e-6)))
            heard = [event for event in arrivals if begin <= event[0] < end]
            runs.append([out for out in drive(node, heard, finish=not clocked) if out[0] < end])
            refusals += filter(None, [node.last_refusal])
        events = runs[0] + runs[1]
    return runs, refusals
