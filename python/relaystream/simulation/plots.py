# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots of results. Series differ in marker as well as in colour."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..traces import LoadedTrace, burst_statistics
from ..traces.bursts import loss_over_time

if TYPE_CHECKING:
    from .fitting import Fit

Record = dict[str, Any]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito
_MARKERS = "osD^PX*"
_LOSS = "Share of messages lost, with 95% interval"


def check_format(path: str) -> None:
    """Refuse a file name whose format is not one that is drawn."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError(f"{path}: a plot's name must end in .png, .svg or .pdf")


def sweep(records: Sequence[Record], swept: Sequence[str], path: str) -> None:
    """Loss, rate and mean delay against the first swept parameter."""
    figure, (loss, rate, delay) = _figure(3, width_ratios=(2, 1, 1))
    series = defaultdict(list)
    for record in records:
        others = "".join(f", {name}={record[name]:g}" for name in swept[1:])
        series[record["label"] + others].append(record)
    for index, (label, points) in enumerate(series.items()):
        points.sort(key=lambda point: point[swept[0]])
        xs, style = [point[swept[0]] for point in points], _style(index, points[0])
        _draw_losses(loss, xs, points, label, style)
        rate.plot(xs, [point["rate"] for point in points], **style)
        delay.plot(xs, [point["mean_delay"] for point in points], **style)
    values = [record[swept[0]] for record in records]
    for axes, name in ((loss, _LOSS), (rate, "Rate"), (delay, "Mean delay (slots)")):
        axes.set(xlabel=swept[0], ylabel=name)
        if min(values) > 0 and max(values) > 20 * min(values):
            axes.set_xscale("log")
        elif all(isinstance(value, int) for value in values):
            axes.xaxis.get_major_locator().set_params(integer=True)
    loss.legend()
    figure.savefig(path)


def comparison(records: Sequence[Record], path: str) -> None:
    """Loss against rate, and the spread of the delays, for one pair of channels."""
    figure, (loss, delay) = _figure(2)
    for index, record in enumerate(records):
        style = _style(index, record)
        _draw_losses(loss, [record["rate"]], [record], record["label"], style)
        if record["T"] is not None:
            shares = [count / record["messages"] or None for count in record["delays"]]
            delay.plot(shares, **style, linestyle="")
    for T in {record["T"] for record in records} - {None}:
        delay.axvline(T + 0.5, color="black", linestyle="--")
    loss.set(xlabel="Rate", ylabel=_LOSS)
    loss.legend()
    delay.set(xlabel="Delay in slots (dashed: past T)", ylabel="Share of messages", yscale="log")
    delay.set_xlim(left=-0.5)
    delay.xaxis.get_major_locator().set_params(integer=True)
    figure.savefig(path)


def trade_off(found: Fit, path: str) -> None:
    """The least loss found at each rate, beside no coding and the held-out result."""
    figure, (axes,) = _figure(1)
    series = {"best plan at each rate": found.trade_off, "uncoded": [found.uncoded]}
    for name, half in zip(("second", "first"), found.held_out, strict=False):
        series[f"held out: on the {name} halves"] = [half.unseen]
    for index, (label, results) in enumerate(series.items()):
        points = [result.as_dict() for result in results]
        _draw_losses(axes, [p["rate"] for p in points], points, label, _style(index, points[0]))
    axes.set(xlabel="Rate", ylabel=_LOSS, title=f"T = {found.plan.T}")
    axes.legend()
    figure.savefig(path)


def losses(trace: LoadedTrace, title: str, path: str) -> None:
    """A trace's loss over time, and the lengths of its bursts."""
    figure, (course, bursts) = _figure(2, width_ratios=(2, 1))
    found, spacing = burst_statistics(trace.pattern), trace.spacing
    edges, shares = loss_over_time(trace.pattern, 100)
    course.stairs(100 * shares, edges * (spacing or 1), fill=True, color=_COLOURS[0])
    course.axhline(100 * found.loss, color="black", linestyle="--", label=f"mean {found.loss:.2%}")
    course.set(xlabel="Time (s)" if spacing else "Slot", ylabel="Packets lost (%)", ylim=(0, None))
    course.set_title(title.replace("$", r"\$"))
    course.legend()
    bursts.vlines(list(found.lengths), 0, list(found.lengths.values()), color=_COLOURS[1])
    bursts.plot(list(found.lengths), list(found.lengths.values()), "o", color=_COLOURS[1])
    bursts.set(xlabel="Burst length (slots)", ylabel="Bursts", ylim=(0, None))
    bursts.set_xlim(0, found.longest_burst * 1.05 + 1)
    for axis in (bursts.xaxis, bursts.yaxis):
        axis.get_major_locator().set_params(integer=True)
    figure.savefig(path)


def _figure(panels: int, **grid: Any) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4 + 2.5 * panels, 4.2), dpi=100, constrained_layout=True)
    row = figure.subplots(1, panels, squeeze=False, gridspec_kw=grid)[0]
    for axes in row:
        axes.grid(alpha=0.3)
    return figure, row


def _style(index: int, record: Record) -> dict[str, Any]:
    colour = "#555555" if record["T"] is None else _COLOURS[index % len(_COLOURS)]
    # Hollow and of unequal size, so that schemes with the same result all stay visible.
    marker = {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 9 - 2 * (index % 3)}
    return {"color": colour, "fillstyle": "none", **marker}


def _draw_losses(
    axes: Any, xs: Sequence[float], points: Sequence[Record], label: str, style: dict[str, Any]
) -> None:
    """A log axis has no zero, so a run without loss is an arrow down from its upper limit."""
    axes.set_yscale("log")
    axes.plot(xs, [point["loss"] or None for point in points], label=label, **style)
    for x, point in zip(xs, points, strict=False):
        low, high = point["loss_low"], point["loss_high"]
        if point["loss"]:
            axes.plot([x, x], [max(low, point["loss"] / 10), high], color=style["color"], lw=1)
        else:
            axes.errorbar(x, high, high / 3, uplims=True, color=style["color"], marker="_")
