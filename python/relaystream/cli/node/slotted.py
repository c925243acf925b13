# SPDX-License-Identifier: GPL-3.0-or-later
"""A node of a slotted code: its plan and slots from the options, and what it says of them."""

import argparse
import contextlib
import functools
import sys
from collections.abc import Iterator
from typing import Any

from ...blocks.counters import counters_of
from ...codes import AnyPlan, EndToEndPlan, design_sliding
from ...textio import console
from .. import _plan_options
from .._numbers import with_prefix
from . import flowgraph, options, protection, running, sizing

_SAFER_RATES = ("2/3", "1/2", "1/3")
_SLOT_OPTIONS = (
    "deadline_ms",
    "headroom",
    "path_mtu",
    "max_frame",
    "slot_period",
    "mtu",
    "slot_bytes",
)


def _plan(args: argparse.Namespace, T: int | None = None) -> AnyPlan:
    if T is not None:
        args = argparse.Namespace(**vars(args) | {"T": T})
    return _plan_options.chosen_plan(args, _plan_options.DEFAULT_CODE)


def _slots_by_hand(args: argparse.Namespace, plan: AnyPlan) -> tuple[sizing.Slots, int]:
    options.refuse(args, ("deadline_ms", "path_mtu", "headroom"), "needs --bit-rate")
    period = 0.01 if args.slot_period is None else args.slot_period
    slots = sizing.Slots(plan, period, getattr(args, "slot_bytes", None) or 0)
    if args.max_frame is None:
        return slots, 1500 if args.mtu is None else args.mtu
    options.refuse(args, ("mtu",), "is worked out from --max-frame: give one")
    # Only the source knows whether it packs, so the mtu is that of the shorter header.
    least = sizing.largest_frame(plan, slots.size or 1, packed=bool(slots.size))
    least += options.sealing(args)
    if args.max_frame < least:
        what = "this plan and --slot-bytes" if slots.size else "this plan"
        raise ValueError(f"--max-frame must be at least {least} for {what}, not {args.max_frame}")
    return slots, sizing.largest_payload(plan, options.largest_frame(args), packed=False)


def _traffic(args: argparse.Namespace) -> tuple[float, float, int]:
    """The capacity, the deadline and the path's MTU, as `sizing` takes them."""
    options.refuse(
        args, ("slot_period", "slot_bytes", "mtu"), "is worked out from --bit-rate: give one"
    )
    if args.deadline_ms is None:
        raise ValueError("--bit-rate needs --deadline-ms")
    if (headroom := args.headroom or 1.5) < 1:
        raise ValueError(f"--headroom must be at least 1, not {headroom:g}")
    path_mtu = options.largest_frame(args) + sizing.IP_HEADERS
    return args.bit_rate * headroom, args.deadline_ms / 1e3, path_mtu


def chosen_slots(args: argparse.Namespace) -> tuple[sizing.Slots, int]:
    """The slots and the mtu that a node's options ask for."""
    if args.bit_rate is None:
        return _slots_by_hand(args, _plan(args))
    traffic = _traffic(args)
    try:
        if _plan_options.gives_deadline(args):
            slots = sizing.for_plan(_plan(args), *traffic)
        else:
            slots = sizing.for_scheme(lambda T: _plan(args, T), *traffic)
    except sizing.NoRoom as error:
        if args.max_frame is None:
            raise
        raise ValueError(
            f"--max-frame must be at least {error.least + options.sealing(args)} to pack datagrams "
            f"with this plan, not {args.max_frame}; give --slot-period in place of --bit-rate and "
            "--deadline-ms, and each frame carries one datagram"
        ) from None
    return slots, slots.size


def _better_command(args: argparse.Namespace, slots: sizing.Slots) -> str | None:
    """The command for the same traffic whose plan loses less than no coding, if there is one."""
    for rate in _SAFER_RATES:
        design = functools.partial(design_sliding, rate)
        words = f"relaystream node {args.role} --scheme sliding --rate {rate}"
        try:
            if args.bit_rate is None:
                plan = _slots_by_hand(args, design(slots.plan.T))[0].plan
                words += f" -T {plan.T}"
            else:
                plan = sizing.for_scheme(design, *_traffic(args)).plan
                words += f" --bit-rate {with_prefix(args.bit_rate)}"
        except ValueError:  # its frames do not fit
            continue
        if not protection.simulate(plan, bool(slots.size)).worse_than_no_coding:
            for name in _SLOT_OPTIONS:
                if (value := getattr(args, name, None)) is not None:
                    words += f" --{name.replace('_', '-')} {value:.12g}"
            return words
    return None


def _warning(args: argparse.Namespace, slots: sizing.Slots) -> list[str]:
    warning = "warning: on such hops this plan loses more than no coding."
    if command := _better_command(args, slots):
        return [f"{warning} This one loses less; give its plan to every node:", f"  {command}"]
    return [f"{warning} Try a lower rate or a later deadline."]


def _description(
    args: argparse.Namespace, slots: sizing.Slots, mtu: int, losses: protection.Losses
) -> list[str]:
    plan = slots.plan
    words = f"slot_period={slots.period:.6g} T={plan.T}"
    if slots.size:
        frame = sizing.largest_frame(plan, slots.size) + options.sealing(args)
        words += f" slot_bytes={slots.size}, in frames of up to {frame} bytes"
    elif args.max_frame:
        frame = sizing.largest_frame(plan, mtu, packed=False) + options.sealing(args)
        words += f" mtu={mtu}, in frames of up to {frame} bytes"
    lines = [f"Plan:  {_plan_options.title(plan)}, rate {plan.rate}", f"Slots: {words}"]
    lines += protection.describe(slots, losses)
    if isinstance(plan, EndToEndPlan) and flowgraph.simulates_loss(args):
        lines.append(
            "This node's simulated loss uses up the plan's model: turn it on at no other node."
        )
    return lines


def _hops(
    args: argparse.Namespace, plan: AnyPlan, counters: running.Counters
) -> list[dict[str, Any]]:
    """The overhead is that of the plan's parities. A one-way link has no round trip."""
    own, hops = counters[args.role], []
    if args.role != "source":
        slots = own["frames"] + own["erased"]
        hops.append(running.hop("before", own["erased"] / slots if slots else None, None, None))
    if args.role != "destination":
        n = plan.n if isinstance(plan, EndToEndPlan) else (plan.n1, plan.n2)[args.role == "relay"]
        hops.append(running.hop("next", None, None, n / plan.k - 1))
    return hops


@contextlib.contextmanager
def started(args: argparse.Namespace) -> Iterator[running.Running]:
    options.refuse(args, options.ADAPTIVE_ONLY, "is for the adaptive code: give no plan or slots")
    slots, mtu = chosen_slots(args)
    # Simulated before the port opens, so that no datagram waits for it.
    losses = protection.simulate(slots.plan, bool(slots.size))
    description = _description(args, slots, mtu, losses)
    warning = _warning(args, slots) if losses.worse_than_no_coding else []
    top = flowgraph.build(args, slots, mtu)
    console.say(warning, sys.stderr)

    def stop() -> None:
        top.stop()
        top.wait()

    top.start()
    try:
        counters, hops = (
            functools.partial(counters_of, top),
            functools.partial(_hops, args, slots.plan),
        )
        yield running.Running(top.udp_in.port(), counters, hops, stop, description)
    finally:
        stop()
