# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds and runs the native checks: the fuzzers, the soak and the thread stress."""

import argparse
import fcntl
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from gnuradio import relaystream as rs

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SANITIZERS = {"asan": "address,undefined,fuzzer-no-link", "tsan": "thread"}
PAPER = (1, 2, 1, 3, 8)
LAYERED = (2, 5, 3, 4, 20)  # k = 31, with MDS and diagonal layers
SLIDING = rs.design_sliding("2/3", 12, 8)
END_TO_END = rs.design_end_to_end(2, 4, 9)
SOAK_PLANS = [PAPER, LAYERED, SLIDING, END_TO_END]


def build(program, sanitizer=None):
    folder = ROOT / "build" / (sanitizer or "")
    with open(ROOT / "build" / f"{sanitizer or 'native'}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        steps = [["cmake", "--build", folder, "--target", program]]
        if not (folder / "build.ninja").exists():
            options = [
                "-DCMAKE_CXX_COMPILER=clang++",
                "-DCMAKE_CXX_FLAGS_RELEASE=-O1",
                "-DRELAYSTREAM_WERROR=ON",
                f"-DRELAYSTREAM_SANITIZE={SANITIZERS[sanitizer]}",
            ]
            steps.insert(0, ["cmake", "-S", ROOT, "-B", folder, "-G", "Ninja", *options])
        for step in steps:
            result = subprocess.run(step, capture_output=True, text=True)
            if result.returncode:
                raise RuntimeError(result.stdout + result.stderr)
    return folder / "tests" / "native" / program


def as_numbers(value):
    """Nested sequences as support.h reads them: a list's length, then its items."""
    if isinstance(value, int):
        return str(value)
    items = [len(value), *value] if isinstance(value, list) else value
    return " ".join(map(as_numbers, items))


def describe(plan):
    def layer(one):
        return list(one.symbols), list(one.placement), [list(row) for row in one.parity]

    plan = rs.design(*plan) if isinstance(plan, tuple) else plan
    if isinstance(plan, rs.EndToEndPlan):
        code = plan.patch_window, plan.b, [*map(list, plan.parities)]
        return plan.T, plan.fingerprint, plan.k, code
    hops = tuple((hop.a, hop.b, [*map(layer, hop.layers)]) for hop in plan.hops)
    return plan.T, plan.fingerprint, 0, list(plan.delay_profile), hops


def run(command, plans, variables=None, **options):
    environment = {
        **os.environ,
        **(variables or {}),
        "RELAYSTREAM_PLANS": as_numbers([*map(describe, plans)]),
        "TSAN_OPTIONS": f"suppressions={HERE / 'tsan.supp'}",
    }
    return subprocess.run([*map(str, command)], env=environment, text=True, **options)


def fuzz(target, *flags, **options):
    plans = [PAPER, LAYERED, (2, 3, 1, 2, 7), (1, 1, 1, 1, 2), (1, 3, 2, 2, 9, "message-wise")]
    plans += [SLIDING, END_TO_END, rs.design_sliding("1/3", 2), rs.design_sliding("3/4", 20, 5, 9)]
    program = build(f"fuzz_{target}", "asan")
    crashes = f"-artifact_prefix={program.parent}/"
    return run(
        [program, "-max_len=1024", "-len_control=0", "-timeout=60", crashes, *flags],
        plans,
        **options,
    )


def soak(slots, **options):
    return run([build("soak"), slots], SOAK_PLANS, **options)


def soak_adaptive(datagrams, **options):
    return run([build("soak_adaptive"), datagrams], [], **options)


def threads(rounds, **options):
    with tempfile.TemporaryDirectory() as folder:
        return run([build("threads", "tsan"), rounds, folder], [PAPER], **options)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    fuzzer = commands.add_parser("fuzz")
    fuzzer.add_argument(
        "target", choices=["frames", "nodes", "packing", "packets", "reports", "unseal"]
    )
    fuzzer.add_argument("--seconds", type=int, default=600)
    fuzzer.add_argument("inputs", nargs="*", help="saved crashes to run again, or a corpus folder")
    commands.add_parser("soak").add_argument("--slots", type=int, default=100_000_000)
    commands.add_parser("soak-adaptive").add_argument("--datagrams", type=int, default=20_000_000)
    commands.add_parser("threads").add_argument("--rounds", type=int, default=200)
    args = parser.parse_args()
    if args.command == "fuzz":
        return fuzz(args.target, f"-max_total_time={args.seconds}", *args.inputs).returncode
    if args.command == "soak-adaptive":
        return soak_adaptive(args.datagrams).returncode
    return (soak(args.slots) if args.command == "soak" else threads(args.rounds)).returncode


if __name__ == "__main__":
    sys.exit(main())
