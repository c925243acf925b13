# SPDX-License-Identifier: GPL-3.0-or-later
"""Three `relaystream node` processes against SRT, through the same two delayed, lossy hops.

All is measured from outside, on loopback. A cell gives the datagrams that were lost or over 100 ms
late, the bytes on a hop over the plain traffic's, and the median delay beyond the hops' own.
All that SRT delivers counts as on time. docs/explanation/against-srt.md has the method.
"""

import argparse
import gc
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio.relaystream.simulation.links import IP_HEADERS, traffic
from hops import HOST, ROLES, Address, Emulator, Hop, start

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from adaptive_links import BUDGET, DEADLINE, ROWS
from example_support import free_ports, running_nodes

LINKS = list(ROWS)[:7]
SRT_LATENCY = 80  # ms in all. SRT delivers some milliseconds after it.
TAIL = 0.5  # seconds of uncounted traffic at the end, which reveals the last losses
STALL = 30  # ms of lateness in the emulator, beyond which the machine has spoilt a run
GREETING = b"hello"


def nodes(emulator: Emulator, ports: list[int], hops: list[Hop], out: int) -> list[Any]:
    scripts = [f"{role} --deadline-ms {1e3 * DEADLINE:g}" for role in ROLES]
    sends = [hops[0].address[1], hops[1].address[1], out]
    return emulator.enter_context(running_nodes(scripts, ports, sends, report=0))


def srt(emulator: Emulator, ports: list[int], hops: list[Hop], out: int, relay: bool) -> None:
    def uri(port: int, mode: str) -> str:
        latency = SRT_LATENCY // 2 if relay else SRT_LATENCY
        return f"srt://{HOST}:{port}?mode={mode}&adapter={HOST}&latency={latency}"

    chain = [f"udp://{HOST}:{ports[0]}?rcvbuf={1 << 22}", uri(hops[0].address[1], "caller")]
    if relay:
        chain += [uri(ports[1], "listener"), uri(hops[1].address[1], "caller")]
    chain += [uri(ports[2], "listener"), f"udp://{HOST}:{out}"]
    for ends in zip(chain[::2], chain[1::2], strict=True):
        start(emulator, "srt-live-transmit", "-q", "-loglevel:fatal", *ends)


RIVALS = ("relaystream", "SRT, end to end", "SRT, each hop")


