# SPDX-License-Identifier: GPL-3.0-or-later
"""Compare the loss and delay of plans, and of no coding, over a channel for each hop.

Example: relaystream simulate 1 2 1 3 8 --channel gilbert-elliott:r=0.5 --sweep p=0.01,0.02,0.05

With --deadline-ms it runs the adaptive code over packet links instead:
  relaystream simulate --deadline-ms 100 --link delay-ms=40,loss=0.05
"""

from __future__ import annotations

import argparse
import json
import sys
from itertools import product
from typing import TYPE_CHECKING, Any

from ..channels.registry import KINDS
from ..codes import SCHEMES, AnyPlan, Plan
from . import _adaptive_simulation, _plan_options, _results, _trace_options

if TYPE_CHECKING:
    from ..simulation import Channel

_CODE = tuple(_plan_options.DEFAULT_CODE)
_MOST_POINTS = 1000
_MOST_HOPS = 100


def _channel_help() -> str:
    lines = ["A channel is a trace file or one of these, with its parameters by name or in order:"]
    for name, kind in sorted(KINDS.items()):
        required = f":{','.join(kind.required)}" if kind.required else ""
        optional = f"[,{','.join(kind.optional)}]" if kind.optional else ""
        lines.append(f"  {name}{required}{optional}")
    return "\n".join([*lines, "By default, dcsw takes a, b and window from the plan."])


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _channel_help()
    _plan_options.add_options(parser, several=True)
    parser.add_argument("--channel", help="the channel of every hop, with different seeds")
    parser.add_argument("--hops", type=int, metavar="N", help="how many hops (default: 2)")
    parser.add_argument(
        "--hop", action="append", metavar="CHANNEL", help="the next hop's channel; may be repeated"
    )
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
        help="messages in each run (default: 1e6, or the length of the longest trace)",
    )
    parser.add_argument("--seed", type=int, default=0, help="of the channels (default: 0)")
    parser.add_argument("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--json", action="store_true", help="print a JSON list of the results")
    parser.add_argument("--csv", metavar="FILE", help="write the results; - is standard output")
    parser.add_argument("--plot", metavar="FILE", help="draw the results (.png, .svg or .pdf)")
    _adaptive_simulation.add_options(parser)
    _trace_options.add_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..channels.recipe import for_plan
    from ..simulation import plots, simulate_all

    if _adaptive_simulation.is_chosen(args):
        return _adaptive_simulation.run(args)
    given = _given_channels(args)
    paths = _plan_options.plan_files(args)
    _results.check_outputs([args.csv, args.plot], [*given, *paths])
    if args.plot:
        plots.check_format(args.plot)
    if args.json and args.csv == "-":
        raise ValueError("--json and --csv - cannot share the standard output")
    channels = [_channel(text, args, hop, len(given)) for hop, text in enumerate(given, 1)]
    files = {path: Plan.load(path) for path in paths}
    points = _points(args.sweep)
    wanted = not files or any(name in _CODE for name in points[0])
    schemes, code = _plan_options.chosen_schemes(args, wanted)

    cases: list[tuple[Any, ...]] = []
    labels, refusals = [], {}
    baselines = []  # for each case, the same channels with no coding
    for point in points:
        values = code | {name: int(point[name]) for name in _CODE if name in point}
        plans: dict[str, AnyPlan | None] = dict(files)
        for scheme in schemes:
            try:
                plans[scheme] = _design(scheme, values, schemes)
            except ValueError as error:
                numbers = tuple(values[name] for name in _CODE)
                which = numbers if scheme in SCHEMES else f"T = {values['T']}"
                refusals[f"no {scheme} plan for {which}"] = error
        # Every plan meets the same erasures, so 'dcsw' takes its defaults from the first plan.
        hops = for_plan(_varied(channels, point), next(filter(None, plans.values()), None))
        names = {
            f"hop{i + 1}": given[i] if each.kind == "trace" else str(each)
            for i, each in enumerate(hops)
        }
        uncoded = (None, *hops)
        for label, plan in plans.items():
            cases.append((plan, *hops) if plan else uncoded)
            baselines.append(uncoded)
            labels.append({"label": label, **point, **names})
    if refusals and not any(case[0] for case in cases):
        raise next(iter(refusals.values()))
    for what, why in refusals.items():
        print(f"{what}: {why}", file=sys.stderr)

    runs = cases + [each for each in dict.fromkeys(baselines) if each not in cases]
    outcomes = simulate_all(
        runs, args.messages, seed=args.seed, jobs=args.jobs, progress=sys.stderr.isatty()
    )
    results = outcomes[: len(cases)]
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
        path = "; ".join(f"hop {hop}: {text}" for hop, text in enumerate(given, 1))
        print(f"{results[0].messages:,} messages a run; {path}")
        print(_results.table([[*swept, *_results.headings(results)], *rows]))
    for record, baseline in zip(records, baselines, strict=True):
        what = record["label"] + "".join(f" at {name}={record[name]:g}" for name in swept)
        _results.warn_if_worse(what, record["loss"], outcomes[runs.index(baseline)].loss)
    if args.csv:
        _results.write_csv(args.csv, records)
    if args.plot:
        plots.sweep(records, swept, args.plot) if swept else plots.comparison(records, args.plot)
    return 0


def _given_channels(args: argparse.Namespace) -> list[str]:
    """Each hop's channel, as it was typed."""
    if args.hop:
        if args.channel or args.hop1 or args.hop2 or args.hops is not None:
            raise ValueError("--hop lists every hop: give no --channel, --hops, --hop1 or --hop2")
        return list(args.hop)
    count = 2 if args.hops is None else args.hops
    if not 1 <= count <= _MOST_HOPS:
        raise ValueError(f"--hops must be from 1 to {_MOST_HOPS}, not {count}")
    if count == 1 and args.hop2:
        raise ValueError("with --hops 1 there is no --hop2")
    given = [each or args.channel for each in [args.hop1, args.hop2, *[None] * count][:count]]
    if None in given:
        raise ValueError(
            f"give {'both hops' if count == 2 else 'each hop'} a channel, with --channel, with "
            "--hop1 and --hop2, or with --hop for each: a trace file, or a model such as "
            "independent:0.05 or gilbert-elliott:p=0.01,r=0.4"
        )
    return given


def _design(scheme: str, values: dict[str, Any], compared: list[str]) -> AnyPlan | None:
    if scheme != "end-to-end" and "end-to-end" in compared:
        values = values | {"max_symbols": None}  # beside that scheme, the limit is its alone
    return None if scheme == "uncoded" else _plan_options.make_plan(scheme, values)


def _channel(text: str, args: argparse.Namespace, hop: int, hops: int) -> Channel:
    from ..simulation import Channel

    if Channel.is_description(text):
        return Channel.of(text)
    return Channel.of(_trace_options.load(Channel.trace_path(text), args, hop, hops))


def _varied(channels: list[Channel], point: dict[str, float]) -> list[Channel]:
    """The channels with the swept parameters set."""
    varied = list(channels)
    for swept, value in point.items():
        if swept in _CODE:
            continue
        prefix, _, name = swept.rpartition(".")
        hops = [
            i for i, c in enumerate(varied) if prefix in ("", f"hop{i + 1}") and name in c.names
        ]
        if not hops:
            known = ", ".join(dict.fromkeys([*_CODE, *(n for c in varied for n in c.names)]))
            raise ValueError(f"cannot sweep {swept!r}; with these channels there are {known}")
        for i in hops:
            varied[i] = varied[i].with_parameter(name, value)
    return varied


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
