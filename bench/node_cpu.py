# SPDX-License-Identifier: GPL-3.0-or-later
"""The CPU of three `relaystream node` processes against three socat forwarders, and their top rate.

Each chain in turn carries 1,000 datagrams a second of 950 bytes on loopback. The nodes' clocks are
on. CPU is user and system time while the datagrams flow, so start-up is left out. Then the rate
doubles until a datagram is lost. This process sends and receives, and shares the cores.
"""

import argparse
import contextlib
import os
import select
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from example_support import bound_socket, free_ports, running_nodes

SIZE = 950
RATE = 1000
ROLES = ("source", "relay", "destination")
CHAINS = {
    "socat": None,
    "nodes, a datagram a slot": "--slot-period 0.0009",
    "nodes, packed": f"--bit-rate {8 * SIZE * RATE} --deadline-ms 20",
}


class Result(NamedTuple):
    lost: int
    rate: float  # at which this process managed to send
    cpu: list[float]  # of each process, in cores


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextlib.contextmanager
def chain(options: str | None, ports: list[int]) -> Iterator[list[int]]:
    """Run the nodes with these options, or socat with None, and give their process ids."""
    with contextlib.ExitStack() as stack:
        if options is not None:
            scripts = [f"{role} {options}" for role in ROLES]
            nodes = stack.enter_context(running_nodes(scripts, ports[:3], ports[1:], report=0))
            yield [node.process.pid for node in nodes]
            return
        pids = []
        for listen, send in zip(ports[:3], ports[1:], strict=True):
            ends = f"UDP4-RECV:{listen},bind=127.0.0.1", f"UDP4-SENDTO:127.0.0.1:{send}"
            process = stack.enter_context(subprocess.Popen(["socat", "-u", *ends]))
            stack.callback(process.kill)
            pids.append(process.pid)
        time.sleep(0.5)
        yield pids


def exchange(own: socket.socket, port: int, rate: int, count: int) -> tuple[int, float]:
    """Send evenly. Return how many datagrams did not come back, and the rate of sending."""
    own.setblocking(False)
    sent, seen, start = 0, set(), time.monotonic()
    last_sent = start
    while len(seen) < count:
        while sent < count and time.monotonic() >= start + sent / rate:
            own.sendto(sent.to_bytes(4, "big").ljust(SIZE, b"x"), ("127.0.0.1", port))
            sent, last_sent = sent + 1, time.monotonic()
            if sent % 32 == 0:  # Catching up must not keep it from reading.
                break
        wait = max(0.0, start + sent / rate - time.monotonic()) if sent < count else 1.0
        if not select.select([own], [], [], wait)[0] and sent == count:
            break
        with contextlib.suppress(BlockingIOError):
            while True:
                seen.add(own.recv(65535)[:4])
    return count - len(seen), count / (last_sent - start)


def measure(options: str | None, rate: int, seconds: float) -> Result:
    with bound_socket() as own:
        ports = [*free_ports(3), own.getsockname()[1]]
        with chain(options, ports) as pids:
            before = [cpu_seconds(pid) for pid in pids]
            lost, reached = exchange(own, ports[0], rate, round(rate * seconds))
            used = [cpu_seconds(pid) - old for pid, old in zip(pids, before, strict=True)]
    return Result(lost, reached, [each / seconds for each in used])


def compare(seconds: float) -> None:
    print(f"{'% of a core':26} source  relay  dest.  total  x socat  lost")
    baseline = 0.0
    for name, options in CHAINS.items():
        lost, _, cpu = measure(options, RATE, seconds)
        baseline = baseline or sum(cpu)
        shares = "".join(f"{100 * each:7.1f}" for each in (*cpu, sum(cpu)))
        print(f"{name:26}{shares}{sum(cpu) / baseline:9.2f}{lost:6}", flush=True)


def find_top_rate(seconds: float) -> None:
    def holds(rate: int) -> bool:
        result = measure(f"-T 8 --bit-rate {8 * SIZE * rate} --deadline-ms 20", rate, seconds)
        print(f"{rate:7,} a second: sent at {result.rate:,.0f}, lost {result.lost:,}", flush=True)
        return result.lost == 0 and result.rate > 0.98 * rate

    best, rate = 0, 2 * RATE
    while rate <= 64 * RATE and holds(rate):  # Beyond that, slots would be too short.
        best, rate = rate, 2 * rate
    if 0 < best < 64 * RATE and holds(best * 3 // 2):
        best = best * 3 // 2
    print(f"Highest rate that lost nothing: {best:,} a second, {8 * SIZE * best / 1e6:.0f} Mbit/s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10.0, help="for each chain's CPU")
    parser.add_argument(
        "--step", type=float, default=3.0, help="seconds at each rate; 0 skips them"
    )
    args = parser.parse_args()
    if not shutil.which("socat"):
        sys.exit("this benchmark needs socat: apt-get install socat")
    compare(args.seconds)
    if args.step:
        find_top_rate(args.step)


if __name__ == "__main__":
    main()
