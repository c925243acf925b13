# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the source, a relay or the destination between two UDP ports.

  application -> :7100 source -> :7110 relay -> :7120 destination -> :7130 application

Give every node the same plan and slots. The default plan is 1 2 1 3 8. With --bit-rate and
--deadline-ms, datagrams are packed into slots that fit the path, and T is worked out unless the
plan has one:

  relaystream node source --bit-rate 4M --deadline-ms 100

An end-to-end or sliding plan works with no relay, or with several. Ctrl-C stops a node.
"""

import argparse
import contextlib
import signal
import time

from ...blocks import counter_printer
from ...codes import AnyPlan, EndToEndPlan
from .. import _plan_options
from . import flowgraph, options, sizing

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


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


def _slots_by_hand(args: argparse.Namespace) -> sizing.Slots:
    _refuse(args, ("deadline_ms", "path_mtu", "headroom"), "needs --bit-rate")
    period = 0.01 if args.slot_period is None else args.slot_period
    return sizing.Slots(_plan(args), period, getattr(args, "slot_bytes", None) or 0)


def _slots_from_traffic(args: argparse.Namespace) -> sizing.Slots:
    _refuse(args, ("slot_period", "slot_bytes", "mtu"), "is worked out from --bit-rate: give one")
    if args.deadline_ms is None:
        raise ValueError("--bit-rate needs --deadline-ms")
    if (headroom := args.headroom or 1.5) < 1:
        raise ValueError(f"--headroom must be at least 1, not {headroom:g}")
    traffic = args.bit_rate * headroom, args.deadline_ms / 1e3, args.path_mtu or 1500
    if _plan_options.gives_deadline(args):
        return sizing.for_plan(_plan(args), *traffic)
    return sizing.for_scheme(lambda T: _plan(args, T), *traffic)


def _describe(args: argparse.Namespace, slots: sizing.Slots) -> None:
    plan = slots.plan
    print(f"Plan:  {_plan_options.title(plan)}, rate {plan.rate}")
    words = f"slot_period={slots.period:.6g} T={plan.T}"
    if slots.size:
        frame = sizing.largest_frame(plan, slots.size)
        words += f" slot_bytes={slots.size}, in frames of up to {frame} bytes"
    print(f"Slots: {words}")
    if isinstance(plan, EndToEndPlan) and flowgraph.simulates_loss(args):
        print("This node's simulated loss uses up the plan's model: turn it on at no other node.")


def _address(host: str, port: int) -> str:
    return f"[{host.strip('[]')}]:{port}" if ":" in host else f"{host}:{port}"


def _wait_for_signal(announcement: str) -> None:
    with contextlib.suppress(KeyboardInterrupt):
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.default_int_handler)
        print(announcement, flush=True)
        while True:
            time.sleep(1)
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def run(args: argparse.Namespace) -> int:
    if args.bit_rate is None:
        slots, mtu = _slots_by_hand(args), 1500 if args.mtu is None else args.mtu
    else:
        slots = _slots_from_traffic(args)
        mtu = slots.size
    top = flowgraph.build(args, slots, mtu)
    counter_printer(top, args.report)
    _describe(args, slots)
    here = _address(args.listen_host, top.udp_in.port())
    there = _address(args.send_host, args.send_port)
    top.start()
    try:
        _wait_for_signal(f"The {args.role} is up: {here} -> {there}")
    finally:
        top.stop()
        top.wait()
    return 0
