# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose the plan that loses least on measured loss traces, one for each hop.

Example: relaystream fit hop1.txt hop2.txt -T 20 --min-rate 0.5 --scheme all --save plan.json
"""

from __future__ import annotations

import argparse
import json
import math
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from ..codes import END_TO_END_SCHEMES, SCHEMES
from . import _results, _trace_options
from ._results import cells, headings, parameters, percent, table

if TYPE_CHECKING:
    from ..simulation import Fit, Result
    from ..traces import LoadedTrace

_SAME_SPACING = 1.05


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("hop1", metavar="HOP1", help="the trace of the hop from the source")
    # With nargs="*", an option could not stand between the first trace and the second.
    later = parser.add_argument(
        "later", nargs="+", default=[], metavar="HOP", help="those of the later hops, if any"
    )
    later.required = False
    deadline = parser.add_mutually_exclusive_group(required=True)
    deadline.add_argument("-T", type=int, help="the deadline, in slots")
    deadline.add_argument(
        "--deadline-ms", type=_milliseconds, metavar="MS", help="the deadline, in milliseconds"
    )
    parser.add_argument(
        "--spacing-ms",
        type=_milliseconds,
        metavar="MS",
        help="the time between packets, for --deadline-ms (default: from the logs' times)",
    )
    parser.add_argument(
        "--min-rate",
        type=_rate,
        default=Fraction(1, 2),
        metavar="RATE",
        help="the lowest rate to accept, such as 0.6 or 2/3 (default: 1/2)",
    )
    parser.add_argument(
        "--scheme",
        action="append",
        choices=[*SCHEMES, *END_TO_END_SCHEMES, "all"],
        help=f"may be repeated (default: {', '.join(SCHEMES)} for two traces; otherwise "
        f"{', '.join(END_TO_END_SCHEMES)})",
    )
    effort = parser.add_mutually_exclusive_group()
    effort.add_argument(
        "--max-sets", type=int, metavar="N", help="try at most N sets (a1, b1, a2, b2)"
    )
    effort.add_argument(
        "--exhaustive", action="store_true", help="try every set that the rate bound allows"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--save", metavar="FILE", help="write the best plan as a plan file")
    parser.add_argument("--csv", metavar="FILE", help="write the trade-off between rate and loss")
    parser.add_argument("--plot", metavar="FILE", help="draw the trade-off (.png, .svg or .pdf)")
    _trace_options.add_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..simulation import fit, plots
    from ..simulation.fitting import DEFAULT_MAX_SETS

    paths = [args.hop1, *args.later]
    _results.check_outputs([args.save, args.csv, args.plot], paths)
    if args.plot:
        plots.check_format(args.plot)
    if args.json and args.csv == "-":
        raise ValueError("--json and --csv - cannot share the standard output")
    max_sets = DEFAULT_MAX_SETS if args.max_sets is None else args.max_sets
    if args.spacing_ms and not args.deadline_ms:
        raise ValueError("--spacing-ms goes with --deadline-ms; -T is in slots already")
    traces = [_trace_options.read(path, args, i, len(paths)) for i, path in enumerate(paths, 1)]
    search = partial(
        fit,
        hops=[trace.pattern for trace in traces],
        T=_slots(args, paths, traces) if args.deadline_ms else args.T,
        min_rate=args.min_rate,
        max_sets=None if args.exhaustive else max_sets,
        jobs=args.jobs,
        progress=sys.stderr.isatty(),
    )
    found = search(schemes=args.scheme)
    if args.json:
        print(json.dumps(found.as_dict(), indent=2))
    elif args.csv != "-":
        print(_report(found))
        if len(paths) == 2 and set(args.scheme or ()) <= set(SCHEMES):
            print(_other_family(search), end="")
    _results.warn_if_worse("the best plan", found.best.loss, found.uncoded.loss)
    if args.save:
        found.plan.save(args.save)
    if args.csv:
        _results.write_csv(args.csv, [result.as_dict() for result in found.trade_off])
    if args.plot:
        plots.trade_off(found, args.plot)
    return 0


def _milliseconds(text: str) -> float:
    try:
        if 1e-6 <= float(text) <= 1e9:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a time in milliseconds, such as 150")


def _slots(args: argparse.Namespace, paths: Sequence[str], traces: Sequence[LoadedTrace]) -> int:
    """The whole slots that fit in the deadline."""
    spacing = args.spacing_ms
    if spacing is None:
        spacings = [1000 * (trace.spacing or 0) for trace in traces]
        if not all(spacings):
            hop = spacings.index(0)
            lack = "single slot period" if traces[hop].runs else "times of a known unit"
            raise ValueError(
                f"{paths[hop]} has no {lack}, so --deadline-ms needs --spacing-ms; or give -T"
            )
        spacing = max(spacings)
        if spacing > _SAME_SPACING * min(spacings):
            listed = " and ".join(f"{each:.4g} ms" for each in spacings)
            raise ValueError(
                f"the hops' packet spacings disagree ({listed}); measure them at one packet rate, "
                "or give --spacing-ms"
            )
    # A measured 20.001 ms must not cost a whole slot.
    slots: int = math.floor(args.deadline_ms / spacing * (1 + (1e-9 if args.spacing_ms else 1e-3)))
    if slots < 1:
        raise ValueError(f"{args.deadline_ms:g} ms is less than one slot of {spacing:.4g} ms")
    print(f"{args.deadline_ms:g} ms at {spacing:.4g} ms a packet is T = {slots}", file=sys.stderr)
    return slots


def _rate(text: str) -> Fraction:
    try:
        return Fraction(text) if "/" in text else Fraction(float(text))
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a rate such as 0.6 or 2/3") from None


def _other_family(search: Callable[..., Fit]) -> str:
    try:
        other = search(schemes=END_TO_END_SCHEMES)
    except ValueError:  # it has no plan of so high a rate
        return ""
    held_out = "" if other.held_out_loss is None else f" ({percent(other.held_out_loss)} held out)"
    return (
        f"\nThe end-to-end family would lose {percent(other.best.loss)}{held_out}; "
        "--scheme all chooses from both.\n"
    )


def _table(results: Sequence[Result]) -> str:
    return table([headings(results), *map(cells, results)])


def _report(found: Fit) -> str:
    tried = f"{'all ' * found.exhaustive}{found.sets_tried}"
    code = ", ".join(f"{name}={value}" for name, value in parameters(found.plan).items())
    parts = [
        _trace_options.burst_table(found.statistics),
        "Rate against loss: no plan tried beats these in both\n"
        + _table([*found.trade_off, found.uncoded]),
        "The best of each scheme\n" + _table(found.by_scheme),
        f"Best plan of {tried} parameter sets: {found.plan.scheme}, {code}, "
        f"rate {found.plan.rate}\n  It loses {percent(found.best.loss)} of "
        f"{found.best.messages:,} messages on these traces; without coding "
        f"{percent(found.uncoded.loss)} are lost.",
        _held_out(found),
    ]
    if found.best.lost >= found.uncoded.lost:
        parts.append("On these traces no plan tried loses less than no coding does.")
    return "\n\n".join(parts)


def _held_out(found: Fit) -> str:
    if found.held_out_loss is None:
        return "Held out: a trace is too short to choose on one half and test on the other."
    plan = headings([half.unseen for half in found.held_out])[:2]
    rows = [["chosen on", *plan, "loss there", "on the others", "95% interval", "uncoded"]]
    for name, half in zip(("first halves", "second halves"), found.held_out, strict=False):
        scheme, code, _, loss, interval = cells(half.unseen)[:5]
        there, uncoded = percent(half.seen.loss), percent(half.unseen_uncoded.loss)
        rows.append([name, scheme, code, there, loss, interval, uncoded])
    return (
        f"Held out: {percent(found.held_out_loss)} are lost when the plan is chosen on other "
        "data: the fairer guide.\n" + table(rows)
    )
