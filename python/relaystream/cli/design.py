# SPDX-License-Identifier: GPL-3.0-or-later
"""Design a code for two channels and a deadline, and describe it.

examples:
  relaystream design 1 2 1 3 8                     the paper's example
  relaystream design 2 4 1 3 12 --save plan.json   a plan file for GRC
  relaystream design plan.json --payload 200       describe a plan file
  relaystream design --scheme end-to-end 1 6 12    a b T, for any number of relays
  relaystream design --scheme sliding 2/3 12       the rate and T, likewise
"""

from __future__ import annotations

import argparse
import textwrap
from itertools import groupby
from typing import Any

from ..codes import EndToEndPlan, Plan, planfile
from ..codes.checks import integer
from . import _plan_options

_MAX_PAYLOAD = 65_000


def configure(parser: argparse.ArgumentParser) -> None:
    _plan_options.add_options(parser)
    parser.add_argument(
        "--payload",
        "--payload-size",
        type=int,
        default=1200,
        metavar="BYTES",
        help="count the bytes on air for payloads of this size (default: 1200)",
    )
    parser.add_argument("--json", action="store_true", help="print the description as JSON")
    parser.add_argument("--save", metavar="FILE", help="write the plan file")


def run(args: argparse.Namespace) -> int:
    plan = _plan_options.chosen_plan(args)
    # Nothing is known of a file's plan until it is verified.
    trusted = not _plan_options.plan_files(args)
    payload = integer("--payload", args.payload, 0, _MAX_PAYLOAD)
    if isinstance(plan, EndToEndPlan):
        facts = _end_to_end_facts(plan, payload)
        lines = _describe_end_to_end(plan, facts, trusted)
    else:
        facts = _facts(plan, payload, trusted)
        lines = _describe(plan, facts)
    if args.save:
        plan.save(args.save)
    if args.json:
        print(planfile.format_json(facts))
        return 0
    print(_plan_options.title(plan))
    for label, text in lines:
        print(textwrap.fill(text, 100, initial_indent=f"{label:15}", subsequent_indent=" " * 15))
    if args.save:
        print(f"{'saved to':15}{args.save}")
    return 0


def _end_to_end_facts(plan: EndToEndPlan, payload: int) -> dict[str, Any]:
    from ..codec import frame_size

    names = ("a", "b", "T", "scheme", "k", "n", "window", "patch_window")
    return {name: getattr(plan, name) for name in names} | {
        "fingerprint": f"{plan.fingerprint:08x}",
        "rate": str(plan.rate),
        "delay_without_loss": 0,
        "payload_bytes": payload,
        "frame_bytes": [frame_size(plan, payload, hop) for hop in (1, 2)],
    }


def _describe_end_to_end(
    plan: EndToEndPlan, facts: dict[str, Any], trusted: bool
) -> list[tuple[str, str]]:
    claim = (
        f"in any {plan.T + 1} slots, on all hops together: {plan.a} erased, or a burst of {plan.b}"
    )
    if not plan.b:
        claim = "none is claimed; 'relaystream verify' finds what can be proved"
    elif not trusted:
        claim += "; not checked, 'relaystream verify' proves a plan file"
    patches = f", and patch a missed one from the last {plan.patch_window} slots"
    payload, (first, later) = facts["payload_bytes"], facts["frame_bytes"]
    return [
        ("rate", f"{plan.rate} = {float(plan.rate):.4f}, k={plan.k} n={plan.n}"),
        ("guarantee", claim),
        ("parities", f"{plan.n - plan.k} in a frame, over messages up to {plan.window} slots old"),
        ("relays", f"any number; they forward each frame{patches if plan.patch_window else ''}"),
        ("delay", f"0 slots with no loss, at most {plan.T} with"),
        (
            "on air",
            f"{first} bytes a frame from the source and up to {later} from a relay for "
            f"{payload}-byte payloads: a true rate of {payload / max(first, later):.4f}",
        ),
    ]


def _facts(plan: Plan, payload: int, trusted: bool) -> dict[str, Any]:
    from ..codec import frame_size

    first, second = plan.hops
    return {
        "a1": first.a,
        "b1": first.b,
        "a2": second.a,
        "b2": second.b,
        "T": plan.T,
        "scheme": plan.scheme,
        "fingerprint": f"{plan.fingerprint:08x}",
        "k": plan.k,
        "n1": plan.n1,
        "n2": plan.n2,
        "rate": str(plan.rate),
        "bound": str(plan.bound),
        "share_of_bound": float(plan.rate / plan.bound),
        "optimal": plan.rate == plan.bound if trusted else None,
        "windows": [first.window, second.window],
        "delay_profile": plan.delay_profile,
        "delay_without_loss": max(t for t, _ in plan.delay_profile),
        "payload_bytes": payload,
        "frame_bytes": [frame_size(plan, payload, hop) for hop in (1, 2)],
        "hops": planfile.to_dict(plan)["hops"],
    }


def _describe(plan: Plan, facts: dict[str, Any]) -> list[tuple[str, str]]:
    if facts["optimal"] is None:
        verdict = "not checked; 'relaystream verify' proves a plan file"
    elif facts["optimal"]:
        verdict = "yes, the rate meets the bound"
    elif plan.scheme == "layered":
        verdict = "not known; the rate is under the bound, which may be out of any code's reach"
    else:
        verdict = "the rate is under the bound; --scheme layered may come closer"
    lines = [
        ("rate", f"{plan.rate} = {float(plan.rate):.4f}, k={plan.k} n1={plan.n1} n2={plan.n2}"),
        (
            "bound",
            f"{plan.bound} = {float(plan.bound):.4f}, "
            f"of which the rate is {facts['share_of_bound']:.2%}",
        ),
        ("optimal", verdict),
    ]
    for u, hop in enumerate(plan.hops, 1):
        lines.append(
            (f"hop {u}", f"in any {hop.window} slots: {hop.a} erased, or a burst of {hop.b}")
        )
        shapes = (
            f"[{layer.n}, {layer.k}] code, symbols at {_join(layer.placement[: layer.k])}, "
            f"parities at {_join(layer.placement[layer.k :])}"
            for layer in hop.layers
        )
        lines += [("  layer", f"{len(list(run))} x {shape}") for shape, run in groupby(shapes)]
    profile = " ".join(f"({t},{tau})" for t, tau in plan.delay_profile)
    payload, frames = facts["payload_bytes"], facts["frame_bytes"]
    return lines + [
        ("delay profile", f"(t,tau) of each symbol: {profile}"),
        ("delay", f"{facts['delay_without_loss']} slots with no loss, at most {plan.T} with"),
        (
            "on air",
            f"{frames[0]} bytes a frame on hop 1 and {frames[1]} on hop 2 for {payload}-byte "
            f"payloads: a true rate of {payload / max(frames):.4f}",
        ),
    ]


def _join(offsets: tuple[int, ...]) -> str:
    """Write 0 1 2 3 7 as 0-3 7."""
    runs = [[x for _, x in run] for _, run in groupby(enumerate(offsets), lambda e: e[1] - e[0])]
    return " ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else str(r[0]) for r in runs) or "none"
