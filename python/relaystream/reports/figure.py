# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's summary as one figure: its losses, its hops' bursts and its delays."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..simulation.plots import _COLOURS, _MARKERS, _figure
from .summary import Delay, Hop, Summary


def draw(summary: Summary, paths: Sequence[str]) -> None:
    """Save the figure under each name, in the format that its ending gives."""
    from matplotlib import rc_context

    with_bursts = any(hop.bursts.bursts for hop in summary.hops)
    figure, panels = _figure(1 + with_bursts + bool(summary.delay))
    _losses(panels[0], summary)
    if with_bursts:
        _bursts(panels[1], summary.hops)
    if summary.delay:
        _delays(panels[-1], summary.delay)
    for axes in panels:
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(which="minor", labelleft=False)
    with rc_context({"pdf.fonttype": 42}):  # Publishers refuse the default, Type 3.
        for path in paths:
            figure.savefig(path, dpi=150)


def _style(index: int) -> dict[str, Any]:
    marker = _MARKERS[index % len(_MARKERS)]
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": marker, "fillstyle": "none"}


def _losses(axes: Any, summary: Summary) -> None:
    """A log axis has no zero, so no loss is an arrow down from its upper limit."""
    points = [(f"hop {hop.number}", hop.loss, _style(i)) for i, hop in enumerate(summary.hops)]
    if summary.without_coding:
        style = {"color": "#555555", "marker": "X"}
        points.append(("without\ncoding", summary.without_coding, style))
    points.append(("with\ncoding", summary.with_coding, {"color": "black", "marker": "o"}))
    for x, (_, loss, style) in enumerate(points):
        share, high = 100 * loss.share, 100 * loss.high
        if share:
            low = max(100 * loss.low, share / 1000)  # or it would take the whole axis
            axes.errorbar(x, share, [[share - low], [high - share]], capsize=3, **style)
        else:
            axes.errorbar(x, high, high / 3, uplims=True, color=style["color"], marker="_")
        label = f"{share:.3g}%" if share else "none"
        axes.annotate(label, (x, share or high), (7, -3), textcoords="offset points", fontsize=9)
    axes.set_xticks(range(len(points)))
    axes.set_xticklabels([name for name, _, _ in points])
    axes.set(xlim=(-0.5, len(points) - 0.1), yscale="log", ylabel="Loss (%), with 95% interval")
    bottom, top = np.log10(axes.get_ylim())
    axes.set_ylim(10 ** np.floor(bottom), min(10 ** np.ceil(top), 150))
    axes.set_title(f"{summary.lost:,} of {summary.messages:,} messages lost", fontsize=10)


def _bursts(axes: Any, hops: Sequence[Hop]) -> None:
    for index, hop in enumerate(hops):
        lengths, label = hop.bursts.lengths, f"hop {hop.number}"
        axes.plot(list(lengths), list(lengths.values()), linestyle="", label=label, **_style(index))
    most = max(count for hop in hops for count in hop.bursts.lengths.values())
    longest = max(hop.bursts.longest_burst for hop in hops)
    axes.set(xlabel="Burst length (slots)", xlim=(0, 1.05 * longest + 1))
    axes.set(ylabel="Bursts", yscale="log", ylim=(0.7, max(2 * most, 12)))
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set_title("Bursts before coding", fontsize=10)
    axes.legend()


def _delays(axes: Any, delay: Delay) -> None:
    """The share that took each delay or longer, on a log axis, since the tail matters most."""
    total = sum(delay.messages)
    longer = 100 * np.cumsum(delay.messages[::-1])[::-1] / total
    floor = min(longer[-1] / 2, 5)
    axes.step([0, *delay.values, delay.worst], [100, *longer, floor], where="pre", color="black")
    for percent, dashes in (("50", ":"), ("99", "--")):
        value = delay.percentiles[percent]
        label = f"{percent}% within {value:g} {delay.unit}"
        axes.axvline(value, color=_COLOURS[2], linestyle=dashes, label=label)
    name, _, meaning = delay.meaning.partition(": ")
    axes.set(xlabel=f"{name} ({delay.unit})", yscale="log", ylim=(floor, 150))
    axes.set_ylabel("Delivered with this delay or more (%)")
    axes.set_title(textwrap.fill(f"Delay: {meaning}", 54), fontsize=8)
    axes.legend(loc="lower left", framealpha=1)
