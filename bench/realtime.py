# SPDX-License-Identifier: GPL-3.0-or-later
"""Latency on the wall clock through the three UDP examples, with the relay's clock on and off.

This process is the application at both ends and the network of both hops. It sends a datagram in
19 slots of 20, and drops each hop's frames in silence, in that hop's worst admissible pattern.
Latency ends when the application reads the datagram from the destination. It is given from two
starts:

  from the slot   the source's frame of that message reaches this process. The deadline T counts
                  from here.
  from the send   the application sends the datagram. This adds its wait for the source's next slot.

With no spare slots (--run 5000), each slot that a datagram misses stays in the source's queue for
good, and adds to every later latency from the send.

A core that sleeps can take longer than a slot to wake, above all in a virtual machine, so the first
line shows how late a bare timer is here. --awake runs a loop of the lowest priority on each core,
as turning off the processor's sleep states would.
"""

import argparse
import contextlib
import gc
import os
import select
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from gnuradio import relaystream as rs
from gnuradio.relaystream import resources
from gnuradio.relaystream.companion import flowgraphs

NODES = ("source", "relay", "destination")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from example_support import bound_socket, free_ports  # noqa: E402

LOOPBACK = "127.0.0.1"
PAYLOAD_SIZE = 200
# A payload's first bytes lie within one symbol, so they show which frame carries it.
MARK_SIZE = 8
SILENCE = 1.0  # Seconds without a datagram that end a run.


@dataclass
class Times:
    """When each message passed each point, by its number."""

    sent: list[float] = field(default_factory=list)
    framed: list[float] = field(default_factory=list)
    received: dict[int, float] = field(default_factory=dict)
    frames_dropped: list[int] = field(default_factory=lambda: [0, 0])


