# SPDX-License-Identifier: GPL-3.0-or-later
"""How every command reads trace files, and tells what it found in them."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ._results import percent, table

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ..traces import BurstStatistics, LoadedTrace

_NAMES = ("form", "column", "one_means", "wrap", "max_jump", "stream", "regex")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `load` reads."""
    group = parser.add_argument_group(
        "reading trace files",
        "Each is found from the file unless given. Given once, it holds for every hop; or give "
        "it once for each hop, in order. --column, --stream and --regex may be '' for a hop.",
    )
    group.add_argument(
        "--one-means",
        action="append",
        choices=("lost", "received"),
        help="what a 1 stands for (default: what the header says, else lost)",
    )
    group.add_argument(
        "--column", action="append", help="a column's name, its number from 1, or 'all'"
    )
    group.add_argument(
        "--form",
        action="append",
        choices=("flags", "sequence", "times"),
        help="a 0 or 1 for each slot, the received sequence numbers, or rows placed by their times",
    )
    group.add_argument(
        "--wrap",
        action="append",
        type=int,
        metavar="N",
        help="the sequence counter has N values, such as 65536; 0 if it never wraps",
    )
    group.add_argument(
        "--max-jump",
        action="append",
        type=int,
        metavar="N",
        help="believe steps of up to N between sequence numbers (default: 10000)",
    )
    group.add_argument(
        "--stream",
        action="append",
        help="one of several streams or runs: its label or its number from 1",
    )
    group.add_argument(
        "--regex",
        action="append",
        help="read any text: this matches each arrival's line, and its first group is the "
        r"sequence number, as in 'seq=(\d+)'",
    )


def load(path: str, args: argparse.Namespace, hop: int, hops: int = 2) -> NDArray[np.uint8]:
    """Read the trace of one hop, counted from 1, and say on standard error how it was read."""
    return read(path, args, hop, hops).pattern


def read(path: str, args: argparse.Namespace, hop: int, hops: int) -> LoadedTrace:
    """Like `load`, but returns all that was read."""
    trace = read_quietly(path, args, hop, hops)
    spacing = f"; a packet every {1000 * trace.spacing:.4g} ms" if trace.spacing else ""
    print(f"hop {hop}: {path}: {trace.description}{spacing}", file=sys.stderr)
    warn(path, trace)
    return trace


def warn(path: str, trace: LoadedTrace) -> None:
    """Print the reader's doubts on standard error."""
    for caution in trace.cautions:
        print(f"warning: {path}: {caution}", file=sys.stderr)


def read_quietly(path: str, args: argparse.Namespace, hop: int, hops: int) -> LoadedTrace:
    """Read the trace of one hop with its share of the options."""
    from ..traces import load_trace

    options = {}
    for name in _NAMES:
        if values := getattr(args, name):
            if len(values) not in (1, hops):
                flag = name.replace("_", "-")
                raise ValueError(f"--{flag} can be given once, or once for each hop")
            options[name] = values[(hop - 1) % len(values)]
    return load_trace(path, **{name: value for name, value in options.items() if value != ""})


def burst_table(statistics: Sequence[BurstStatistics]) -> str:
    """The bursts of each hop, under a title."""
    bursts = [["hop", "slots", "loss", "bursts", "mean", "longest", "p", "r", "length:count"]]
    for hop, each in enumerate(statistics, 1):
        lengths = [f"{length}:{count}" for length, count in each.lengths.items()]
        bursts.append(
            [
                f"{hop}",
                f"{each.slots:,}",
                percent(each.loss),
                f"{each.bursts:,}",
                f"{each.mean_burst:.2f}",
                f"{each.longest_burst}",
                f"{each.p:.3g}",
                f"{each.r:.3g}",
                " ".join(lengths[:6] + ["..."] * (len(lengths) > 6)),
            ]
        )
    return "Bursts (p and r are those of the nearest Gilbert channel)\n" + table(bursts)
