# SPDX-License-Identifier: GPL-3.0-or-later
"""How a command is told its plan: five numbers, the same by name, or a plan file."""

from __future__ import annotations

import argparse
import re

from ..codes import SCHEMES, Plan, design

_NAMES = ("a1", "b1", "a2", "b2", "T")
_HELP = (
    "hop 1 erases up to this many frames anywhere in a window",
    "or a burst of up to this many",
    "as --a1, for hop 2",
    "as --b1, for hop 2",
    "the deadline, in slots",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the plan")
    group.add_argument(
        "plan", nargs="*", metavar="PLAN", help="five numbers, a1 b1 a2 b2 T, or a plan file"
    )
    for name, text in zip(_NAMES, _HELP, strict=True):
        flags = ("-T", "--T") if name == "T" else (f"--{name}",)
        group.add_argument(*flags, type=int, metavar="N", help=text)
    group.add_argument("--scheme", choices=list(SCHEMES), help="(default: layered)")
    group.add_argument(
        "--max-symbols", type=int, metavar="K", help="limit k (default: the larger of 32 and T)"
    )


def names_a_file(args: argparse.Namespace) -> bool:
    return len(args.plan) == 1 and not re.fullmatch(r"[-\d\s,()]+", args.plan[0])


def chosen_plan(args: argparse.Namespace) -> Plan:
    named = [getattr(args, name) for name in _NAMES]
    if names_a_file(args):
        if any(value is not None for value in (*named, args.scheme, args.max_symbols)):
            raise ValueError("a plan file is complete: give no numbers or scheme with it")
        return Plan.load(args.plan[0])
    # Commas and brackets are let through, so that "(1, 2, 1, 3, 8)" can be pasted from the paper.
    words = re.findall(r"[^\s,()]+", " ".join(args.plan))
    missing = [name for name, value in zip(_NAMES, named, strict=True) if value is None]
    if len(words) != len(missing) or not all(re.fullmatch(r"-?\d+", word) for word in words):
        given = f"; got {' '.join(words)}" if words else ""
        if not missing:
            raise ValueError(f"all five numbers are already given by name{given}")
        wanted = "a plan file, or " if len(missing) == len(_NAMES) else ""
        raise ValueError(f"give {wanted}a whole number for each of {' '.join(missing)}{given}")
    rest = map(int, words)
    a1, b1, a2, b2, T = (next(rest) if value is None else value for value in named)
    return design(a1, b1, a2, b2, T, args.scheme or "layered", args.max_symbols)


def title(plan: Plan) -> str:
    first, second = plan.hops
    return (
        f"{plan.scheme} plan for a1={first.a} b1={first.b} a2={second.a} b2={second.b} "
        f"T={plan.T} (fingerprint {plan.fingerprint:08x})"
    )
