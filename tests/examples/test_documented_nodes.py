# SPDX-License-Identifier: GPL-3.0-or-later
"""Every `relaystream node` command that we show loses less than no coding, in simulation."""

import argparse
import random
import re
import shlex
from pathlib import Path

import pytest
from example_support import Node
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import node
from gnuradio.relaystream.cli.node import adaptive, options, sizing, slotted
from gnuradio.relaystream.simulation.adaptive import Network
from timed_rig import drive

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("examples/**/*.md")]
COMMAND = re.compile(rf"relaystream node ((?:{'|'.join(options.PORTS)})\b[^\n`#&]*)")
DATAGRAMS = 6000


def documented():
    """The commands of each paragraph, which start the nodes of one chain."""
    texts = {str(page.relative_to(ROOT)): page.read_text() for page in PAGES}
    for name, text in (texts | {"--help": node.__doc__}).items():
        for number, paragraph in enumerate(text.replace("\\\n", " ").split("\n\n")):
            if found := [words for words in COMMAND.findall(paragraph) if "--help" not in words]:
                yield pytest.param(found, id=f"{name}-{number}")


def parse(words):
    parser = argparse.ArgumentParser()
    node.configure(parser)
    return parser.parse_args(shlex.split(words))


def roles_of(commands):
    """The options of each node in turn. A role that is not shown takes those of the first."""
    shown = [parse(words) for words in commands]

    def having(role):
        found = [args for args in shown if args.role == role]
        return found or [parse(f"{role} {commands[0].partition(' ')[2]}")]

    (source,), (destination,) = having("source"), having("destination")
    direct = source.send_port == destination.listen_port
    return [source, *([] if direct else having("relay")), destination]


def slotted_node(args):
    (plan, period, size), mtu = slotted.chosen_slots(args)
    if args.role == "source":
        limits = {"queue_limit": args.queue_limit, "max_wait": args.max_wait}
        return rs.codec.PacedSource(plan, mtu, period, slot_bytes=size, **limits)
    make = rs.codec.Relay if args.role == "relay" else rs.codec.Destination
    return make(plan, mtu, period, args.grace or sizing.default_grace(period))


def carry_in_slots(chain, offered, lost):
    events = drive(slotted_node(chain[0]), offered)
    for args in chain[1:]:
        events = drive(slotted_node(args), [event for event in events if not lost()])
    return [delivery.payload for _, delivery in events if delivery.payload is not None]


def carry_adaptively(chain, offered, lost):
    """Over hops of 20 ms."""
    source, arrived = chain[0], []
    limits = [(x.max_overhead, x.blind_overhead, x.max_bit_rate) for x in chain[:-1]]
    nodes = [
        rs.codec.AdaptiveSource(
            source.deadline_ms / 1e3, adaptive.largest_packet(source), *limits[0]
        ),
        *(rs.codec.AdaptiveRelay(*own) for own in limits[1:]),
        rs.codec.AdaptiveDestination(),
    ]
    network = Network(
        nodes,
        lambda hop, time, packet, forward: [] if lost() else [(time + 0.02, packet)],
        lambda time, fate: arrived.append(fate.payload),
    )
    for time, datagram in offered:
        network.at(time, network.push, 0, datagram)
    network.run()
    return [payload for payload in arrived if payload is not None]


# For each family of commands: whether a source's options ask for it, and what carries the
# (time, datagram) pairs through its nodes while lost() drops packets. The first that fits is used.
FAMILIES = [(adaptive.is_chosen, carry_adaptively), (lambda args: True, carry_in_slots)]


def traffic(source):
    """Video at the command's bit rate, or 4 Mbit/s if it is adaptive; otherwise voice."""
    if source.bit_rate is None and not adaptive.is_chosen(source):
        return [(0.02 * i, i.to_bytes(172, "little")) for i in range(DATAGRAMS)]
    spacing = 8 * 1316 / (source.bit_rate or 4e6)
    return [(int(30 * spacing * i) / 30, i.to_bytes(1316, "little")) for i in range(DATAGRAMS)]


def losses(commands, hop_loss):
    """The share of datagrams that these nodes lose, and that no coding would."""
    chain, rng = roles_of(commands), random.Random(0)
    carry = next(carry for fits, carry in FAMILIES if fits(chain[0]))
    offered = traffic(chain[0])
    arrived = carry(chain, offered, lambda: rng.random() < hop_loss)
    assert arrived == sorted(set(arrived) & {x for _, x in offered}, key=lambda x: x[::-1])
    return 1 - len(arrived) / len(offered), 1 - (1 - hop_loss) ** (len(chain) - 1)


@pytest.mark.parametrize("hop_loss", [0.01, 0.05])
@pytest.mark.parametrize("commands", list(documented()))
def test_a_documented_command_loses_less_than_no_coding(commands, hop_loss):
    coded, uncoded = losses(commands, hop_loss)
    print(f"{coded:.2%} against {uncoded:.2%}")
    assert coded < uncoded


def test_the_commands_are_found():
    pages = {case.id.rpartition("-")[0] for case in documented()}
    assert pages >= {"docs/guides/udp.md", "docs/guides/ip-link.md", "--help"}


@pytest.mark.parametrize(
    "words",
    [
        "--bit-rate 4M --deadline-ms 100",
        "--bit-rate 20M --deadline-ms 40 --path-mtu 1280",
        "--bit-rate 1M --deadline-ms 300 --scheme sliding --rate 19/20",
        "1 1 1 1 60 --slot-period 0.005",
    ],
)
def test_a_node_warns_of_a_plan_that_is_worse_than_none_and_names_a_better(words):
    coded, uncoded = losses([f"relay {words}"], 0.05)
    assert coded > uncoded
    with Node(f"relay {words}", listen_port=0) as running:
        running.wait_for("is up")
    assert "loses more than no coding" in running.output
    stated = float(re.search(r"about \S+ or (\S+)% of datagrams", running.output)[1]) / 100
    assert coded / 2 < stated < 2 * coded
    (better,) = COMMAND.findall(running.output)
    for hop_loss in 0.01, 0.05:
        coded, uncoded = losses([better], hop_loss)
        assert coded < uncoded / 2
    with Node(better, listen_port=0) as running:
        running.wait_for("is up")
    assert "warning" not in running.output


@pytest.mark.parametrize(
    "words, said",
    [
        ("", "hop 2: an outage of 30 ms (3 frames in a row), or 1 lost in any 7 (14.3%)"),
        ("--bit-rate 4M --deadline-ms 100", "hop 1: an outage of 3.45 ms"),
        ("--scheme end-to-end 1 4 8 --slot-period 0", "all hops together: 4 frames in a row, or"),
    ],
)
def test_a_node_says_what_its_plan_survives(words, said):
    with Node(f"destination {words}", listen_port=0) as running:
        running.wait_for("is up")
    assert f"Survives on {said}" in running.output
