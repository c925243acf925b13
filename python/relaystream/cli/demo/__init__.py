# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through the relay code, with both hops erasing.

It compiles examples/loopback.grc with grcc and runs it. The exit status is 1 if a guarantee is
broken: a wrong or late message, a misreported delay, or a lost message while both hops keep to
their model. An end-to-end plan has one model, for the erasures of both hops together.
It measures the delays by replaying the run's erasures slot by slot.

The default code is (a1, b1, a2, b2, T) = (1, 2, 1, 3, 8). Unless you choose one, it then checks a
second, which repairs several scattered erasures in a window and so
needs all of the field's arithmetic.
"""

import argparse
import random
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._engine import native
from ...channels import admissible_patterns, dcsw_limits
from ...codes import AnyPlan, EndToEndPlan
from .. import _plan_options, _trace_options

if TYPE_CHECKING:
    from .loopback import Outcome

TIMELINE_SLOTS = 64
DRAWN_SLOTS = 10_000
SECOND_CODE: dict[str, Any] = {"a1": 2, "b1": 5, "a2": 3, "b2": 4, "deadline": 20}
SECOND_MESSAGES, SECOND_PAYLOAD_SIZE = 200, 1200


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, help="what to send (default: this module's own library)"
    )
    for hop in ("hop1", "hop2"):
        parser.add_argument(
            f"--{hop}", metavar="TRACE", help="erase as this trace does, not as DCSW"
        )
    _plan_options.add_options(parser, positional=False)
    parser.add_argument("--payload-size", type=int, default=200, help="default: %(default)s bytes")
    parser.add_argument("--seed", type=int, default=1, help="of the DCSW channels")
    parser.add_argument("--output", type=Path, help="keep what arrives in this file")
    _trace_options.add_options(parser)


def _print_timeline(outcome: "Outcome") -> None:
    slots = range(min(outcome.messages, TIMELINE_SLOTS))

    def fate(slot: int) -> str:
        if slot not in outcome.delays:
            return "L"
        return "r" if slot in outcome.recovered else "."

    def delay(slot: int) -> str:
        value = outcome.delays.get(slot)
        return " " if value is None else str(value) if value < 10 else "+"

    rows = {
        "slot": "".join(f"{slot:<10}" for slot in slots[::10]).rstrip(),
        "hop 1": "".join(".x"[outcome.erased[0][slot]] for slot in slots),
        "hop 2": "".join(".x"[outcome.erased[1][slot]] for slot in slots),
        "message": "".join(map(fate, slots)),
        "delay": "".join(map(delay, slots)),
        "": "x erased, r recovered, L lost"
        + (", + ten or more" if outcome.worst_delay > 9 else ""),
    }
    print("\n" + "\n".join(f"  {label:<9}{row}" for label, row in rows.items()) + "\n")


def _print_verdict(outcome: "Outcome") -> None:
    if outcome.misreported:
        print(
            f"The destination's report differs from the measured delay for "
            f"{len(outcome.misreported):,} messages, first in slot {min(outcome.misreported)}"
        )
    if not outcome.guarantee_holds:
        print("THE GUARANTEE IS BROKEN")


def _print_plan(plan: AnyPlan) -> None:
    if isinstance(plan, EndToEndPlan):
        a, b, window = dcsw_limits(plan)
        print(f"Plan:    {_plan_options.title(plan)}")
        print(
            f"         rate {plan.rate}; in any {window} slots, both hops together may erase {a}, "
            f"or a burst of {b}"
        )
        return
    one, two = plan.hops
    print(f"Plan:    (a1, b1, a2, b2, T) = {(one.a, one.b, two.a, two.b, plan.T)}, {plan.scheme}")
    print(f"         rate {plan.rate} (bound {plan.bound}), delay profile {plan.delay_profile}")


def _print_report(outcome: "Outcome", name: str) -> None:
    plan, total = outcome.plan, outcome.messages

    def share(count: int) -> str:
        return f"{count:,} of {total:,} messages ({count / max(total, 1):.1%})"

    _print_plan(plan)
    print(f"Input:   {name}, {outcome.size:,} bytes")
    if total:
        _print_timeline(outcome)
    model = "keep to the plan's model" if outcome.admissible else "go beyond the plan's model"
    counts = " and ".join(f"{int(hop.sum()):,}" for hop in outcome.erased)
    print(f"Erased:  {counts} frames; the hops {model}")
    print(f"Loss without coding: {share(outcome.lost_uncoded)}")
    print(f"Loss with coding:    {share(outcome.lost)}; {len(outcome.recovered):,} recovered")
    print(f"Worst delay:         {outcome.worst_delay} slots, against T = {plan.T}")
    if not outcome.exact:
        print("Output:  WRONG, it differs from what was sent")
    elif outcome.lost:
        print("Output:  differs by the lost messages; every delivered message is exact")
    else:
        print("Output:  identical to the input")
    _print_verdict(outcome)


def _check_second_code(seed: int) -> bool:
    """Send data of its own through DCSW hops, so that the check does not depend on the input."""
    from .loopback import send_file

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data")
        path.write_bytes(random.Random(seed).randbytes(SECOND_MESSAGES * SECOND_PAYLOAD_SIZE))
        outcome = send_file(path, payload_size=SECOND_PAYLOAD_SIZE, seed=seed, **SECOND_CODE)
    counts = " and ".join(f"{int(hop.sum()):,}" for hop in outcome.erased)
    print(f"\nAlso:    {tuple(SECOND_CODE.values())}, with {counts} frames erased")
    print(
        f"         {outcome.lost} of {outcome.messages} messages lost, "
        f"{len(outcome.recovered)} recovered, {'all exact' if outcome.exact else 'some WRONG'}, "
        f"worst delay {outcome.worst_delay} slots"
    )
    _print_verdict(outcome)
    return outcome.guarantee_holds


def run(args: argparse.Namespace) -> int:
    from .loopback import send_file

    plan = _plan_options.chosen_plan(args, _plan_options.DEFAULT_CODE)
    # Two DCSW channels would each use up the one limit that an end-to-end plan's hops share.
    drawn = (
        admissible_patterns(plan, DRAWN_SLOTS, args.seed)
        if isinstance(plan, EndToEndPlan)
        else None
    )
    first, second = (
        _trace_options.load(name, args, hop) if name else drawn[hop - 1] if drawn else None
        for hop, name in ((1, args.hop1), (2, args.hop2))
    )
    path = args.file or Path(native.__file__)
    outcome = send_file(
        path,
        traces=(first, second),
        output=args.output,
        plan=plan,
        payload_size=args.payload_size,
        seed=args.seed,
    )
    _print_report(outcome, path.name)
    second_holds = bool(_plan_options.given_options(args)) or _check_second_code(args.seed)
    return 0 if outcome.guarantee_holds and second_holds else 1
