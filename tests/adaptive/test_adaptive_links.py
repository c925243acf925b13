"""What the adaptive code loses and costs on simulated links."""

import itertools
import json
import random

import numpy as np
import pytest
from adaptive_links import BUDGET, DEADLINE, ROWS
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.simulation import Link, simulate_adaptive, traffic
from gnuradio.relaystream.simulation.adaptive import Network
from rig import crc32c

STEADY = traffic("steady", 30)


@pytest.mark.parametrize("name", ROWS)
def test_each_link_keeps_to_its_loss_and_bytes(name):
    row = ROWS[name]
    seconds = 240 if "Fades" in name else 60
    result = simulate_adaptive([row.link] * 2, traffic(row.traffic, seconds), DEADLINE)
    assert result.loss(BUDGET) <= max(1.25 * row.loss, 0.001)
    assert result.overhead() <= 1.05 * row.overhead
    assert result.delay(50) == 0 or "Clean" not in name


def test_it_follows_a_link_that_changes():
    hop = [(0, Link(0.1)), (12, Link(0.1, 0.1)), (22, Link(0.1))]
    runs = [
        simulate_adaptive([hop] * 2, traffic("steady", 40), DEADLINE, seed) for seed in range(6)
    ]
    assert np.mean([run.loss(BUDGET, 13, 14) for run in runs]) < 0.01
    assert all(run.loss(BUDGET, 13, 22) < 0.01 and run.overhead(37, 38) < 1.1 for run in runs)


def test_a_longer_path_is_not_taken_for_a_queue():
    hop = [(0, Link(0.005, 0.05)), (10, Link(0.08, 0.05))]
    assert simulate_adaptive([hop] * 2, STEADY).loss(start=14) < 0.003


@pytest.mark.parametrize("delay", [0.005, 0.05])
def test_nor_is_jitter_and_reordering_costs_few_resends(delay):
    result = simulate_adaptive([Link(delay, 0.05, jitter=0.02)] * 2, STEADY)
    assert result.loss() < 0.005 and result.overhead() < 1.5


@pytest.mark.parametrize("count", [1, 20])
def test_a_lone_datagram_costs_at_most_four_packets(count):
    result = simulate_adaptive([Link()], [(3.0 * number, 21) for number in range(count)])
    assert result.loss() == 0 and len(result.packets) <= 4 * count


@pytest.mark.parametrize("link", [Link(0.005, 0.1), Link(0.06, 0.1), Link(0, 0.1, one_way=True)])
def test_lone_datagrams_are_repaired_too(link):
    assert (
        simulate_adaptive([link] * 2, [(1.0 * number, 21) for number in range(2000)]).loss() < 0.03
    )


@pytest.mark.parametrize("delay", [0.002, 0.02, 0.04, 0.1, 0.3])
@pytest.mark.parametrize("queue", [0.015, 0.1, 1])
@pytest.mark.parametrize("hops", [1, 2])
def test_behind_a_bottleneck_it_loses_no_more_than_no_coding(delay, queue, hops):
    links = [Link(delay, 0.02, bit_rate=1.1 * 2e6 * 1344 / 1316, queue=queue)] * hops
    coded, bare = (simulate_adaptive(links, traffic("steady", 60), coded=x) for x in (True, False))
    assert coded.loss() <= bare.loss()


@pytest.mark.parametrize("limit", [1e6, 2.2e6, 2.6e6])
def test_a_limit_on_the_bit_rate_holds(limit):
    result = simulate_adaptive([Link(0.005, 0.05, one_way=True)], STEADY, max_bit_rate=limit)
    times, sizes = result.packets.T
    assert np.bincount((times / 0.5).astype(int), 8 * sizes).max() <= 0.5 * limit * 1.01 + 8 * 1400
    assert result.loss() < (0.6 if limit < 2e6 else 0.04)


