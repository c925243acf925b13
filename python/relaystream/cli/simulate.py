# SPDX-License-Identifier: GPL-3.0-or-later
"""Compare the loss and delay of plans, and of no coding, over two channels.

Example: relaystream simulate 1 2 1 3 8 --channel gilbert-elliott:r=0.5 --sweep p=0.01,0.02,0.05
"""

from __future__ import annotations

import argparse
import json
import re
import sys
from itertools import product
from typing import TYPE_CHECKING

from ..channels.registry import KINDS
from ..codes import SCHEMES, Plan, design
from . import _results, _trace_options

if TYPE_CHECKING:
    from ..simulation import Channel

_CODE = ("a1", "b1", "a2", "b2", "T")
_PAPER = (1, 2, 1, 3, 8)
_MOST_POINTS = 1000


def _channel_help() -> str:
    lines = ["A channel is a trace file or one of these, with its parameters by name or in order:"]
    for name, kind in sorted(KINDS.items()):
        required = f":{','.join(kind.required)}" if kind.required else ""
        optional = f"[,{','.join(kind.optional)}]" if kind.optional else ""
        lines.append(f"  {name}{required}{optional}")
    return "\n".join([*lines, "By default, dcsw takes a, b and window from the plan."])


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _channel_help()
    parser.add_argument("code", nargs="*", metavar="N", help="a1 b1 a2 b2 T (default: 1 2 1 3 8)")
    for name in _CODE:
        flags = ("-T", "--T") if name == "T" else (f"--{name}",)
        parser.add_argument(*flags, type=int, help=f"{name}, given by name")
    parser.add_argument(
        "--scheme",
        action="append",
        choices=[*SCHEMES, "uncoded"],
        help="may be repeated (default: all, or with --plan alone, uncoded)",
    )
    parser.add_argument(
        "--plan", action="append", default=[], metavar="FILE", help="a plan file; may be repeated"
    )
    parser.add_argument("--channel", help="the channel of both hops, with different seeds")
    parser.add_argument("--hop1", metavar="CHANNEL", help="the channel from source to relay")
    parser.add_argument("--hop2", metavar="CHANNEL", help="the channel from relay to destination")
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="vary a1, b1, a2, b2, T or a channel's parameter (p, or hop1.p for one hop) over a "
        "list (1,2,5) or a range (FIRST:LAST[:STEP]); may be repeated",
    )
    parser.add_argument(
        "-n",
        "--messages",
        type=float,
        metavar="N",
        help="messages in each run (default: 1e6, or the length of the longer trace)",
    )
    parser.add_argument("--seed", type=int, default=0, help="of the channels (default: 0)")
    parser.add_argument("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--json", action="store_true", help="print a JSON list of the results")
    parser.add_argument("--csv", metavar="FILE", help="write the results; - is standard output")
    parser.add_argument("--plot", metavar="FILE", help="draw the results (.png, .svg or .pdf)")
    _trace_options.add_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..simulation import plots, simulate_all

    given = [args.hop1 or args.channel, args.hop2 or args.channel]
    if None in given:
        raise ValueError(
            "give both hops a channel, with --channel or with --hop1 and --hop2: a trace file, "
            "or a model such as independent:0.05 or gilbert-elliott:p=0.01,r=0.4"
        )
    _results.check_outputs([args.csv, args.plot], [*given, *args.plan])
    if args.plot:
        plots.check_format(args.plot)
    if args.json and args.csv == "-":
        raise ValueError("--json and --csv - cannot share the standard output")
    channels = [_channel(text, args, hop) for hop, text in enumerate(given, 1)]
    files = {path: Plan.load(path) for path in args.plan}
    points = _points(args.sweep)
    code = _code(args)
    designs = bool(code) or not files or any(name in _CODE for name in points[0])
    schemes = list(dict.fromkeys(args.scheme or [*(SCHEMES if designs else ()), "uncoded"]))

    cases, labels, refusals = [], [], {}
    for point in points:
        values = {**dict(zip(_CODE, _PAPER, strict=False)), **code}
        values.update((name, int(point[name])) for name in _CODE if name in point)
        plans: dict[str, Plan | None] = dict(files)
        for scheme in schemes:
            try:
                plans[scheme] = None if scheme == "uncoded" else design(**values, scheme=scheme)
            except ValueError as error:
                refusals[f"no {scheme} plan for {tuple(values.values())}"] = error
        pair = _varied(channels, point)
        # Every plan meets the same erasures, so 'dcsw' takes its defaults from the first plan.
        if leader := next(filter(None, plans.values()), None):
            pair = [channel.for_hop(hop) for channel, hop in zip(pair, leader.hops, strict=False)]
        names = [
            text if c.kind == "trace" else str(c) for text, c in zip(given, pair, strict=False)
        ]
        for label, plan in plans.items():
            cases.append((plan, pair[0], pair[1]))
            labels.append({"label": label, **point, "hop1": names[0], "hop2": names[1]})
    if refusals and not any(case[0] for case in cases):
        raise next(iter(refusals.values()))
    for what, why in refusals.items():
        print(f"{what}: {why}", file=sys.stderr)

    results = simulate_all(
        cases, args.messages, seed=args.seed, jobs=args.jobs, progress=sys.stderr.isatty()
    )
    swept = list(points[0])
    records = [
        {**label, "seed": args.seed, **result.as_dict(), **{name: label[name] for name in swept}}
        for label, result in zip(labels, results, strict=False)
    ]
    if args.json:
        print(json.dumps(records, indent=2))
    elif args.csv != "-":
        rows = [
            [*(f"{record[name]:g}" for name in swept), record["label"], *_results.cells(result)[1:]]
            for record, result in zip(records, results, strict=False)
        ]
        print(f"{results[0].messages:,} messages a run; hop 1: {given[0]}; hop 2: {given[1]}")
        print(_results.table([[*swept, *_results.HEADINGS], *rows]))
    if args.csv:
        _results.write_csv(args.csv, records)
    if args.plot:
        plots.sweep(records, swept, args.plot) if swept else plots.comparison(records, args.plot)
    return 0


