"""The adaptive code's promises, on chains that are drawn at random.

For a long run: CASES=10000 ./run pytest -n auto tests/adaptive/test_adaptive_promises.py
"""

import math
import os
import random

import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.simulation import Link
from gnuradio.relaystream.simulation.adaptive import Network
from gnuradio.relaystream.simulation.links import Medium

CASES = int(os.environ.get("CASES", 240))
PARTS = 4
TIME_WRAP = 2**32 * 1e-4


class OwnClock:
    """A node whose clock has its own start and rate."""

    def __init__(self, rng, node):
        self.node, self.start, self.arrivals = node, rng.uniform(-1e6, 1e6), set()
        self.rate = 1 + rng.uniform(-200e-6, 200e-6)

    def local(self, time):
        return self.start + self.rate * time

    def push(self, data, time):
        self.arrivals.add(time)
        return self.node.push(data, self.local(time))

    def push_report(self, data, time):
        return self.node.push_report(data, self.local(time))

    def tick(self, time):
        outputs = self.node.tick(self.local(time))
        assert self.node.next_tick is None or self.node.next_tick > self.local(time)
        return outputs

    def take_reports(self):
        return self.node.take_reports()

    @property
    def next_tick(self):
        due = self.node.next_tick
        return None if due is None else (due - self.start) / self.rate + 1e-8


class Scene:
    """One to four unkind hops, and all that went into them and came out."""

    def __init__(self, rng, restarts):
        self.rng, self.deadline = rng, rng.choice([0.005, 0.02, 0.1, 0.1, 0.5, 2])
        self.mtu = rng.choice([48, 255, 1400, 1400, 9000])
        self.links = [self.draw_link() for _ in range(rng.randint(1, 4))]
        self.media = [Medium(link, rng.random()) for link in self.links]
        self.mischief = rng.choice([0, 0, 0.02, 0.2])
        self.lost_reports = rng.choice([0, 0, 0.5, 0.95])
        self.calm_from = math.inf
        self.sent, self.told, self.first_numbers = {}, [], {}
        nodes = [self.make(index, not restarts) for index in range(len(self.links) + 1)]
        self.network = Network(nodes, self.carry, self.deliver)

        time = 0.0
        for time, size in self.draw_traffic():
            self.network.at(time, self.offer, size)
        self.restarts = [(rng.uniform(0, time), rng.randrange(len(nodes))) for _ in range(restarts)]
        for moment, index in self.restarts:
            self.network.at(moment, self.kill, index)
            self.network.at(moment + rng.choice([0, 0.3, 3]) * self.deadline, self.start, index)
        # At the end the hops are clean, so that word of every datagram can get through.
        self.calm_from = time + 20 * self.deadline + 8 * self.path_delay + 2
        for step in range(3):
            self.network.at(self.calm_from + step * 2 * self.deadline, self.offer, 10)
        self.network.run()

    @property
    def path_delay(self):
        return sum(link.delay for link in self.links)

    def draw_link(self):
        rng, deadline = self.rng, self.deadline
        return Link(
            delay=deadline * rng.choice([0, 0.05, 0.2, 0.4, 1.5]),
            loss=rng.choice([0, 0.02, 0.1, 0.4]),
            fade_share=rng.choice([0, 0, 0.03, 0.3]),
            fade_time=deadline * rng.choice([0.1, 1, 5]),
            jitter=deadline * rng.choice([0, 0, 0, 0.1, 2]),
            one_way=rng.random() < 0.2,
        )

    def draw_traffic(self):
        rng, time = self.rng, 0.0
        gaps = rng.choice([(0.01,), (0.1,), (0, 0, 0, 0.3), (0.05, 0.05, 4), (0.002,), (30,)])
        sizes = rng.choice([(0, 1, 21), (172,), (1316,), (0, 40, 1400, 3000)])
        for _ in range(rng.choice([1, 30, 200])):
            time += self.deadline * rng.choice(gaps)
            yield time, 65000 if rng.random() < self.mtu / 300_000 else rng.choice(sizes)

    def make(self, index, may_wrap=False):
        rng = self.rng
        limits = {
            "first_sequence": rng.choice([0, 2**16 - rng.randint(1, 99), rng.getrandbits(16)])
        }
        limits["max_overhead"] = rng.choice([1, 1, 0, 0.2, 3])
        if index == 0:
            wraps = may_wrap and rng.random() < 0.5
            first = 2**32 - rng.randint(1, 99) if wraps else 0
            age = TIME_WRAP - self.deadline * rng.uniform(0, 9) if wraps else 0
            stream = rng.getrandbits(32)
            self.sent[stream], self.first_numbers[stream] = [], first
            node = rs.codec.AdaptiveSource(
                self.deadline, self.mtu, stream=stream, first_number=first, first_time=age, **limits
            )
        elif index < len(self.links):
            node = rs.codec.AdaptiveRelay(**limits)
        else:
            node = rs.codec.AdaptiveDestination()
            self.told.append([])
        return OwnClock(rng, node)

    def kill(self, _, index):
        self.network.nodes[index] = None

    def start(self, _, index):
        self.network.nodes[index] = self.make(index)

    def offer(self, time, size):
        if source := self.network.nodes[0]:
            payload = self.rng.choice([self.rng.randbytes(size), bytes(size)])
            self.sent[source.node.stream].append((time, payload))
            self.network.push(time, 0, payload)

    def carry(self, hop, time, data, forward):
        rng, link = self.rng, self.links[hop]
        assert len(data) <= self.mtu
        if time >= self.calm_from:
            return [(time + link.delay, data)] * (forward or not link.one_way)
        arrival = self.media[hop].arrival(time, len(data), forward)
        if arrival is None or (not forward and rng.random() < self.lost_reports):
            return []
        if rng.random() >= self.mischief:
            return [(arrival, data)]
        damaged, late = bytearray(data), arrival + rng.uniform(0, 4 * self.deadline)
        damaged[rng.randrange(len(data))] ^= rng.randint(1, 255)
        return rng.choice(
            [
                [(arrival, bytes(damaged))],
                [(arrival, data[: rng.randrange(len(data))])],
                [(arrival, data), (late, data)],
                [(late, data)],
            ]
        )

    def deliver(self, time, fate):
        self.told[-1].append((time, fate))

    def index_of(self, fate):
        return (fate.number - self.first_numbers[fate.stream]) % 2**32