@pytest.mark.parametrize("max_overhead", [0, 0.3, 1])
def test_forged_reports_cannot_raise_the_traffic_beyond_the_cap(max_overhead):
    source, rng, sent = (
        rs.codec.AdaptiveSource(0.1, max_overhead=max_overhead),
        random.Random(0),
        [],
    )
    for time, size in STEADY[:2000]:
        sent += source.tick(time) + source.push(bytes(size), time)
        for _ in range(3):  # all is missing, on a hop that loses all
            body = (
                bytes([0xE7]) + sent[-1][1:7] + rng.choice([b"\0\0", b"\xff\xff"]) + sent[-1][9:13]
            )
            body += b"\xff\xff\0\0" + (30).to_bytes(2, "little") + (31).to_bytes(2, "little")
            check = crc32c(0xFFFFFFFF, body) ^ 0xFFFFFFFF
            sent += source.push_report(body + check.to_bytes(4, "little"), time)
    allowed = 2000 * (1 + max_overhead) + 3 * (STEADY[2000][0] / 0.1 + 1)
    assert 2000 * (1 + max_overhead) < len(sent) <= allowed


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("reports", [False, True])
def test_any_of_a_streams_first_packets_may_be_lost(count, reports):
    for erased in range(count):
        told, sent = [], itertools.count()

        def carry(hop, time, packet, forward, erased=erased, sent=sent):
            passes = next(sent) != erased if forward else reports
            return [(time + 0.005, packet)] * passes

        nodes = [rs.codec.AdaptiveSource(), rs.codec.AdaptiveDestination()]
        network = Network(nodes, carry, lambda _, fate, told=told: told.append(fate.payload))
        for number in range(count):
            network.at(0.0, network.push, 0, bytes([number]))
        network.run()
        assert told == [bytes([number]) for number in range(count)]


def test_a_receiver_that_has_stalled_reads_its_queue_before_it_gives_up():
    source, destination = rs.codec.AdaptiveSource(blind_overhead=0), rs.codec.AdaptiveDestination()
    packets = [source.push(bytes([number]), 0.0)[0] for number in range(3)]
    told = destination.push(packets[0], 0.0) + destination.push(packets[2], 0.5)
    told += destination.push(packets[1], 0.5) + destination.tick(0.5)
    assert [fate.payload for fate in told] == [b"\0", b"\1", b"\2"]


def test_two_sources_are_warned_of_and_only_one_is_followed(caplog):
    sources, destination, told = (
        [rs.codec.AdaptiveSource() for _ in "12"],
        rs.codec.AdaptiveDestination(),
        [],
    )
    for time, _ in STEADY[:2000]:
        for source in sources:
            told += [
                x for packet in source.push(b"x", time) for x in destination.push(packet, time)
            ]
    assert [x.number for x in told if x.stream == sources[1].stream] == list(range(2000))
    assert len(told) == 2001 and len(caplog.records) == 1 and "two sources" in caplog.text


@pytest.mark.parametrize(
    "name, value", [("deadline", 0), ("deadline", 100), ("mtu", 47), ("max_overhead", -1)]
)
def test_a_senseless_setting_is_named(name, value):
    with pytest.raises(ValueError, match=f"{name} must be from"):
        rs.codec.AdaptiveSource(**{name: value})


def test_the_command_compares_with_no_coding(capsys):
    arguments = (
        "simulate --deadline-ms 90 --hops 3 --link delay-ms=40,loss=0.05 --seconds 20 --json"
    )
    assert main(arguments.split()) == 0
    coded, bare = json.loads(capsys.readouterr().out)
    assert bare["loss"] == pytest.approx(1 - 0.95**3, rel=0.15)
    assert coded["loss"] < 0.005 and 1.2 < coded["overhead"] < 1.5


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--link delay=40", "only delay-ms"),
        ("--link loss=5", "loss must be from 0 to 1"),
        ("--link loss=5%", "must be a number"),
        ("--deadline-ms 100 --channel independent:0.05", "set by --link"),
    ],
)
def test_the_command_names_a_bad_link(arguments, cause, capsys):
    assert main(["simulate", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err
