# SPDX-License-Identifier: GPL-3.0-or-later
"""Results of `simulate` and `fit` as text tables and files."""

from __future__ import annotations

import csv
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..codes import AnyPlan, EndToEndPlan

if TYPE_CHECKING:
    from ..simulation import Result


def headings(results: Sequence[Result]) -> list[str]:
    """The first row of a table of these results."""
    mixed = any(isinstance(result.plan, EndToEndPlan) for result in results)
    code = "code" if mixed else "a1,b1,a2,b2,T"
    return ["scheme", code, "rate", "loss", "95% interval", "mean delay", "worst"]


def parameters(plan: AnyPlan) -> dict[str, int]:
    """The numbers that make the plan again, with its scheme and its rate."""
    if isinstance(plan, EndToEndPlan):
        code = {"a": plan.a, "b": plan.b} if plan.b else {"window": plan.window}
        patch = {} if plan.patch_window == plan.T else {"patch-window": plan.patch_window}
        return {**code, **patch, "T": plan.T}
    first, second = plan.hops
    return {"a1": first.a, "b1": first.b, "a2": second.a, "b2": second.b, "T": plan.T}


def warn_if_worse(what: str, loss: float, uncoded: float) -> None:
    """Say on standard error if a code loses more than no coding."""
    if loss > uncoded:
        print(
            f"warning: {what} loses more than no coding: {percent(loss)} against "
            f"{percent(uncoded)}. Try a lower rate or a later deadline.",
            file=sys.stderr,
        )


def percent(share: float) -> str:
    """Three significant digits, however small the share."""
    from numpy import format_float_positional

    return format_float_positional(100 * share, 3, fractional=False, trim="-") + "%"


def cells(result: Result) -> list[str]:
    """A result's row under `headings`."""
    values = parameters(result.plan) if result.plan else {}
    named = isinstance(result.plan, EndToEndPlan)
    code = ",".join(f"{name}={value}" if named else str(value) for name, value in values.items())
    low, high = result.loss_interval
    low = low if low * result.messages >= 0.01 else 0  # more zeros would only fill the line
    delay = "-" if result.mean_delay is None else f"{result.mean_delay:.2f}"
    if result.mean_delay_margin:
        delay += f" +/- {max(result.mean_delay_margin, 0.01):.2f}"
    return [
        result.scheme,
        code or "-",
        f"{float(result.rate):.3f}",
        percent(result.loss),
        f"{percent(low)} to {percent(high)}",
        delay,
        "-" if result.worst_delay is None else str(result.worst_delay),
    ]


def table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns, indented."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=False)]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def write_csv(path: str, records: Sequence[dict[str, Any]]) -> None:
    """One line a record, without the lists; '-' is standard output."""
    fields = {name: value for record in records for name, value in record.items()}
    names = [name for name, value in fields.items() if not isinstance(value, list)]
    text = io.StringIO()
    writer = csv.DictWriter(text, names, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    if path == "-":
        sys.stdout.write(text.getvalue())
    else:
        Path(path).write_text(text.getvalue(), encoding="utf-8")


def check_outputs(outputs: Sequence[str | None], inputs: Sequence[str]) -> None:
    """Refuse a path that cannot be written before the long run, not after it."""
    for output in (Path(each) for each in outputs if each and each != "-"):
        if output.is_dir() or not os.access(output.parent, os.W_OK):
            raise ValueError(f"cannot write {output}: give a file in a folder that is writable")
        if output.exists() and any(os.path.exists(i) and output.samefile(i) for i in inputs):
            raise ValueError(f"{output} is one of the inputs; give another name for the output")