def payload(number: int, size: int) -> bytes:
    return number.to_bytes(4, "big") * (size // 4)


def race(name: str, rival: str, seconds: float, seed: int) -> dict[str, Any]:
    gc.disable()  # A collection would make the hops late.
    row, ports = ROWS[name], free_ports(3)
    arrivals: dict[bytes, float] = {}

    def take(now: float, datagram: bytes, _: Address) -> None:
        arrivals.setdefault(datagram, now)

    with Emulator() as emulator:
        inlet, outlet = (emulator.listen(take) for _ in range(2))
        second = Hop(emulator, row.link, (seed, 2), (HOST, ports[2]))
        middle = second.address if rival == "SRT, end to end" else (HOST, ports[1])
        hops = [Hop(emulator, row.link, (seed, 1), middle), second]
        running = []
        if rival == "relaystream":
            running = nodes(emulator, ports, hops, outlet.getsockname()[1])
        else:
            srt(emulator, ports, hops, outlet.getsockname()[1], relay=rival == "SRT, each hop")
        for _ in range(200):
            inlet.sendto(GREETING, (HOST, ports[0]))
            emulator.run(0.1)
            if arrivals:
                break
        else:
            raise OSError(f"nothing came through {rival} in 20 seconds")

        begin = time.time() + 2  # by when the runs beside this one have started too
        for hop in hops:
            hop.begin(begin, seconds)
        offered = traffic(row.traffic, seconds + TAIL)
        sent = {payload(number, size): at for number, (at, size) in enumerate(offered)}
        for datagram, at in sent.items():
            emulator.send_at(begin + at, inlet, datagram, (HOST, ports[0]))
        emulator.lateness.clear()
        emulator.run(begin + seconds + TAIL - time.time())
        counters = [node.stop() for node in running]

    if arrivals.keys() - sent.keys() - {GREETING}:
        raise OSError(f"{rival} delivered a datagram that was never sent")
    counted = {datagram: begin + at for datagram, at in sent.items() if at < seconds}
    delays = np.array([arrivals.get(datagram, np.inf) - at for datagram, at in counted.items()])
    delays -= 2 * row.link.delay
    plain = sum(len(datagram) + IP_HEADERS for datagram in counted)
    return {
        "link": name,
        "rival": rival,
        "sent": len(counted),
        "missed": int(np.sum(delays > BUDGET if rival == "relaystream" else np.isinf(delays))),
        "late": int(np.sum(np.isfinite(delays) & (delays > BUDGET))),
        "bytes": round(sum(hop.bytes for hop in hops) / len(hops) / plain, 4),
        "median_ms": round(1e3 * np.median(delays[np.isfinite(delays)]), 2),
        "emulator_late_ms": [round(each, 2) for each in emulator.late_ms()],
        "counters": counters,
    }


def race_unstalled(name: str, rival: str, args: argparse.Namespace) -> dict[str, Any]:
    for tries in range(1, args.tries + 1):
        run = race(name, rival, args.seconds, args.seed) | {"tries": tries}
        if run["emulator_late_ms"][-1] <= STALL:
            break
    return run


def cell(run: dict[str, Any]) -> str:
    lost = f"{run['missed'] / run['sent']:.2%}" if run["missed"] else "0"
    stalled = " (stalled)" if run["emulator_late_ms"][-1] > STALL else ""
    return f"{lost}, {run['bytes']:.2f}, {run['median_ms']:.1f} ms{stalled}"


def enter_own_network() -> None:
    """Start again in a network namespace: SRT binds its output to every interface."""
    if os.environ.get("RELAYSTREAM_OWN_NETWORK"):
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        return
    user = ["--map-root-user"] if os.geteuid() else []
    command = ["unshare", "--net", *user, sys.executable, *sys.argv]
    os.execvpe("unshare", command, os.environ | {"RELAYSTREAM_OWN_NETWORK": "1"})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=40, help="the length of each run")
    parser.add_argument("--jobs", type=int, default=7, help="runs at once")
    parser.add_argument("--tries", type=int, choices=range(1, 10), default=3, help="if it stalls")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--links", nargs="+", choices=LINKS, default=LINKS, metavar="NAME")
    parser.add_argument("--rivals", nargs="+", choices=RIVALS, default=RIVALS, metavar="NAME")
    parser.add_argument("--save", type=Path, help="a JSON file for docs/figures/against_srt.py")
    args = parser.parse_args()
    if not shutil.which("srt-live-transmit"):
        sys.exit("this benchmark needs SRT: apt-get install srt-tools")
    enter_own_network()
    runs = []
    with ProcessPoolExecutor(args.jobs) as pool:
        rows = {
            name: [pool.submit(race_unstalled, name, rival, args) for rival in args.rivals]
            for name in args.links
        }
        print("| Each hop |", " | ".join(args.rivals), "|")
        for name, futures in rows.items():
            row = [future.result() for future in futures]
            print(f"| {name} |", " | ".join(map(cell, row)), "|", flush=True)
            runs += row
    for rival in args.rivals:
        late = sum(run["late"] for run in runs if run["rival"] == rival)
        print(f"Delivered over 100 ms late by {rival}: {late}")
    worst = np.max([run["emulator_late_ms"] for run in runs], axis=0)
    print("The emulator's lateness in ms, at worst: median {}, 99% {}, most {}".format(*worst))
    print(f"Runs made again after a stall: {sum(run['tries'] > 1 for run in runs)}")
    print(f"Load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    if args.save:
        args.save.write_text(json.dumps(runs, indent=1))


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
