# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn a run's log and traces into a table and a figure.

  relaystream report log.csv hop1.txt hop2.txt -o run.pdf run.png run.csv run.json

The log is from the destination's --log, and each trace from the --record of the node behind that
hop. The traces are optional: they give each hop's loss and bursts, and the loss without coding.
"""

from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _trace_options
from ._numbers import positive
from ._results import check_outputs, percent, table, write_csv

if TYPE_CHECKING:
    from ..reports import Delay, Loss, Summary

_FIGURES = (".pdf", ".png", ".svg")
_COUNTS = ("messages", "delivered", "recovered", "lost")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", metavar="LOG", help="the destination's log of its messages")
    add("traces", nargs="*", metavar="TRACE", help="a loss trace for each hop, in order")
    add(
        "-o",
        "--output",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="the figure as .pdf, .png or .svg, and the numbers as .csv or .json",
    )
    add("--run", dest="log_run", type=int, metavar="N", help="one of the log's runs, from 1 (all)")
    add("--slot-period", type=positive, metavar="S", help="seconds, if the node had no clock")
    _trace_options.add_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..reports import figure, read_log, summarise

    endings = {path: Path(path).suffix.lower() for path in args.output}
    for path, ending in endings.items():
        if ending not in (*_FIGURES, ".csv", ".json"):
            raise ValueError(
                f"{path}: an output's name must end in .pdf, .png, .svg, .csv or .json"
            )
    check_outputs(args.output, [args.log, *args.traces])
    log = read_log(args.log, args.log_run)
    traces = [
        _trace_options.read(path, args, hop, len(args.traces))
        for hop, path in enumerate(args.traces, 1)
    ]
    summary = summarise(log, traces, args.slot_period)
    for caution in summary.cautions:
        print(f"warning: {args.log}: {caution}", file=sys.stderr)
    print("\n\n".join(_sections(summary)))
    for path, ending in endings.items():
        if ending == ".csv":
            write_csv(path, list(_records(summary)))
        elif ending == ".json":
            Path(path).write_text(json.dumps(dataclasses.asdict(summary)) + "\n", encoding="utf-8")
    if figures := [path for path, ending in endings.items() if ending in _FIGURES]:
        figure.draw(summary, figures)
    return 0


def _losses(summary: Summary) -> dict[str, Loss]:
    uncoded = {"without coding": summary.without_coding} if summary.without_coding else {}
    return {**uncoded, "with coding": summary.with_coding}


def _delays(delay: Delay) -> dict[str, float]:
    percentiles = {f"p{percent}": value for percent, value in delay.percentiles.items()}
    return {"mean": delay.mean, **percentiles, "worst": delay.worst}


def _loss_cells(loss: Loss) -> list[str]:
    low = loss.low if loss.low >= loss.share / 1000 else 0  # more zeros would only fill the line
    return [percent(loss.share), f"{percent(low)} to {percent(loss.high)}"]


def _sections(summary: Summary) -> Iterator[str]:
    yield (
        f"{summary.messages:,} messages: {summary.delivered:,} delivered "
        f"({summary.recovered:,} of them recovered), {summary.lost:,} lost"
    )
    if summary.hops:
        rows = [["hop", "slots", "loss", "95% interval", "bursts", "mean", "longest"]]
        for hop in summary.hops:
            seen = hop.bursts
            bursts = [f"{seen.bursts:,}", f"{seen.mean_burst:.2f}", f"{seen.longest_burst:,}"]
            rows.append([str(hop.number), f"{seen.slots:,}", *_loss_cells(hop.loss), *bursts])
        yield "Hops, before coding\n" + table(rows)
    rows = [[name, *_loss_cells(loss)] for name, loss in _losses(summary).items()]
    advice = "" if summary.hops else "\n  For the loss without coding, give a trace of each hop."
    yield "Messages\n" + table([["", "loss", "95% interval"], *rows]) + advice
    if delay := summary.delay:
        delays = _delays(delay)
        cells = [f"{round(value, 3):.10g}" for value in delays.values()]
        advice = "" if delay.unit == "ms" else "\n  For milliseconds, give --slot-period."
        yield f"{delay.meaning}\n" + table([["", *delays], [delay.unit, *cells]]) + advice


def _records(summary: Summary) -> Iterator[dict[str, Any]]:
    def record(name: str, value: float, unit: str, loss: Loss | None = None) -> dict[str, Any]:
        interval = {"low": loss.low, "high": loss.high} if loss else {}
        return {"quantity": name.replace(" ", "_"), "value": value, "unit": unit, **interval}

    for name in _COUNTS:
        yield record(name, getattr(summary, name), "messages")
    for name, loss in _losses(summary).items():
        yield record(f"loss {name}", loss.share, "share", loss)
    for hop in summary.hops:
        yield record(f"hop{hop.number} loss", hop.loss.share, "share", hop.loss)
        for name in ("slots", "lost", "bursts", "mean_burst", "longest_burst"):
            unit = "bursts" if name == "bursts" else "slots"
            yield record(f"hop{hop.number} {name}", getattr(hop.bursts, name), unit)
    if delay := summary.delay:
        kind = delay.meaning.partition(":")[0].lower()
        for name, value in _delays(delay).items():
            yield record(f"{kind} {name}", value, delay.unit)
