# SPDX-License-Identifier: GPL-3.0-or-later
"""The three nodes wired by hand, and ways to forge frames, for the engine's tests."""

import random

from gnuradio import relaystream as rs

PAPER = (1, 2, 1, 3, 8)
WRAP = 1 << 24
LONGEST_LAG = 127  # that a header can state


def payloads(count, sizes=(40,), seed=0):
    rng = random.Random(seed)
    return [rng.randbytes(rng.choice(sizes)) for _ in range(count)]


def source_frames(plan, sent, mtu=1500, **options):
    source = rs.codec.Source(plan, mtu, **options)
    return [source.push(payload) for payload in sent] + source.flush()


def slot_of(frame):
    return int.from_bytes(frame[7:10], "little")


def gap_told_by(frame):
    """The slot at which the gap in a frame's note ends, or None."""
    extended = frame[0] >> 5 == 2 or (frame[0] >> 5 == 3 and frame[3] & 0x80)
    has_note = extended and frame[12] & 1
    return slot_of(frame) + int.from_bytes(frame[14:18], "little") if has_note else None


def feed(node, frames):
    return [item for frame in frames for item in node.push(frame)]


def erase(frames, erased, markers=True):
    erased = set(erased)
    kept = [None if slot in erased else frame for slot, frame in enumerate(frames)]
    return kept if markers else [frame for frame in kept if frame is not None]


def carry(plan, sent, erased1=(), erased2=(), markers=True, mtu=1500, **options):
    return carry_over(plan, sent, [erased1, erased2], markers, mtu, **options)


def carry_over(plan, sent, hops, markers=True, mtu=1500, **options):
    """Send payloads, a slot at a time, over hops that each erase the given slots.

    Returns the deliveries. It times each from outside: its `delay` must be what it took, and with
    markers that is at most T. Only a start beyond the model can keep frames waiting for longer.
    """
    start, hops = options.get("first_slot", 0), [set(erased) for erased in hops]
    nodes = [*(rs.codec.Relay(plan, mtu) for _ in hops[1:]), rs.codec.Destination(plan, mtu)]
    # A first frame that comes after slot T is held until there is another.
    held = any(erased >= set(range(plan.T + 1)) for erased in hops)

    # So is one after an outage, and a frame that is only forwarded does not say so.
    outage = any(erased >= set(range(s, s + plan.T + 1)) for erased in hops for s in erased)
    forwarded_late = outage and not markers and isinstance(plan, rs.EndToEndPlan)

    def cross(hop, frame, marked):
        erased = (slot_of(frame) - start) % WRAP in hops[hop]
        for output in nodes[hop].push(None if erased else frame) if markers or not erased else ():
            if hop + 1 < len(hops):
                yield from cross(hop + 1, output, marked or erased)
            else:
                yield output, marked or erased

    deliveries = []
    for now, frame in enumerate(source_frames(plan, sent, mtu, **options), start):
        for one, marked in cross(0, frame, False):
            deliveries.append(one)
            if one.payload is not None:
                took = now - one.slot
                # A marker does not say how late the frame was that it stands for.
                untold = one.delay >= LONGEST_LAG or marked or held or forwarded_late
                assert one.delay == took or (untold and one.delay < took), (one, took)
                assert took <= plan.T or not markers or held
    return deliveries


def draw_end_to_end(rng):
    b = rng.choice([1, 2, 3, rng.randint(1, 12)])
    T = max(b + rng.choice([0, 1, 3, rng.randint(0, 12)]), 2)
    return rs.design_end_to_end(rng.randint(1, min(b, 4)), b, T, rng.choice([T, T, T // 2, 0]))


def deal(rng, erased, hops):
    """Give each erased slot to one hop or more."""
    owners = {slot: rng.sample(range(hops), rng.choice([1, 1, 1, hops])) for slot in erased}
    return [{slot for slot in erased if hop in owners[slot]} for hop in range(hops)]


def slots_of(model, count):
    return model.pattern(count).nonzero()[0].tolist()


def dcsw_slots(plan, count, seed=0, **options):
    """Admissible erasures for both hops."""
    return [
        slots_of(rs.channels.Dcsw(hop.a, hop.b, hop.window, seed=seed + u, **options), count)
        for u, hop in enumerate(plan.hops)
    ]


def admissible(erased, a, b, window):
    """The definition, window by window."""
    for start in erased:
        inside = [slot for slot in erased if start <= slot < start + window]
        if len(inside) > a and max(inside) - min(inside) >= b:
            return False
    return True


def delivered(deliveries):
    return {one.slot: one.payload for one in deliveries if one.payload is not None}


def assert_sound(deliveries, sent, first_slot=0):
    """Nothing is wrong, repeated or out of order."""
    slots = [one.slot for one in deliveries]
    assert slots == sorted(set(slots))
    for one in deliveries:
        assert one.payload is None or one.payload == sent[one.slot - first_slot]


def assert_complete(deliveries, sent):
    assert_sound(deliveries, sent)
    expected = [(slot, payload) for slot, payload in enumerate(sent) if payload is not None]
    assert [(one.slot, one.payload) for one in deliveries] == expected


def crc32c(state, data):
    for byte in data:
        state ^= byte
        for _ in range(8):
            state = state >> 1 ^ (0x82F63B78 if state & 1 else 0)
    return state


def header_crc(head, length):
    return crc32c(~length & 0xFFFFFFFF, head) & 0xFFFF


def forge(frame, body=None, **fields):
    """A frame with other header fields or another body, and a header check that fits."""
    places = {"flags": (0, 1), "quiet": (1, 1), "stream": (4, 3), "slot": (7, 3)}
    head = bytearray(frame[:10])
    for name, value in fields.items():
        at, size = places[name]
        head[at : at + size] = (value % 256**size).to_bytes(size, "little")
    body = frame[12:] if body is None else body
    added = int.from_bytes(frame[10:12], "little") ^ header_crc(frame[:10], len(frame))
    check = header_crc(head, 12 + len(body)) ^ added
    return bytes(head) + check.to_bytes(2, "little") + body
