# SPDX-License-Identifier: GPL-3.0-or-later
"""TCP's throughput through the IP link, with and without coding. Run it as root.

Both runs use the flowgraphs of examples/ip between three network namespaces; the uncoded one has
the coding blocks cut out. Each of the four hops loses frames independently and is limited to the
same bit rate, so the code pays for its parities. This process delays all that leaves the relay.
"""

import argparse
import contextlib
import queue
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from gnuradio.relaystream.resources import EXAMPLES

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
import namespace_support as spaces  # noqa: E402
from example_support import grcc, read_grc, write_grc  # noqa: E402

CODING = ("source_encoder", "relay_recoder", "destination_decoder")
Scripts = dict[str, Path]


def without_coding(path: Path, directory: Path) -> Path:
    """Write a copy of a flowgraph whose wires go round its coding blocks."""
    graph = read_grc(path)
    cut = {block["name"] for block in graph["blocks"] if block["id"].endswith(CODING)}
    graph["blocks"] = [block for block in graph["blocks"] if block["name"] not in cut]
    onward = {wire[0]: wire[2:] for wire in graph["connections"] if wire[0] in cut}
    kept = [wire for wire in graph["connections"] if wire[0] not in cut]
    graph["connections"] = [wire[:2] + onward.get(wire[2], wire[2:]) for wire in kept]
    return write_grc(graph, directory)


@contextlib.contextmanager
def delay_line(namespace: str, target: tuple[str, int], seconds: float) -> Iterator[int]:
    """Yield a loopback port in the namespace whose datagrams go on to the target after a delay."""
    with spaces.inside(namespace):
        inlet, outlet = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
    inlet.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    inlet.bind(("127.0.0.1", 0))
    waiting: queue.SimpleQueue[tuple[float, bytes] | None] = queue.SimpleQueue()

    def take() -> None:
        while frame := inlet.recv(65535):
            waiting.put((time.monotonic() + seconds, frame))
        waiting.put(None)

    def give() -> None:
        for due, frame in iter(waiting.get, None):
            time.sleep(max(0.0, due - time.monotonic()))
            outlet.sendto(frame, target)

    threads = [threading.Thread(target=job, daemon=True) for job in (take, give)]
    for thread in threads:
        thread.start()
    with inlet, outlet:
        try:
            yield inlet.getsockname()[1]
        finally:
            outlet.sendto(b"", inlet.getsockname())
            for thread in threads:
                thread.join(5)


def measure(scripts: Scripts, loss: float, args: argparse.Namespace) -> Iterator[str]:
    """Yield a table cell for each congestion control, all on one fresh link."""
    with spaces.network() as names, contextlib.ExitStack() as stack:
        spaces.run("ip", "-n", names["relay"], "link", "set", "lo", "up")
        detours: dict[str, object] = {}
        for number, (end, (address, _)) in enumerate(spaces.WIRES.items()):
            for role, device in ((end, "wire"), ("relay", f"to-{end}")):
                limit = f"root tbf rate {args.mbits}mbit burst 3000 latency 100ms"
                spaces.run(*f"tc -n {names[role]} qdisc add dev {device} {limit}".split())
            line = delay_line(names["relay"], (address, 7200 + number), args.round_trip / 2000)
            detours |= {f"{end}_host": "127.0.0.1", f"{end}_port": stack.enter_context(line)}
        stack.enter_context(spaces.ip_link(names, scripts, detours, loss=loss))
        for control in args.congestion:
            totals = spaces.iperf3(names, "--time", str(args.seconds), "--congestion", control)
            rate = totals["sum_received"]["bits_per_second"] / 1e6
            yield f"{rate:.2f} ({totals['sum_sent']['retransmits']})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loss", type=float, nargs="+", default=[0, 0.05], help="on each hop")
    parser.add_argument("--mbits", type=float, default=10, help="each hop's bit rate")
    parser.add_argument("--round-trip", type=float, default=40, help="added delay, in ms")
    parser.add_argument("--seconds", type=int, default=10, help="the length of each transfer")
    parser.add_argument("--congestion", nargs="+", default=["cubic", "bbr"], help="TCP's controls")
    args = parser.parse_args()
    paths = sorted(EXAMPLES.glob("ip/*.grc"))
    with tempfile.TemporaryDirectory() as coded, tempfile.TemporaryDirectory() as plain:
        links = {
            "Uncoded": grcc([without_coding(path, Path(plain)) for path in paths], Path(plain)),
            "Coded": grcc(paths, Path(coded)),
        }
        print("Mbit/s received (segments sent again)\n")
        print("| Loss on each hop | Link |", " | ".join(args.congestion), "|")
        for loss in args.loss:
            for name, scripts in links.items():
                cells = " | ".join(measure(scripts, loss, args))
                print(f"| {loss:.0%} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    try:
        main()
    except (spaces.Unavailable, OSError) as error:
        sys.exit(str(error))
