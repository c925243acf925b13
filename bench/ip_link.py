# SPDX-License-Identifier: GPL-3.0-or-later
"""TCP's throughput through an IP link, with and without coding. Run it as root.

The link runs between three network namespaces: `relaystream node --tun`, or socat for the uncoded
one. Both hops are limited to the same bit rate each way by tc, so the code pays for
what it adds. This process delays the packets, and loses them independently in both directions.
"""

import argparse
import contextlib
import gc
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from gnuradio.relaystream.simulation.links import IP_HEADERS, Link
from hops import HOST, Emulator, Hop, fresh_key, start

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
import namespace_support as spaces
from example_support import Node

PORT = 7200  # in each namespace
MTU = 1500
(A, NEAR_A), (B, NEAR_B) = spaces.WIRES.values()
Names = dict[str, str]


def start_nodes(emulator: Emulator, names: Names, hops: list[Hop], options: str) -> list[Node]:
    send = "--send-host {} --send-port {}"
    scripts = {
        "b": f"destination --tun rs0 --listen-host {B} --listen-port {PORT}",
        "relay": f"relay --listen-port {PORT} {send.format(*hops[1].address)}",
        "a": f"source --tun rs0 {send.format(*hops[0].address)}",
    }
    nodes = []
    for role, script in scripts.items():
        with spaces.inside(names[role]):
            node = Node(f"{script} {options}", report=0)
        nodes.append(emulator.enter_context(node))
    for node in nodes:
        node.wait_for("is up")
    return nodes


def start_socat(emulator: Emulator, names: Names, hops: list[Hop]) -> None:
    wires = {"a": "UDP4:{}:{}".format(*hops[0].address), "b": f"UDP4-LISTEN:{PORT},bind={B}"}
    for end, wire in wires.items():
        ip = ("ip", "-n", names[end])
        spaces.run(*ip, "tuntap", "add", "dev", "rs0", "mode", "tun")
        spaces.run(*ip, "link", "set", "rs0", "mtu", str(MTU - IP_HEADERS), "up")
        with spaces.inside(names[end]):
            start(emulator, "socat", "TUN,tun-name=rs0,iff-no-pi", wire)
        time.sleep(0.3)


@contextlib.contextmanager
def ip_link(options: str | None, loss: float, args: argparse.Namespace) -> Iterator[Names]:
    """A link through nodes with these options, or through socat with None."""
    link = Link(args.round_trip / 4e3, loss)
    with spaces.network() as names, Emulator() as emulator:
        for name in names.values():
            spaces.run("ip", "-n", name, "link", "set", "lo", "up")
        for end in spaces.WIRES:
            spaces.run("ip", "-n", names[end], "link", "delete", "rs0")  # A node makes its own.
            for role, device in ((end, "wire"), ("relay", f"to-{end}")):
                limit = f"root tbf rate {args.mbits}mbit burst 3000 latency {args.queue}ms"
                spaces.run(*f"tc -n {names[role]} qdisc add dev {device} {limit}".split())
        with spaces.inside(names["relay"]):
            second = Hop(emulator, link, (args.seed, 2), (B, PORT), (HOST, NEAR_B))
            middle = (HOST, PORT) if options else second.address
            hops = [Hop(emulator, link, (args.seed, 1), middle, (NEAR_A, HOST)), second]
        emulator.enter_context(emulator.in_background())
        nodes = []
        if options:
            nodes = start_nodes(emulator, names, hops, options)
        else:
            start_socat(emulator, names, hops)
        for end, address in spaces.TUNNEL.items():
            spaces.run("ip", "-n", names[end], "address", "add", f"{address}/24", "dev", "rs0")
        for hop in hops:
            hop.begin(time.time())
        yield names
        if args.verbose:
            for node in nodes:
                node.stop()
                print(node.output)
            print(f"Largest IP packet: {max(hop.largest for hop in hops):,} bytes")
            late = "The emulator's lateness in ms: median {:.1f}, 99% {:.1f}, most {:.1f}"
            print(late.format(*emulator.late_ms()))


def measure(options: str | None, loss: float, control: str, args: argparse.Namespace) -> str:
    with ip_link(options, loss, args) as names:
        totals = spaces.iperf3(names, "--time", str(args.seconds), "--congestion", control)
    rate = totals["sum_received"]["bits_per_second"] / 1e6
    return f"{rate:.2f} ({totals['sum_sent']['retransmits']})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loss", type=float, nargs="+", default=[0, 0.05], help="on each hop")
    parser.add_argument("--mbits", type=float, default=10, help="each hop's bit rate")
    parser.add_argument("--queue", type=int, default=100, help="each hop's queue, in ms")
    parser.add_argument("--round-trip", type=float, default=40, help="over both hops, in ms")
    parser.add_argument("--deadline-ms", type=int, default=100)
    parser.add_argument("--seconds", type=int, default=10, help="the length of each transfer")
    parser.add_argument("--congestion", nargs="+", default=["cubic", "bbr"], help="TCP's controls")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true", help="print the nodes' counters too")
    args = parser.parse_args()
    if not shutil.which("socat"):
        sys.exit("this benchmark needs socat: apt-get install socat")
    gc.disable()  # A collection would make the hops late.
    print("Mbit/s received (segments sent again)\n")
    print("| Loss on each hop | Link |", " | ".join(args.congestion), "|")
    with fresh_key() as key:
        coded = f"--deadline-ms {args.deadline_ms}"
        links = {"Uncoded": None, "Coded": coded, "Coded, with a key": f"{coded} --key {key}"}
        for loss in args.loss:
            for name, options in links.items():
                cells = " | ".join(measure(options, loss, each, args) for each in args.congestion)
                print(f"| {loss:.0%} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    try:
        main()
    except (spaces.Unavailable, OSError) as error:
        sys.exit(str(error))
