# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of each role of `relaystream node`."""

import argparse

from .. import _plan_options
from .._numbers import positive

PORTS = {"source": (7100, 7110), "relay": (7110, 7120), "destination": (7120, 7130)}
_LARGEST_DATAGRAM = 65507


def _path_mtu(text: str) -> int:
    if not (text.isdecimal() and 68 <= int(text) <= 65536):
        raise argparse.ArgumentTypeError(
            f"must be from 68 to 65536 bytes, not {text!r}; "
            "for a link without IP headers, give --max-frame"
        )
    return int(text)


def _max_frame(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= _LARGEST_DATAGRAM):
        raise argparse.ArgumentTypeError(
            f"must be from 1 to {_LARGEST_DATAGRAM} bytes, not {text!r}"
        )
    return int(text)


def add_options(parser: argparse.ArgumentParser, role: str) -> None:
    """Add the options of one role."""
    _plan_options.add_options(parser)
    parser.add_argument("--plan", dest="plan_file", metavar="FILE", help="a plan file")
    parser.add_argument(
        "--report", type=float, default=5.0, metavar="S", help="seconds between counters (5)"
    )

    add = parser.add_argument_group("slots from the traffic, the same on all nodes").add_argument
    add("--bit-rate", type=positive, metavar="BITS", help="the application's, such as 4M or 64k")
    add("--deadline-ms", type=positive, metavar="MS", help="the time that the code may take")
    add("--path-mtu", type=_path_mtu, metavar="BYTES", help="the largest IP packet (1500)")
    add("--headroom", type=positive, metavar="X", help="capacity over the bit rate (1.5)")

    add = parser.add_argument_group("or slots by hand").add_argument
    add("--slot-period", type=float, metavar="S", help="seconds; 0 turns the clock off (0.01)")
    add("--mtu", type=int, metavar="BYTES", help="the largest payload of a slot (1500)")
    if role == "source":
        add("--slot-bytes", type=int, metavar="BYTES", help="pack into slots of this size (off)")

    add = parser.add_argument_group("with either, for a link that is not IP").add_argument
    add("--max-frame", type=_max_frame, metavar="BYTES", help="in place of --path-mtu or --mtu")

    add = parser.add_argument_group("addresses, IPv4 or IPv6").add_argument
    for side, port in zip(("listen", "send"), PORTS[role], strict=True):
        add(f"--{side}-host", default="127.0.0.1", metavar="HOST", help="(%(default)s)")
        add(f"--{side}-port", type=int, default=port, metavar="PORT", help="(%(default)s)")
        add(f"--{side}-interface", default="", metavar="NAME", help="if HOST is a multicast group")

    if role == "source":
        add = parser.add_argument_group("waiting for a slot").add_argument
        add("--max-wait", type=float, default=0.0, metavar="S", help="drop after this long (never)")
        add("--queue-limit", type=int, default=1024, metavar="N", help="datagrams (%(default)s)")
    else:
        add = parser.add_argument_group("the hop before this node").add_argument
        add("--grace", type=float, metavar="SLOTS", help="of jitter (40 ms, and at least 2 slots)")
        add("--record", default="", metavar="FILE", help="a file for its loss trace")
        hop = 1 if role == "relay" else 2
        add(
            "--hop",
            type=int,
            default=hop,
            metavar="N",
            help="its number in that trace (%(default)s)",
        )

    if role != "destination":
        add = parser.add_argument_group("simulated loss, within the plan's model").add_argument
        add("--loss", type=float, default=0.0, metavar="P", help="from 0 to 1 (off)")
        add("--worst-case", type=int, choices=(0, 1), default=0, help="1 for the worst losses")
        add("--seed", type=int, default=1 if role == "source" else 2, help="(%(default)s)")
