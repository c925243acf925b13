# SPDX-License-Identifier: GPL-3.0-or-later
"""Print what each node sends and recovers, slot by slot, like the paper's example figure.

m10[0] is symbol 0 of the message of slot 10. Sums and products are in GF(2^8).

examples:
  relaystream explain 1 2 1 3 8 --start 10 --slots 7
  relaystream explain plan.json
  relaystream explain --scheme end-to-end 1 2 4
"""

from __future__ import annotations

import argparse
import shutil
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from ..codes import EndToEndPlan, Hop, Plan
from ..codes.checks import integer
from . import _plan_options

# A longer sum is spelled out once, under its table.
_WIDEST_CELL = 36


class _Term(NamedTuple):
    """coefficient * symbol j of the message `age` slots back."""

    coefficient: int
    j: int
    age: int


def configure(parser: argparse.ArgumentParser) -> None:
    _plan_options.add_options(parser)
    parser.add_argument(
        "--start", type=int, metavar="SLOT", help="the first slot (default: past the initial zeros)"
    )
    parser.add_argument(
        "--slots", type=int, metavar="N", help="how many slots (default: as many as fit a line)"
    )


def _split_tables(plan: Plan) -> dict[str, list[list[_Term]]]:
    t = [t for t, _ in plan.delay_profile]
    recovered = [
        [_Term(1, j, sum(plan.delay_profile[j]))]
        for layer in plan.hops[1].layers
        for j in layer.symbols
    ]
    return {
        "The source sends": _frame(plan.hops[0], [0] * plan.k),
        "The relay sends": _frame(plan.hops[1], t),
        "The destination has, at the latest": recovered,
    }


def _source_frame(plan: EndToEndPlan) -> list[list[_Term]]:
    parities = [[_Term(c, j, age) for age, j, c in terms] for terms in plan.parities]
    return [[_Term(1, j, 0)] for j in range(plan.k)] + parities


def _after_the_source(plan: EndToEndPlan) -> tuple[str, str]:
    missed = (
        f"a patch: {plan.n} combinations of the symbols of the source's frames that it holds from "
        f"the last {plan.patch_window} slots"
        if plan.patch_window
        else "no symbols"
    )
    return (
        f"Each relay forwards a frame at once, as it is. "
        f"For a frame that it missed, it sends {missed}.",
        "The destination has m(i) in slot i if nothing is erased. Otherwise it solves the sums "
        f"that it has received, until slot i+{plan.T}.",
    )


def run(args: argparse.Namespace) -> int:
    plan = _plan_options.chosen_plan(args)
    notes: tuple[str, ...] = ()
    if isinstance(plan, EndToEndPlan):
        tables, notes = {"The source sends": _source_frame(plan)}, _after_the_source(plan)
    else:
        tables = _split_tables(plan)
    start = max(term.age for rows in tables.values() for row in rows for term in row)
    if args.start is not None:
        start = integer("--start", args.start, 0)
    count = None if args.slots is None else integer("--slots", args.slots, 1, 1000)
    width = shutil.get_terminal_size((100, 24)).columns
    print(_plan_options.title(plan))
    for hop, (heading, rows) in enumerate(tables.items(), 1):
        print(f"\n{heading}")
        print(_table(rows, "p" if hop == 1 else "q", plan.k, start, count, width))
    for note in notes:
        print(f"\n{textwrap.fill(note, width)}")
    return 0


def _frame(hop: Hop, held: Sequence[int]) -> list[list[_Term]]:
    """Return a frame's symbols as sums, when the sender holds symbol j for held[j] slots."""
    rows = [[_Term(1, j, held[j])] for layer in hop.layers for j in layer.symbols]
    for layer in hop.layers:
        for coefficients, sent in zip(layer.parity, layer.placement[layer.k :], strict=True):
            terms = zip(coefficients, layer.symbols, layer.placement, strict=False)
            rows.append([_Term(c, j, held[j] + sent - offset) for c, j, offset in terms if c])
    return rows


def _sum(terms: Sequence[_Term], slot: int | None) -> str:
    """Write a sum for one slot, or for slot i. Messages before slot 0 are zero."""
    words = []
    for coefficient, j, age in terms:
        if slot is None or slot >= age:
            message = slot - age if slot is not None else f"(i-{age})" if age else "(i)"
            words.append(f"{'' if coefficient == 1 else f'{coefficient}*'}m{message}[{j}]")
    return " + ".join(words) or "0"


def _table(
    rows: list[list[_Term]], letter: str, k: int, start: int, count: int | None, width: int
) -> str:
    names = {
        i: f"{letter}{{}}[{i - k}]"
        for i, row in enumerate(rows)
        if len(_sum(row, None)) > _WIDEST_CELL
    }

    def column(slot: int | None) -> list[str]:
        cells = ["slot i" if slot is None else str(slot)] + [
            names[i].format("(i)" if slot is None else slot) if i in names else _sum(row, slot)
            for i, row in enumerate(rows)
        ]
        widest = max(map(len, cells))
        return [cells[0].ljust(widest), "-" * widest, *(cell.ljust(widest) for cell in cells[1:])]

    general = column(None)
    blocks = [general]
    for slot in range(start, start + (count or width)):
        cells = column(slot)
        if blocks[-1] is not general and len(blocks[-1][0]) + 3 + len(cells[0]) > width:
            if count is None:
                break
            blocks.append(general)
        blocks[-1] = [f"{left} | {cell}" for left, cell in zip(blocks[-1], cells, strict=True)]
    text = ["\n".join(line.rstrip() for line in block) for block in blocks]
    sums = [
        textwrap.fill(
            f"{name.format('(i)')} = {_sum(rows[i], None)}", width, subsequent_indent="    "
        )
        for i, name in names.items()
    ]
    return "\n\n".join(text + ["\n".join(sums)] if sums else text)