def _code(args: argparse.Namespace) -> dict[str, int]:
    """The code's parameters that were given, in order or by name."""
    named = {name: value for name in _CODE if (value := getattr(args, name)) is not None}
    words = re.findall(r"[^\s,()]+", " ".join(args.code))
    missing = [name for name in _CODE if name not in named]
    if words and (len(words) != len(missing) or not all(word.isdecimal() for word in words)):
        raise ValueError(
            "give the code as five numbers (a1 b1 a2 b2 T), in order or by name; a plan file "
            "goes after --plan, and a trace after --hop1 or --hop2"
        )
    return named | dict(zip(missing, map(int, words), strict=False))


def _channel(text: str, args: argparse.Namespace, hop: int) -> Channel:
    from ..simulation import Channel

    if Channel.is_description(text):
        return Channel.of(text)
    return Channel.of(_trace_options.load(Channel.trace_path(text), args, hop))


def _varied(channels: list[Channel], point: dict[str, float]) -> list[Channel]:
    """The channels with the swept parameters set."""
    pair = list(channels)
    for swept, value in point.items():
        if swept in _CODE:
            continue
        prefix, _, name = swept.rpartition(".")
        hops = [i for i in (0, 1) if prefix in ("", f"hop{i + 1}") and name in pair[i].names]
        if not hops:
            known = ", ".join(dict.fromkeys([*_CODE, *pair[0].names, *pair[1].names]))
            raise ValueError(f"cannot sweep {swept!r}; with these channels there are {known}")
        for i in hops:
            pair[i] = pair[i].with_parameter(name, value)
    return pair


def _points(sweeps: list[str]) -> list[dict[str, float]]:
    """Every combination of the swept values; one empty point if nothing is swept."""
    axes: dict[str, list[float]] = {}
    count = 1
    for sweep in sweeps:
        name, _, text = sweep.partition("=")
        if name in axes:
            raise ValueError(f"--sweep {name} is given twice")
        try:
            values = _values(text)
        except (ValueError, ArithmeticError):
            raise ValueError(
                f"--sweep {sweep}: write NAME=1,2,5 or NAME=FIRST:LAST[:STEP], going upward"
            ) from None
        axes[name] = [int(value) if value.is_integer() else value for value in values]
        if name in _CODE and not all(value.is_integer() for value in values):
            raise ValueError(f"--sweep {sweep}: {name} takes whole numbers")
        if (count := count * len(values)) > _MOST_POINTS:
            raise ValueError(f"--sweep has more than {_MOST_POINTS} points, the limit")
    return [dict(zip(axes, values, strict=False)) for values in product(*axes.values())]


def _values(text: str) -> list[float]:
    if ":" not in text:
        return [float(value) for value in text.split(",")]
    first, last, step = map(float, text.split(":") + ["1"] * (text.count(":") == 1))
    if not (step > 0 and last >= first):
        raise ValueError(text)
    count = min(int((last - first) / step + 1e-9), _MOST_POINTS) + 1
    return [float(f"{first + i * step:.12g}") for i in range(count)]
