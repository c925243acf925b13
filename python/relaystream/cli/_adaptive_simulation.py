# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of `relaystream simulate` that runs the adaptive code over packet links."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING, Any

from . import _plan_options, _results, _trace_options
from ._numbers import positive

if TYPE_CHECKING:
    from ..simulation import AdaptiveResult, Link

# A link's settings: the field of `Link`, and the factor that gives its unit.
_SETTINGS = {
    "delay-ms": ("delay", 1e-3),
    "loss": ("loss", 1),
    "fade-share": ("fade_share", 1),
    "fade-ms": ("fade_time", 1e-3),
    "jitter-ms": ("jitter", 1e-3),
    "bit-rate": ("bit_rate", 1),
    "queue-ms": ("queue", 1e-3),
    "spacing-ms": ("spacing", 1e-3),
}
_OWN = ("deadline_ms", "link", "traffic", "bit_rate", "size", "seconds")
_LIMITS = ("max_overhead", "blind_overhead", "max_bit_rate")
_SLOTTED = ("channel", "hop", "hop1", "hop2", "sweep", "messages", "plot")
_MOST_HOPS = 100


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the adaptive code, which also takes --hops").add_argument
    add("--deadline-ms", type=positive, metavar="MS", help="the time that repair may add (100)")
    add(
        "--link",
        action="append",
        metavar="NAME=VALUE,...",
        help=f"every hop's link, or if repeated the next one's: any of {', '.join(_SETTINGS)}, "
        "trace=FILE and one-way (delay-ms=5)",
    )
    add("--traffic", choices=("steady", "video", "voice"), help="(steady)")
    add("--bit-rate", type=positive, metavar="BITS", help="of the traffic (2M)")
    add("--size", type=int, metavar="BYTES", help="of a datagram (1316)")
    add("--seconds", type=positive, metavar="S", help="of traffic (60)")
    add("--max-overhead", type=float, metavar="X", help="resends and repairs for each piece (1)")
    add("--blind-overhead", type=float, metavar="X", help="repairs a piece with no reports (0.5)")
    add("--max-bit-rate", type=positive, metavar="BITS", help="of each node (no limit)")


def is_chosen(args: argparse.Namespace) -> bool:
    return any(getattr(args, name) is not None for name in _OWN + _LIMITS)


def _link(text: str, args: argparse.Namespace, hop: int, hops: int) -> Link:
    from ..simulation import Link

    fields: dict[str, Any] = {}
    for setting in filter(None, text.split(",")):
        name, _, value = (part.strip() for part in setting.partition("="))
        if name == "one-way" and not value:
            fields["one_way"] = True
        elif name == "trace":
            fields["trace"] = _trace_options.load(value, args, hop, hops)
        elif name in _SETTINGS:
            try:
                number = positive(value) if value.strip("0.") or not value else 0.0
            except argparse.ArgumentTypeError:
                raise ValueError(f"--link {text}: {name} must be a number, not {value!r}") from None
            fields[_SETTINGS[name][0]] = number * _SETTINGS[name][1]
        else:
            known = ", ".join([*_SETTINGS, "trace", "one-way"])
            raise ValueError(f"--link {text}: there is no setting {setting!r}, only {known}")
    if "trace" in fields and "spacing" not in fields:
        raise ValueError(
            f"--link {text}: add spacing-ms, the time that each packet of the trace took"
        )
    return Link(**fields)


def _links(args: argparse.Namespace) -> list[str]:
    given = args.link or ["delay-ms=5"]
    if len(given) > 1 and args.hops not in (None, len(given)):
        raise ValueError(f"--link is given for {len(given)} hops, and --hops is {args.hops}")
    count = 2 if args.hops is None else args.hops
    if not 1 <= count <= _MOST_HOPS:
        raise ValueError(f"--hops must be from 1 to {_MOST_HOPS}, not {count}")
    return given if len(given) > 1 else given * count


def _record(label: str, result: AdaptiveResult, deadline: float) -> dict[str, Any]:
    arrived = result.loss() < 1
    return {
        "label": label,
        "datagrams": len(result.times),
        "loss": result.loss(),
        "late": result.loss(1.1 * deadline) - result.loss(),
        "overhead": result.overhead(),
        "median_delay_ms": 1e3 * result.delay(50) if arrived else None,
        "p99_delay_ms": 1e3 * result.delay(99) if arrived else None,
    }


def run(args: argparse.Namespace) -> int:
    from ..simulation import simulate_adaptive, traffic

    slotted = [f"--{name}" for name in _SLOTTED if getattr(args, name) not in (None, [])]
    for option in _plan_options.given_options(args) + slotted:
        what = "a plan's numbers are" if option == "PLAN" else f"{option} is"
        raise ValueError(f"{what} for slotted plans; the adaptive code's hops are set by --link")
    if args.json and args.csv == "-":
        raise ValueError("--json and --csv - cannot share the standard output")
    texts = _links(args)
    links = [_link(text, args, hop, len(texts)) for hop, text in enumerate(texts, 1)]
    _results.check_outputs([args.csv], [x.partition("trace=")[2].split(",")[0] for x in texts])
    shape = {"kind": args.traffic, **{x: getattr(args, x) for x in ("seconds", "bit_rate", "size")}}
    datagrams = traffic(**{name: value for name, value in shape.items() if value is not None})
    limits = {name: value for name in _LIMITS if (value := getattr(args, name)) is not None}
    deadline = (args.deadline_ms or 100) / 1e3
    records = [
        _record(
            label,
            simulate_adaptive(links, datagrams, deadline, args.seed, coded, **limits),
            deadline,
        )
        for label, coded in (("adaptive", True), ("uncoded", False))
    ]
    if args.json:
        print(json.dumps(records, indent=2))
    elif args.csv != "-":
        path = "; ".join(f"hop {hop}: {text}" for hop, text in enumerate(texts, 1))
        print(f"{len(datagrams):,} datagrams a run; {path}")
        print(_results.table([_HEADINGS, *map(_cells, records)]))
        print("Late is over 1.1 deadlines. Delays leave out the hops' own.")
    _results.warn_if_worse("adaptive", records[0]["loss"], records[1]["loss"])
    if args.csv:
        _results.write_csv(args.csv, records)
    return 0


_HEADINGS = ["Code", "Lost", "Late", "Bytes", "Median delay", "99%"]


def _cells(record: dict[str, Any]) -> list[str]:
    delays = (record[name] for name in ("median_delay_ms", "p99_delay_ms"))
    return [
        record["label"],
        *(f"{record[name]:.3%}" for name in ("loss", "late")),
        f"{record['overhead']:.2f}",
        *("-" if delay is None else f"{delay:.1f} ms" for delay in delays),
    ]
