# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the source, a relay or the destination between two UDP ports.

  application -> :7100 source -> :7110 relay -> :7120 destination -> :7130 application

Give every node the same plan and slots. The default plan is 1 2 1 3 8. With --bit-rate and
--deadline-ms, datagrams are packed into slots that fit the path, and T is worked out unless the
plan has one:

  relaystream node source --scheme sliding --rate 2/3 --bit-rate 4M --deadline-ms 100

An end-to-end or sliding plan works with no relay, or with several. Ctrl-C stops a node.
"""

import argparse
import contextlib
import functools
import signal
import sys

from ... import console
from ...blocks import counter_printer
from ...codes import AnyPlan, EndToEndPlan, design_sliding
from .. import _plan_options
from .._numbers import with_prefix
from . import flowgraph, options, protection, sizing

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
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


def configure(parser: argparse.ArgumentParser) -> None:
    roles = parser.add_subparsers(dest="role", required=True)
    for role in options.PORTS:
        # With abbreviations, the examples' --deadline in slots would be taken for milliseconds.
        options.add_options(roles.add_parser(role, allow_abbrev=False), role)


def _refuse(args: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if getattr(args, name, None) is not None:
            raise ValueError(f"--{name.replace('_', '-')} {reason}")


def _plan(args: argparse.Namespace, T: int | None = None) -> AnyPlan:
    if args.plan and args.plan_file:
        raise ValueError(f"--plan is complete: give no {' '.join(args.plan)} with it")
    if T is not None:
        args = argparse.Namespace(**vars(args) | {"T": T})
    return _plan_options.chosen_plan(args, _plan_options.DEFAULT_CODE)


def _slots_by_hand(args: argparse.Namespace, plan: AnyPlan) -> tuple[sizing.Slots, int]:
    _refuse(args, ("deadline_ms", "path_mtu", "headroom"), "needs --bit-rate")
    period = 0.01 if args.slot_period is None else args.slot_period
    slots = sizing.Slots(plan, period, getattr(args, "slot_bytes", None) or 0)
    if args.max_frame is None:
        return slots, 1500 if args.mtu is None else args.mtu
    _refuse(args, ("mtu",), "is worked out from --max-frame: give one")
    # Only the source knows whether it packs, so the mtu is that of the shorter header.
    least = sizing.largest_frame(plan, slots.size or 1, packed=bool(slots.size))
    if args.max_frame < least:
        what = "this plan and --slot-bytes" if slots.size else "this plan"
        raise ValueError(f"--max-frame must be at least {least} for {what}, not {args.max_frame}")
    return slots, sizing.largest_payload(plan, args.max_frame, packed=False)


def _traffic(args: argparse.Namespace) -> tuple[float, float, int]:
    """The capacity, the deadline and the path's MTU, as `sizing` takes them."""
    _refuse(args, ("slot_period", "slot_bytes", "mtu"), "is worked out from --bit-rate: give one")
    if args.deadline_ms is None:
        raise ValueError("--bit-rate needs --deadline-ms")
    if (headroom := args.headroom or 1.5) < 1:
        raise ValueError(f"--headroom must be at least 1, not {headroom:g}")
    path_mtu = args.path_mtu or 1500
    if args.max_frame is not None:
        _refuse(args, ("path_mtu",), "and --max-frame both limit the frames: give one")
        path_mtu = args.max_frame + sizing.IP_HEADERS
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
            f"--max-frame must be at least {error.least} to pack datagrams with this plan, not "
            f"{args.max_frame}; give --slot-period in place of --bit-rate and --deadline-ms, and "
            "each frame carries one datagram"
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
        frame = sizing.largest_frame(plan, slots.size)
        words += f" slot_bytes={slots.size}, in frames of up to {frame} bytes"
    elif args.max_frame:
        frame = sizing.largest_frame(plan, mtu, packed=False)
        words += f" mtu={mtu}, in frames of up to {frame} bytes"
    lines = [f"Plan:  {_plan_options.title(plan)}, rate {plan.rate}", f"Slots: {words}"]
    lines += protection.describe(slots, losses)
    if isinstance(plan, EndToEndPlan) and flowgraph.simulates_loss(args):
        lines.append(
            "This node's simulated loss uses up the plan's model: turn it on at no other node."
        )
    return lines


def _address(host: str, port: int) -> str:
    return f"[{host.strip('[]')}]:{port}" if ":" in host else f"{host}:{port}"


def _wait_for_end(announcement: str) -> None:
    """Returns at a signal, or when the reader of standard output has gone."""
    with contextlib.suppress(KeyboardInterrupt):
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.default_int_handler)
        console.say([announcement])
        while not console.closed.wait(1):  # a signal that another thread takes does not wake it
            pass
        console.say(["The node stops, since its standard output was closed."], sys.stderr)
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def run(args: argparse.Namespace) -> int:
    slots, mtu = chosen_slots(args)
    # Simulated before the port opens, so that no datagram waits for it.
    losses = protection.simulate(slots.plan, bool(slots.size))
    description = _description(args, slots, mtu, losses)
    warning = _warning(args, slots) if losses.worse_than_no_coding else []
    top = flowgraph.build(args, slots, mtu)
    counter_printer(top, args.report)
    console.say(description)
    console.say(warning, sys.stderr)
    here = _address(args.listen_host, top.udp_in.port())
    there = _address(args.send_host, args.send_port)
    top.start()
    try:
        _wait_for_end(f"The {args.role} is up: {here} -> {there}")
    finally:
        top.stop()
        top.wait()
    return 0
