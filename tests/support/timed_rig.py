# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes on an injected clock. Events are (time, item) pairs, and a slot period is about 1."""

import math
import random


def drive(node, arrivals, finish=False):
    """Give a node its (time, input) pairs and its ticks, and yield (time, output) pairs."""
    clock = -math.inf

    def ticks(until):
        nonlocal clock
        while (due := node.next_tick) is not None and due < until:
            clock = max(clock, due)
            yield from ((clock, output) for output in node.tick(clock))

    for time, item in arrivals:
        yield from ticks(time)
        clock = time
        yield from ((time, output) for output in node.push(item, time))
    yield from ticks(math.inf)
    if finish:
        yield from ((clock, output) for output in node.finish())


def link(departures, erased=(), jitter=(0, 0), seed=0):
    """Drops frames in silence and delays the others, keeping their order."""
    erased, rng, last = set(erased), random.Random(seed), -math.inf
    for count, (time, frame) in enumerate(departures):
        if count not in erased:
            last = max(last, time + rng.uniform(*jitter))
            yield last, frame


def reordering_link(departures, erased, delay):
    """Drops frames in silence, and delays each of the others by its own delay()."""
    erased = set(erased)
    kept = [(time + delay(), x) for i, (time, x) in enumerate(departures) if i not in erased]
    return sorted(kept, key=lambda event: event[0])


def draw_jitter(rng, reach):
    """A source of delays within ±reach, of one of the shapes that are hard on a clock."""
    state = [rng.choice([-reach, reach])]

    def spells():
        state[0] *= -1 if rng.random() < 0.03 else 1
        return state[0]

    return rng.choice(
        [
            lambda: rng.uniform(-reach, reach),
            lambda: rng.choice([-reach, reach]),
            lambda: reach if rng.random() < 0.1 else -reach,
            lambda: -reach if rng.random() < 0.1 else reach,
            spells,
        ]
    )


def draw_traffic(rng, tail, count, most_slots=math.inf):
    """Numbered payloads at steady, sparse or bursty times, which take about `most_slots`."""
    gaps = rng.choice(
        [
            lambda: 1,
            lambda: rng.choice([1, 1.1, 2.5, 7, rng.uniform(tail - 1, tail + 3), 100.3]),
            lambda: rng.uniform(tail, tail + 2),
            lambda: 0 if rng.random() < 0.85 else rng.uniform(0, 3 * tail),
        ]
    )
    time, offered = rng.uniform(0, 1000), []
    for number in range(count):
        gap = gaps()
        time, most_slots = time + gap, most_slots - min(gap, tail)
        if most_slots < 0:
            break
        offered.append((time, number.to_bytes(4, "little") + rng.randbytes(rng.choice([0, 40]))))
    return offered
