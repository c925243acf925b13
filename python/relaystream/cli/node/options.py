# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of each role of `relaystream node`."""

import argparse
import math

from .. import _plan_options
from .._numbers import positive
from .sizing import IP_HEADERS

PORTS = {"source": (7100, 7110), "relay": (7110, 7120), "destination": (7120, 7130)}
_LARGEST_DATAGRAM = 65507
_SEAL = 32
ADAPTIVE_ONLY = ("tun", "max_overhead", "blind_overhead", "max_bit_rate")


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


def _seconds(text: str) -> float:
    if not 0 <= (value := float(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"must be 0 or more seconds, not {text}")
    return value


def _key_file(text: str) -> str:
    if not text:  # such as a shell variable that is not set
        raise argparse.ArgumentTypeError("needs the name of a file from `relaystream keygen`")
    return text


def given(args: argparse.Namespace, names: tuple[str, ...]) -> list[str]:
    """Those of these options that differ from their defaults."""
    return [name for name in names if getattr(args, name, None) != args.default_of(name)]


def refuse(args: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    for name in given(args, names):
        raise ValueError(f"--{name.replace('_', '-')} {reason}")


def sealing(args: argparse.Namespace) -> int:
    """The bytes that the key adds to a packet."""
    return _SEAL if args.key else 0


def largest_frame(args: argparse.Namespace) -> int:
    """The most bytes that the path takes in a frame or a packet, before it is sealed."""
    if args.max_frame is not None:
        refuse(args, ("path_mtu",), "and --max-frame both limit the frames: give one")
    return int(args.max_frame or (args.path_mtu or 1500) - IP_HEADERS) - sealing(args)


def add_options(parser: argparse.ArgumentParser, role: str) -> None:
    """Add the options of one role."""
    add = parser.add_argument
    add("--deadline-ms", type=positive, metavar="MS", help="the time that the code may take")
    add("--key", type=_key_file, metavar="FILE", help="from `relaystream keygen`, on all nodes")
    if role != "relay":
        add("--tun", metavar="DEVICE", help="carry this device's IP packets, at both ends")
    if role == "destination":
        add("--log", default="", metavar="FILE", help="a CSV file for `relaystream report`")
    add("--report", type=_seconds, default=5.0, metavar="S", help="seconds between counters (5)")
    add("--json", action="store_true", help="print one JSON object a line")

    add = parser.add_argument_group("addresses, IPv4 or IPv6").add_argument
    for side, port in zip(("listen", "send"), PORTS[role], strict=True):
        add(f"--{side}-host", default="127.0.0.1", metavar="HOST", help="(%(default)s)")
        add(f"--{side}-port", type=int, default=port, metavar="PORT", help="(%(default)s)")
        add(f"--{side}-interface", default="", metavar="NAME", help="if HOST is a multicast group")
    add("--path-mtu", type=_path_mtu, metavar="BYTES", help="the path's largest IP packet (1500)")
    add("--max-frame", type=_max_frame, metavar="BYTES", help="or largest frame, if it is not IP")

    add = parser.add_argument_group("with a key").add_argument
    add("--max-age", type=_seconds, default=60.0, metavar="S", help="of a packet; 0 is any (60)")
    add("--no-encrypt", action="store_true", help="only authenticate, as amateur radio must")

    add = parser.add_argument_group("what the adaptive code may spend").add_argument
    add("--max-overhead", type=float, default=1.0, metavar="X", help="packets for each piece (1)")
    add("--blind-overhead", type=float, default=0.5, metavar="X", help="with no way back (0.5)")
    add("--max-bit-rate", type=positive, default=0.0, metavar="BITS", help="in all (no limit)")

    _plan_options.add_options(parser)
    add = parser.add_argument_group("a slotted code's slots, the same on all nodes").add_argument
    add("--bit-rate", type=positive, metavar="BITS", help="the application's, such as 4M or 64k")
    add("--headroom", type=positive, metavar="X", help="capacity over the bit rate (1.5)")

    add = parser.add_argument_group("or slots by hand").add_argument
    add("--slot-period", type=float, metavar="S", help="seconds; 0 turns the clock off (0.01)")
    add("--mtu", type=int, metavar="BYTES", help="the largest payload of a slot (1500)")
    if role == "source":
        add("--slot-bytes", type=int, metavar="BYTES", help="pack into slots of this size (off)")
        add = parser.add_argument_group("waiting for a slot").add_argument
        add("--max-wait", type=float, default=0.0, metavar="S", help="drop after this long (never)")
        add("--queue-limit", type=int, default=1024, metavar="N", help="datagrams (%(default)s)")
    else:
        add = parser.add_argument_group("the slots of the hop before this node").add_argument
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
        add = parser.add_argument_group(
            "simulated loss: independent, or within a plan's model"
        ).add_argument
        add("--loss", type=float, default=0.0, metavar="P", help="from 0 to 1 (off)")
        add("--worst-case", type=int, choices=(0, 1), default=0, help="1 for the worst losses")
        add("--seed", type=int, default=1 if role == "source" else 2, help="(%(default)s)")