def scenes(part, restarts):
    for seed in range(part, CASES, PARTS):
        print("seed", seed)
        rng = random.Random(seed)
        yield Scene(rng, rng.choice(restarts))


def assert_true_accounts(scene):
    """Each run of the destination tells of a stream's datagrams in a row, and none is wrong."""
    for run in scene.told:
        following = {}
        for _, fate in run:
            index, sent = scene.index_of(fate), scene.sent[fate.stream]
            assert following.get(fate.stream, index) == index
            following[fate.stream] = index + fate.count
            assert index + fate.count <= len(sent)
            assert fate.payload in (None, sent[index][1])
    stream, sent = [*scene.sent.items()][-1]
    last = scene.told[-1][-1][1]
    assert (last.stream, scene.index_of(last), last.payload) == (stream, len(sent) - 1, sent[-1][1])


@pytest.mark.parametrize("part", range(PARTS))
def test_each_datagram_is_delivered_or_reported_once_in_order_and_in_time(part):
    for scene in scenes(part, [0]):
        assert_true_accounts(scene)
        ((stream, sent),), (run,) = scene.sent.items(), scene.told
        if scene.first_numbers[stream] == 0:  # unless it first hears the stream a second late
            assert scene.index_of(run[0][1]) == 0 or run[0][0] > sent[0][0] + 1
        if scene.mischief or any(link.jitter for link in scene.links):
            continue
        # The destination learns the path's delay from the datagrams that lose no time on it.
        delays = [(t, t - sent[scene.index_of(x)][0]) for t, x in run if x.payload is not None]
        for number, (time, delay) in enumerate(delays):
            least = min(early for when, early in delays[: number + 1] if when >= time - 1)
            waited = time not in scene.network.nodes[-1].arrivals
            assert not waited or delay <= least + scene.deadline * 1.001 + 0.002


@pytest.mark.parametrize("part", range(PARTS))
def test_any_node_may_restart_at_any_moment(part):
    for scene in scenes(part, [1, 2, 8]):
        assert_true_accounts(scene)


@pytest.mark.parametrize("seed", range(40))
def test_nothing_waits_past_its_deadline_behind_a_lost_datagram(seed):
    rng = random.Random(seed)
    deadline = rng.choice([0.005, 0.1, 2])
    source = rs.codec.AdaptiveSource(deadline, blind_overhead=0)
    time, arrivals, sent = 0.0, [], []
    for number in range(300):
        time += deadline * rng.choice([0, 0.02, 0.3])
        packet = source.push(b"x", time)[0]
        sent.append(time)
        if number % 3 == 0 or rng.random() < 0.6:
            arrivals.append((time + (number % 3 > 0) * rng.uniform(0, deadline), packet))
    told = []
    network = Network(
        [None, rs.codec.AdaptiveDestination()], lambda *_: [], lambda *x: told.append(x)
    )
    for time, packet in arrivals:
        network.at(time, network.push, 1, packet)
    network.run()
    waits = [time - sent[fate.number] for time, fate in told if fate.payload]
    assert len(waits) > 0.8 * len(arrivals) and 0.9 * deadline < max(waits) <= deadline + 2e-4
