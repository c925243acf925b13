# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a node's own recording: a plain trace in which comments mark and describe each run."""

import re
from dataclasses import replace

from .layout import Table
from .result import LoadedTrace, Options, Run, doubting, pick_stream, traced
from .table_reader import read_table

_TITLE = "# relaystream trace, version 1"
# The first releases wrote no marks.
MARK = re.compile(
    r"# run date=(\S+) version=(\S+) hop=(\d{1,9}) "
    r"slot_period=(\d{1,9}(?:\.\d+)?(?:e-\d\d?)?) plan=(.*)"
)


def read(text: str, options: Options) -> LoadedTrace:
    """All the runs in a row, or the one that `options.stream` picks."""
    trace = read_table(Table(text), replace(options, stream=None))
    runs = _runs(text)
    if sum(run.slots for run in runs) != len(trace.pattern):
        caution = "the marks of its runs are ignored, since it no longer has a slot a line"
        return doubting(trace, caution)
    said, cautions, pattern = trace.description.split("; ")[1:], trace.cautions, trace.pattern
    if options.stream is not None:
        index = pick_stream([(str(run), run.slots) for run in runs], options.stream)
        start = sum(run.slots for run in runs[:index])
        said.append(f"run {index + 1} of {len(runs):,}")
        pattern, runs = pattern[start : start + runs[index].slots], [runs[index]]
    elif len(runs) > 1:
        said.append(f"{len(runs):,} runs, joined")
        if len({(run.hop, run.slot_period, run.plan) for run in runs}) > 1:
            cautions += (
                "its runs differ in their hop, slot period or plan; `relaystream trace` lists "
                "them, and --stream picks one by its number",
            )
    return replace(traced(pattern, said, cautions), runs=tuple(runs))


def _runs(text: str) -> list[Run]:
    """The runs that have slots."""
    top, *parts = MARK.split(text)
    runs = [
        Run(_slots(body), date, version, int(hop), float(period), plan.strip())
        for date, version, hop, period, plan, body in zip(*[iter(parts)] * 6, strict=True)
    ]
    unmarked = _slots("\n" + top)
    if text.startswith(_TITLE):  # an earlier release began the file
        runs.insert(0, Run(unmarked))
    else:  # it was truncated just as these slots were written
        runs[0] = replace(runs[0], slots=runs[0].slots + unmarked)
    return [run for run in runs if run.slots]


def _slots(text: str) -> int:
    return text.count("\n0") + text.count("\n1")
