# SPDX-License-Identifier: GPL-3.0-or-later
"""Prove a plan from its matrices, or print an erasure pattern that breaks it.

The exit status is 0 if the plan is proved, 1 if it is wrong, 2 if it cannot be read, and 3 if it
is too large to decide.

examples:
  relaystream verify plan.json
  relaystream verify 2 4 1 3 12 --scheme message-wise
  relaystream verify --scheme sliding 2/3 12   finds the guarantee that can be proved
"""

from __future__ import annotations

import argparse
from dataclasses import asdict

from ..codes import EndToEndPlan, planfile
from . import _plan_options

_EXIT_STATUS = {"proved": 0, "broken": 1, "misstated": 1, "undecided": 3}


def configure(parser: argparse.ArgumentParser) -> None:
    _plan_options.add_options(parser)
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")


def run(args: argparse.Namespace) -> int:
    from ..codes.verifier import verify

    plan = _plan_options.chosen_plan(args)
    verdict = verify(plan)
    facts = asdict(verdict) | {"patterns": None}
    lines = [_plan_options.title(plan), f"{verdict.status}: {verdict.reason}"]
    if verdict.lost is not None:
        # A trace repeats, so it ends with a clean window to stay admissible.
        length = max(verdict.lost, *verdict.erasures[0], *verdict.erasures[1]) + plan.T + 1
        facts["patterns"] = [verdict.pattern(hop, length) for hop in (1, 2)]
        kind = "" if isinstance(plan, EndToEndPlan) and not plan.b else "admissible "
        lines.append(f"These {kind}erasures lose the message of slot {verdict.lost}:")
        for hop, slots in enumerate(verdict.erasures, 1):
            lines.append(f"  hop {hop}: {', '.join(map(str, slots)) or 'none'}")
        lines.append("The same as traces from slot 0, with a 1 for each erased slot:")
        for hop, pattern in enumerate(facts["patterns"], 1):
            lines.append(f"  hop {hop}: {''.join(map(str, pattern))}")
    print(planfile.format_json(facts) if args.json else "\n".join(lines))
    return _EXIT_STATUS[verdict.status]
