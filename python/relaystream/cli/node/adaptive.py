# SPDX-License-Identifier: GPL-3.0-or-later
"""A node of the adaptive code. It carries datagrams both ways, and needs no flowgraph."""

import argparse
import concurrent.futures
import contextlib
from collections.abc import Iterator
from typing import Any

from ..._engine import native
from .. import _plan_options
from . import options, running, tun

_SLOTS = ("bit_rate", "headroom", "slot_period", "slot_bytes", "mtu")
_SLOTTED_ONLY = ("max_wait", "queue_limit", "grace", "record", "hop", "worst_case")
_PACKET_SIZES = range(48, 9001)
_TUN_DEADLINE_MS = 200  # TCP fills queues, and a resend must get through them in time
_ADDED = 35  # the most bytes that a packet adds to its piece of a datagram


def is_chosen(args: argparse.Namespace) -> bool:
    """Whether the options give a deadline or a device, and say nothing of a plan or slots."""
    slotted = _plan_options.given_options(args) or options.given(args, _SLOTS)
    return bool(options.given(args, ("deadline_ms", "tun"))) and not slotted


def largest_packet(args: argparse.Namespace) -> int:
    """In bytes, before it is sealed."""
    room = options.largest_frame(args)
    if room < _PACKET_SIZES.start:
        flag, value = (
            ("max-frame", args.max_frame) if args.max_frame else ("path-mtu", args.path_mtu)
        )
        raise ValueError(
            f"--{flag} must be at least {value + _PACKET_SIZES.start - room}, not {value}"
        )
    return min(room, _PACKET_SIZES[-1])


def _hops(counters: running.Counters) -> list[dict[str, Any]]:
    """The loss and the overhead are those of the direction towards the destination."""
    forward, back, hops = counters["forward"], counters["back"], []

    def round_trip(sender: dict[str, int]) -> float | None:
        return sender["round_trip_us"] / 1e3 if sender["reports_heard"] else None

    if "hop_before" in counters:
        loss = forward["in_loss_ppm"] / 1e6 if forward["packets"] else None
        hops.append(running.hop("before", loss, round_trip(back), None))
    if "next_hop" in counters:
        loss = forward["out_loss_ppm"] / 1e6 if forward["reports_heard"] else None
        spent = forward["sent_bytes"] / forward["piece_bytes"] - 1 if forward["pieces"] else None
        hops.append(running.hop("next", loss, round_trip(forward), spent))
    return hops


@contextlib.contextmanager
def started(args: argparse.Namespace) -> Iterator[running.Running]:
    options.refuse(args, _SLOTTED_ONLY, "is for slotted codes, and --deadline-ms alone is adaptive")
    deadline, mtu = args.deadline_ms or _TUN_DEADLINE_MS, largest_packet(args)
    if not 1 <= deadline <= 60_000:
        raise ValueError(f"--deadline-ms must be from 1 to 60000, not {deadline:g}")
    with contextlib.ExitStack() as stack:
        device = getattr(args, "tun", None)
        node = native._Tunnel(
            args.role,
            (args.listen_host, args.listen_port, args.listen_interface),
            (args.send_host, args.send_port, args.send_interface),
            -1 if device is None else stack.enter_context(tun.opened(device, mtu - _ADDED)),
            deadline / 1e3,
            mtu,
            args.max_overhead,
            args.blind_overhead,
            args.max_bit_rate,
            args.key,
            not args.no_encrypt,
            args.max_age,
            getattr(args, "loss", 0.0),
            getattr(args, "seed", 0) % 2**31,
            getattr(args, "log", ""),
        )
        loop = stack.enter_context(concurrent.futures.ThreadPoolExecutor(1)).submit(node.run)
        stack.callback(node.stop)

        def take_warnings() -> list[str]:
            if loop.done():
                loop.result()  # raises what ended it
            return node.take_warnings()

        whose = (
            f"a deadline of {deadline:g} ms" if args.role == "source" else "the source's deadline"
        )
        description = [f"Code:  adaptive, both ways, with {whose}"]
        yield running.Running(
            node.port(), node.counters, _hops, node.stop, description, take_warnings
        )
