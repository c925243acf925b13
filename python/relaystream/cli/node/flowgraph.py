# SPDX-License-Identifier: GPL-3.0-or-later
"""One node between two UDP ports, as in examples/udp/."""

import argparse
import itertools

from gnuradio import gr

from ..._engine import native
from ...channels import dcsw_channel, dcsw_limits
from .sizing import Slots, default_grace


def _advice(args: argparse.Namespace) -> str:
    """What to change if datagrams come faster than slots carry them."""
    if args.bit_rate is not None:
        change = "raise --bit-rate or --headroom at every node"
    else:
        change = "shorten --slot-period at every node, pack more with --slot-bytes"
    return f"{change}, or limit the wait with --max-wait"


def _coder(args: argparse.Namespace, slots: Slots, mtu: int) -> gr.block:
    if args.role == "source":
        return native.source_encoder(
            slots.plan,
            mtu,
            slots.period,
            queue_limit=args.queue_limit,
            slot_bytes=slots.size,
            max_wait=args.max_wait,
            advice=_advice(args),
        )
    grace = default_grace(slots.period) if args.grace is None else args.grace
    shared = (slots.plan, mtu, slots.period, grace, args.record, args.hop)
    if args.role == "relay":
        return native.relay_recoder(*shared)
    return native.destination_decoder(*shared, log=args.log)


def simulates_loss(args: argparse.Namespace) -> bool:
    """Whether the node is to drop some of its own frames."""
    return args.role != "destination" and bool(args.loss or args.worst_case)


def build(args: argparse.Namespace, slots: Slots, mtu: int) -> gr.top_block:
    """The flowgraph. Its blocks are its attributes, under the names that the examples use."""
    sealing = {"key_file": args.key, "label": "forward", "encrypt": not args.no_encrypt}
    blocks: dict[str, gr.block] = {
        "udp_in": native.udp_pdu_source(
            args.listen_host, args.listen_port, interface=args.listen_interface
        ),
    }
    if args.key and args.role != "source":
        blocks["unseal"] = native.unseal(**sealing, max_age=args.max_age)
    blocks[args.role] = _coder(args, slots, mtu)
    if simulates_loss(args):
        blocks["simulated_loss"] = dcsw_channel(
            *dcsw_limits(slots.plan, 1 if args.role == "source" else 2),
            probability=args.loss,
            seed=args.seed,
            mark_erasures=False,
            worst_case=bool(args.worst_case),
        )
    if args.key and args.role != "destination":
        blocks["seal"] = native.seal(**sealing)
    blocks["udp_out"] = native.udp_pdu_sink(args.send_host, args.send_port, args.send_interface)
    top = gr.top_block(args.role, catch_exceptions=True)
    vars(top).update(blocks)
    for sender, receiver in itertools.pairwise(blocks.values()):
        top.msg_connect(sender, "out", receiver, "in")
    return top
