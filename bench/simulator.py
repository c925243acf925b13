# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of the simulator, the trace reader and `fit`: ./run python bench/simulator.py"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio import relaystream as rs
from gnuradio.relaystream.resources import EXAMPLES
from gnuradio.relaystream.simulation import simulate_all

TRACE_SLOTS = 10_000_000


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The shortest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def simulator() -> None:
    print("Simulator, million slots a second (best of 3)")
    paper, large = rs.design(1, 2, 1, 3, 8), rs.design(2, 5, 3, 4, 20)
    bursty = "gilbert-elliott:p=0.02,r=0.4"
    for name, plan, slots in (("the paper's example", paper, 2e6), (f"k = {large.k}", large, 2e5)):
        for channel in ("none", bursty, "dcsw:worst_case=1"):
            took = seconds(partial(rs.simulate, plan, channel, channel, slots), 3)
            print(f"  {name:20} {channel:30} {slots / took / 1e6:5.2f}")
    took = seconds(partial(simulate_all, [(paper, bursty, bursty)] * 4, 1_000_000), 3)
    print(f"  {'4 runs on all cores':20} {bursty:30} {4 / took:5.2f}")


def traces() -> None:
    print(f"Trace reader, seconds for {TRACE_SLOTS:,} slots")
    lost = rs.channels.GilbertElliott(0.02, 0.4).pattern(TRACE_SLOTS)
    lost[[0, -1]] = 0
    flags, arrived = lost.tolist(), np.flatnonzero(lost == 0).tolist()
    forms: dict[str, tuple[str, Iterable[str]]] = {
        "0 and 1 by line": ("", (f"{x}\n" for x in flags)),
        "0 and 1 in a row": ("", (f"{x}," for x in flags)),
        "0 and 1 run together": ("", map(str, flags)),
        "CSV, three columns": (
            "slot,rssi,ok\n",
            (f"{i},-71,{1 - x}\n" for i, x in enumerate(flags)),
        ),
        "sequence numbers": ("", (f"{n}\n" for n in arrived)),
        "CSV, 16-bit numbers": ("time,seq\n", (f"{n / 100},{n % 65536}\n" for n in arrived)),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace"
        for name, (header, lines) in forms.items():
            path.write_text(header + "".join(lines))
            start = time.perf_counter()
            pattern = rs.read_trace(path)
            print(f"  {name:22} {time.perf_counter() - start:5.1f}")
            if not np.array_equal(pattern, lost):
                sys.exit("that trace was misread")


def fit(paths: list[str]) -> None:
    print("relaystream fit at a rate of at least 1/2, seconds for the whole command")
    for options in ("-T 12", "-T 12 --scheme all", "-T 20"):
        command = ["relaystream", "fit", *paths, *options.split()]
        took = seconds(partial(subprocess.run, command, check=True, capture_output=True))
        print(f"  {options:18} {took:5.1f}", flush=True)


def main() -> None:
    shipped = [str(EXAMPLES / "traces" / f"radio_hop{hop}.txt") for hop in (1, 2)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("simulator", "traces", "fit"))
    parser.add_argument("--traces", nargs=2, default=shipped, help="the two traces to fit")
    args = parser.parse_args()
    parts: dict[str, Callable[[], None]] = {
        "simulator": simulator,
        "traces": traces,
        "fit": partial(fit, args.traces),
    }
    for name, part in parts.items():
        if args.only in (None, name):
            part()


if __name__ == "__main__":
    main()