@contextlib.contextmanager
def running(script: Path, send_port: int, options: list[str]) -> Iterator[int]:
    """Run one node, and give the port that it listens on."""
    (port,) = free_ports(1)
    command = [sys.executable, str(script), f"--listen-port={port}", f"--send-port={send_port}"]
    with subprocess.Popen([*command, "--report=0", *options], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout is not None
            if not any(b"is up" in line for line in process.stdout):
                raise RuntimeError(f"{script.name} did not start")
            yield port
        finally:
            process.terminate()
            for line in process.communicate()[0].decode().splitlines():
                if "late=" in line:
                    print(" ", line.split("] ")[-1])


@contextlib.contextmanager
def cores_awake() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for core in os.sched_getaffinity(0):
            loop = f"import os\nwhile os.getppid() == {os.getpid()}: pass"
            process = stack.enter_context(subprocess.Popen([sys.executable, "-c", loop]))
            stack.callback(process.kill)
            os.sched_setaffinity(process.pid, {core})
            os.sched_setscheduler(process.pid, os.SCHED_IDLE, os.sched_param(0))
        yield


def report_timer(period: float, count: int = 2000) -> None:
    start, lateness = time.monotonic(), []
    for due in start + period * np.arange(1, count + 1):
        time.sleep(max(0.0, due - time.monotonic()))
        lateness.append((time.monotonic() - due) / period)
    figures = np.percentile(lateness, [99, 99.9, 100])
    print(
        "A bare timer is late by {:.2f} slots at 99%, {:.2f} at 99.9%, {:.2f} at most".format(
            *figures
        )
    )


def exchange(
    plan: rs.Plan, taps: list[socket.socket], ports: list[int], args: argparse.Namespace
) -> Times:
    """Send the messages. Node i listens on ports[i] and sends to taps[i]."""
    count = args.messages
    rng = np.random.default_rng(0)
    payloads = [rng.bytes(PAYLOAD_SIZE) for _ in range(count)]
    numbers = {payload: number for number, payload in enumerate(payloads)}
    models = [
        rs.channels.Dcsw(hop.a, hop.b, hop.window, seed=seed, worst_case=True)
        for seed, hop in enumerate(plan.hops)
    ]
    times = Times()
    start = time.monotonic()
    while True:
        sending = len(times.sent) < count
        slot = len(times.sent) + len(times.sent) // args.run
        wait = start + slot * args.slot_period - time.monotonic() if sending else SILENCE
        if wait <= 0:
            times.sent.append(time.monotonic())
            taps[2].sendto(payloads[len(times.sent) - 1], (LOOPBACK, ports[0]))
            continue
        ready, _, _ = select.select(taps, [], [], wait)
        if not ready and not sending:
            return times
        for tap in ready:
            data, now, node = tap.recv(65535), time.monotonic(), taps.index(tap)
            if node == 2:
                if data not in numbers or numbers[data] in times.received:
                    raise RuntimeError("the destination delivered a wrong or repeated message")
                times.received[numbers[data]] = now
                continue
            if models[node].pattern(1)[0]:
                times.frames_dropped[node] += 1
            else:
                tap.sendto(data, (LOOPBACK, ports[node + 1]))
            framed = len(times.framed)
            if node == 0 and framed < count and payloads[framed][:MARK_SIZE] in data:
                times.framed.append(now)


def measure(plan: rs.Plan, scripts: list[Path], args: argparse.Namespace, clock: bool) -> Times:
    paced, grace = f"--slot-period={args.slot_period}", f"--grace={args.grace}"
    options = [[paced], [paced if clock else "--slot-period=0", grace], [paced, grace]]
    with contextlib.ExitStack() as stack:
        taps = [stack.enter_context(bound_socket()) for _ in NODES]
        ports = [
            stack.enter_context(running(script, tap.getsockname()[1], node_options))
            for script, tap, node_options in zip(scripts, taps, options, strict=True)
        ]
        return exchange(plan, taps, ports, args)


def report(times: Times, deadline: int, period: float) -> None:
    count = len(times.sent)
    print(f"  delivered {len(times.received):,} of {count:,}; frames dropped: ", end="")
    print("{:,} on hop 1, {:,} on hop 2".format(*times.frames_dropped))
    if lost := sorted(set(range(count)) - set(times.received)):
        print("  first lost:", *lost[:10])
    print(f"  {'latency in slots':18} median   99%  99.9%   most   within T + 1")
    for name, starts in (("from the slot", times.framed), ("from the send", times.sent)):
        slots = np.array([end - starts[number] for number, end in times.received.items()]) / period
        if len(slots):
            figures = "".join(f"{each:7.2f}" for each in np.percentile(slots, [50, 99, 99.9, 100]))
            print(f"  {name:17}{figures}   {np.sum(slots <= deadline + 1) / count:12.2%}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--messages", type=int, default=5000)
    parser.add_argument("--run", type=int, default=19, help="messages between two spare slots")
    parser.add_argument("--slot-period", type=float, default=0.01, help="in seconds")
    parser.add_argument("--grace", type=float, default=2.0, help="of both receivers")
    parser.add_argument("--awake", action="store_true", help="keep every core from sleeping")
    args = parser.parse_args()

    plan = rs.design(a1=1, b1=2, a2=1, b2=3, T=8)  # The examples' default.
    print(f"T = {plan.T}, slots of {args.slot_period * 1e3:g} ms, grace {args.grace:g}")
    awake = cores_awake() if args.awake else contextlib.nullcontext()
    with tempfile.TemporaryDirectory() as directory, awake:
        report_timer(args.slot_period)
        scripts = [
            flowgraphs.compile_grc(resources.EXAMPLES / f"udp/udp_{node}.grc", Path(directory))
            for node in NODES
        ]
        gc.disable()  # A collection here would be charged to the nodes.
        for clock in (True, False):
            print(f"Relay's clock {'on' if clock else 'off'}", flush=True)
            report(measure(plan, scripts, args, clock), plan.T, args.slot_period)


if __name__ == "__main__":
    main()
