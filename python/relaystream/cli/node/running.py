# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node of any family says while it runs, and how it ends."""

import argparse
import contextlib
import ipaddress
import json
import math
import re
import signal
import socket
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ...blocks.counters import counter_lines
from ...textio import console

Counters = dict[str, dict[str, int]]

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_WARNING_GAP = 30.0  # seconds before the same warning comes again
_POLL = 0.5


@dataclass
class Running:
    """A node that has started."""

    port: int  # that it listens on, or 0
    counters: Callable[[], Counters]
    hops: Callable[[Counters], list[dict[str, Any]]]
    stop: Callable[[], None]
    description: list[str] = field(default_factory=list)
    take_warnings: Callable[[], list[str]] = list


def hop(
    side: str, loss: float | None, round_trip_ms: float | None, overhead: float | None
) -> dict[str, Any]:
    """What --json says of one hop. None is what this node cannot know, or does not yet."""
    figures = {"loss": loss, "round_trip_ms": round_trip_ms, "overhead": overhead}
    return {"hop": side, **{k: v if v is None else round(v, 6) for k, v in figures.items()}}


def _address(host: str, port: int) -> str:
    return f"[{host.strip('[]')}]:{port}" if ":" in host else f"{host}:{port}"


def _is_loopback(host: str) -> bool:
    address = socket.getaddrinfo(host.strip("[]"), None, type=socket.SOCK_DGRAM)[0][4][0]
    return ipaddress.ip_address(str(address).removeprefix("::ffff:")).is_loopback


def _exposure(args: argparse.Namespace, node: Running) -> list[str]:
    """A warning, if strangers may reach the node. Replies come in where it sends."""
    hosts = [args.listen_host] * bool(node.port)
    hosts += [args.send_host] * bool(getattr(args, "tun", None) and args.role == "source")
    if args.key or all(map(_is_loopback, hosts)):
        return []
    return [
        "warning: this node listens beyond loopback with no key, so anyone who can reach it can "
        "read and send datagrams. Run `relaystream keygen FILE`, and give every node --key FILE."
    ]


class _Voice:
    """Standard output as lines or as JSON, and warnings on standard error."""

    def __init__(self, node: Running, args: argparse.Namespace) -> None:
        self._node, self._args, self._started = node, args, time.monotonic()
        self._warned: dict[str, float] = {}

    def _say(self, lines: list[str], event: str, **fields: Any) -> None:
        record = {"event": event, "role": self._args.role, "time": round(time.time(), 3), **fields}
        console.say([json.dumps(record)] if self._args.json else lines)

    def announce(self) -> None:
        args, node, device = self._args, self._node, getattr(self._args, "tun", None)
        here = _address(args.listen_host, node.port) if node.port else device
        there = _address(args.send_host, args.send_port)
        there = device if device and args.role == "destination" else there
        console.say(_exposure(args, node), sys.stderr)
        lines = [*node.description, f"The {args.role} is up: {here} -> {there}"]
        self._say(lines, "up", listen=here, send=there, description=node.description)

    def report(self) -> None:
        counters, elapsed = self._node.counters(), time.monotonic() - self._started
        fields = {"elapsed": round(elapsed, 3), "hops": self._node.hops(counters)}
        self._say(counter_lines(counters, elapsed), "counters", **fields, counters=counters)

    def warn(self) -> None:
        now = time.monotonic()
        for warning in self._node.take_warnings():
            kind = re.sub(r"[\d.]+", "", warning)
            if now - self._warned.get(kind, -math.inf) >= _WARNING_GAP:
                self._warned[kind] = now
                console.say([f"warning: {warning}"], sys.stderr)


def watch(node: Running, args: argparse.Namespace) -> None:
    """Report on the node until a signal comes, or the reader of standard output has gone."""
    voice, period = _Voice(node, args), args.report or math.inf
    with contextlib.suppress(KeyboardInterrupt):
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.default_int_handler)
        voice.announce()
        due = time.monotonic() + period
        # A signal that another thread takes does not wake this one.
        while not console.closed.wait(min(_POLL, due - time.monotonic())):
            voice.warn()
            if time.monotonic() >= due:
                voice.report()
                due = time.monotonic() + period
        console.say(["The node stops, since its standard output was closed."], sys.stderr)
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    node.stop()
    voice.warn()
    voice.report()
