# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say how to read trace files, for every command that reads them."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_NAMES = ("form", "column", "one_means", "wrap", "max_jump")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `load` reads."""
    group = parser.add_argument_group(
        "reading trace files",
        "Each is found from the file unless given. Given once, it holds for every hop; or give "
        "it once for each hop, in order.",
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
        choices=("flags", "sequence"),
        help="a 0 or 1 for each slot, or the received sequence numbers",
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


def load(path: str, args: argparse.Namespace, hop: int, hops: int = 2) -> NDArray[np.uint8]:
    """Read the trace of one hop, counted from 1, and say on standard error how it was read."""
    from ..traces import load_trace

    options = {}
    for name in _NAMES:
        if values := getattr(args, name):
            if len(values) not in (1, hops):
                flag = name.replace("_", "-")
                raise ValueError(f"--{flag} can be given once, or once for each hop")
            options[name] = values[(hop - 1) % len(values)]
    trace = load_trace(path, **options)
    print(f"hop {hop}: {path}: {trace.description}", file=sys.stderr)
    for caution in trace.cautions:
        print(f"warning: {path}: {caution}", file=sys.stderr)
    return trace.pattern
