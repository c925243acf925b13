# SPDX-License-Identifier: GPL-3.0-or-later
"""Show how a loss log is read, with its bursts and its loss over time.

Example: relaystream trace ping.txt --plot loss.png --save hop1.txt
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from . import _results, _trace_options

if TYPE_CHECKING:
    from ..traces import LoadedTrace

_ROWS = 12
_BAR = 50
_MOST_RUNS = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the log to read")
    parser.add_argument("--plot", metavar="FILE", help="draw the losses (.png, .svg or .pdf)")
    parser.add_argument("--save", metavar="FILE", help="write a plain trace: a 0 or 1 a line")
    _trace_options.add_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..simulation import plots
    from ..traces import burst_statistics

    _results.check_outputs([args.save, args.plot], [args.file])
    if args.save == "-":
        raise ValueError("--save needs the name of a file")
    if args.plot:
        plots.check_format(args.plot)
    trace = _trace_options.read_quietly(args.file, args, 1, 1)
    print(f"{args.file}: " + trace.description.replace("; ", "\n  ", 1))
    if spacing := trace.spacing:
        print(f"  a packet every {float(f'{1000 * spacing:.4g}'):,g} ms")
    if len(trace.runs) > _MOST_RUNS:
        print(f"  the last {_MOST_RUNS} runs:")
    for number, each in list(enumerate(trace.runs, 1))[-_MOST_RUNS:]:
        name = f"run {number}, {each.slots:,} slots:" if len(trace.runs) > 1 else "recorded"
        print(f"  {name} {each}")
    if len(trace.streams) > 1:
        print("  streams: " + ", ".join(trace.streams[:20]) + ", ..." * (len(trace.streams) > 20))
    print(f"\n{_trace_options.burst_table([burst_statistics(trace.pattern)])}")
    print(f"\nLoss over time\n{_chart(trace)}", flush=True)
    _trace_options.warn(args.file, trace)
    if args.save:
        lines = trace.pattern.tobytes().replace(b"\0", b"0\n").replace(b"\1", b"1\n")
        Path(args.save).write_bytes(b"# 1 = lost, 0 = received\n" + lines)
    if args.plot:
        plots.losses(trace, Path(args.file).name, args.plot)
    return 0


def _chart(trace: LoadedTrace) -> str:
    from ..traces.bursts import loss_over_time

    edges, shares = loss_over_time(trace.pattern, _ROWS)
    spacing, rows = trace.spacing, [["from", "loss", ""]]
    for start, share in zip(edges, shares, strict=False):
        bar = "#" * max(round(_BAR * share / shares.max()), 1) if share else ""
        when = f"{start * spacing:,.2f} s" if spacing else f"slot {start:,}"
        rows.append([when, _results.percent(share), bar])
    return _results.table(rows)
