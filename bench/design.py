# SPDX-License-Identifier: GPL-3.0-or-later
"""Time design() on seeded samples of parameter sets: ./run python bench/design.py

Every cache is emptied before each design. Times are processor time.
"""

import argparse
import random
import statistics
import subprocess
import sys
import time

from gnuradio import relaystream as rs
from gnuradio.relaystream.codes.layers import diagonal
from gnuradio.relaystream.codes.split_deadline import schemes

# name: the most for a and for b, the range of T, and max_symbols
RANGES = {
    "T = 12": (6, 6, (12, 12), None),
    "T <= 32": (31, 31, (2, 32), None),
    "T <= 100, b <= 10": (10, 10, (33, 100), None),
    "T <= 100, any a and b": (99, 99, (33, 100), None),
    "T <= 100, a <= 4, any b": (4, 99, (33, 100), None),
    "the same, max_symbols=255": (4, 99, (33, 100), 255),
}
FIRST_USE = """
import time
from gnuradio import relaystream as rs
start = time.process_time()
rs.design(2, 5, 3, 4, 20)
print(time.process_time() - start)
"""


def sample(rng, most_a, most_b, deadlines):
    while True:
        b1, b2, T = rng.randint(1, most_b), rng.randint(1, most_b), rng.randint(*deadlines)
        if b1 + b2 <= T:
            return rng.randint(1, min(b1, most_a)), b1, rng.randint(1, min(b2, most_a)), b2, T


def timed(*arguments):
    start = time.process_time()
    plan = rs.design(*arguments)
    return time.process_time() - start, plan


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=100, help="for each range (default: 100)")
    parser.add_argument("--scheme", default="layered", choices=["layered", "message-wise"])
    args = parser.parse_args()
    print(f"{'range':27}{'median':>10}{'slowest':>10}  {'which was':24}share of bound: mean, worst")
    for name, (*limits, max_symbols) in RANGES.items():
        rng, times, shares = random.Random(1), [], []
        for _ in range(args.sets):
            network = sample(rng, *limits)
            schemes._construct.cache_clear()
            diagonal.parity.cache_clear()
            seconds, plan = timed(*network, args.scheme, max_symbols)
            times.append((seconds, network))
            shares.append(float(plan.rate / plan.bound))
        median, (slowest, which) = statistics.median(t for t, _ in times), max(times)
        print(
            f"{name:27}{median * 1e3:7.1f} ms{slowest * 1e3:7.0f} ms  {which!s:24}"
            f"{statistics.fmean(shares):.1%}, {min(shares):.1%}",
            flush=True,
        )
    first = float(subprocess.check_output([sys.executable, "-c", FIRST_USE]))
    print(f"first design in a process, imports included: {first * 1e3:.0f} ms")
    again = statistics.fmean(timed(*network, args.scheme, max_symbols)[0] for _ in range(1000))
    print(f"the same design again, as at each edit in GRC: {again * 1e6:.0f} us")


if __name__ == "__main__":
    main()
