# SPDX-License-Identifier: GPL-3.0-or-later
"""The CPU of three `relaystream node` processes against three socat forwarders, and their top rate.

Each chain in turn carries 1,000 datagrams a second of 950 bytes on loopback, in several rounds, of
which the median is shown. CPU is user and system time while the datagrams flow, so start-up is left
out. Then the rate rises until a datagram is lost. This process sends and receives, and shares the
cores. socat gets receive buffers of 4 MiB, so that a pause does not cost it datagrams.
"""

import argparse
import contextlib
import ctypes
import os
import select
import shutil
import socket
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hops import HOST, ROLES, fresh_key, start

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from example_support import bound_socket, free_ports, running_nodes

SIZE = 950
RATE = 1000
RATES = [1000 * each for each in (2, 4, 8, 12, 16, 24, 32, 48, 64, 96, 128)]
ADAPTIVE = "--deadline-ms 100"
SLOTTED = f"--bit-rate {8 * SIZE * RATE} --deadline-ms 20"
Chains = dict[str, str | None]  # the nodes' options by name, or None for socat


class Result(NamedTuple):
    lost: int
    rate: float  # at which this process managed to send
    cpu: list[float]  # of each process, in cores


def cpu_seconds(pid: int) -> float:
    """From the process's CPU clock. The ticks in /proc are too coarse."""
    clock = ctypes.c_int()
    if error := ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)):
        raise OSError(error, os.strerror(error))
    return time.clock_gettime(clock.value)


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
            ends = f"UDP4-RECV:{listen},bind={HOST},rcvbuf={1 << 22}", f"UDP4-SENDTO:{HOST}:{send}"
            pids.append(start(stack, "socat", "-u", *ends).pid)
        time.sleep(0.5)
        yield pids


def exchange(own: socket.socket, port: int, rate: int, count: int) -> tuple[int, float]:
    """Send evenly. Return how many datagrams did not come back, and the rate of sending."""
    own.setblocking(False)
    sent, seen, begin = 0, set(), time.monotonic()
    last_sent = begin
    while len(seen) < count:
        while sent < count and time.monotonic() >= begin + sent / rate:
            own.sendto(sent.to_bytes(4, "big").ljust(SIZE, b"x"), (HOST, port))
            sent, last_sent = sent + 1, time.monotonic()
            if sent % 32 == 0:  # Catching up must not keep it from reading.
                break
        wait = max(0.0, begin + sent / rate - time.monotonic()) if sent < count else 1.0
        if not select.select([own], [], [], wait)[0] and sent == count:
            break
        with contextlib.suppress(BlockingIOError):
            while True:
                seen.add(own.recv(65535)[:4])
    return count - len(seen), count / (last_sent - begin)


def measure(options: str | None, rate: int, seconds: float) -> Result:
    with bound_socket() as own:
        ports = [*free_ports(3), own.getsockname()[1]]
        with chain(options, ports) as pids:
            before = [cpu_seconds(pid) for pid in pids]
            lost, reached = exchange(own, ports[0], rate, round(rate * seconds))
            used = [cpu_seconds(pid) - old for pid, old in zip(pids, before, strict=True)]
    return Result(lost, reached, [each / seconds for each in used])


def compare(chains: Chains, seconds: float, rounds: int) -> None:
    results = [[measure(each, RATE, seconds) for each in chains.values()] for _ in range(rounds)]
    print(f"{'% of a core':20} source  relay  dest.  total  lost  x socat (range)")
    baselines = [sum(each[0].cpu) for each in results]
    for name, runs in zip(chains, zip(*results, strict=True), strict=True):
        cpu = [statistics.median(each) for each in zip(*(run.cpu for run in runs), strict=True)]
        shares = "".join(f"{100 * each:7.1f}" for each in (*cpu, sum(cpu)))
        ratios = [sum(run.cpu) / socat for run, socat in zip(runs, baselines, strict=True)]
        ratio = f"{statistics.median(ratios):9.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        print(f"{name:20}{shares}{sum(run.lost for run in runs):6}{ratio}", flush=True)


def top_rate(options: str | None, seconds: float) -> str:
    best, limit = 0, "no higher rate was tried"
    for rate in RATES:
        lost, reached, _ = measure(options, rate, seconds)
        if lost or reached < 0.98 * rate:
            limit = f"at {rate:,} it lost {lost:,}, and this process sent {reached:,.0f} a second"
            break
        best = rate
    return f"{best:,} a second, {8 * SIZE * best / 1e6:.0f} Mbit/s; {limit}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5.0, help="for each chain's CPU")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--step", type=float, default=3.0, help="seconds at each rate; 0 skips them"
    )
    args = parser.parse_args()
    if not shutil.which("socat"):
        sys.exit("this benchmark needs socat: apt-get install socat")
    with fresh_key() as key:
        chains: Chains = {
            "socat": None,
            "adaptive": ADAPTIVE,
            "adaptive with a key": f"{ADAPTIVE} --key {key}",
        }
        compare(chains | {"slotted": SLOTTED}, args.seconds, args.rounds)
        if args.step:
            print("\nThe highest rate that lost nothing")
            for name, options in chains.items():
                print(f"{name}: {top_rate(options, args.step)}", flush=True)
    print(f"Load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
