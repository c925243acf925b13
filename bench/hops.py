# SPDX-License-Identifier: GPL-3.0-or-later
"""Delayed, lossy hops between real UDP sockets, for the benchmarks that measure from outside."""

import contextlib
import heapq
import itertools
import math
import select
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from gnuradio.relaystream.simulation.links import IP_HEADERS, Link, Medium

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from example_support import NODE, bound_socket

HOST = "127.0.0.1"
ROLES = ("source", "relay", "destination")
SO_TIMESTAMPNS = 35  # Linux's, which Python does not name
TIMESPEC = struct.Struct("ll")
Address = tuple[str, int]
Handler = Callable[[float, bytes, Address], None]


class Emulator(contextlib.ExitStack):
    """Receives datagrams, and sends them at set times. Leaving it closes its sockets.

    Times are `time.time()`'s. An arrival's time is the kernel's, so `lateness` holds all the delay
    that this process adds by being slow.
    """

    def __init__(self) -> None:
        super().__init__()
        self.lateness: list[float] = []
        self._handlers: dict[socket.socket, Handler] = {}
        self._waiting: list[tuple[float, int, socket.socket, bytes, Address]] = []
        self._order = itertools.count()

    def listen(self, handler: Handler, host: str = HOST) -> socket.socket:
        """A socket whose datagrams go to `handler(time, datagram, sender)`."""
        own = self.enter_context(bound_socket(host))
        own.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        own.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 22)
        own.setblocking(False)
        self._handlers[own] = handler
        return own

    def send_at(self, due: float, own: socket.socket, datagram: bytes, to: Address) -> None:
        heapq.heappush(self._waiting, (due, next(self._order), own, datagram, to))

    def run(self, seconds: float) -> None:
        end = time.time() + seconds
        while (now := time.time()) < end:
            wake = min(self._waiting[0][0], end) if self._waiting else end
            for own in select.select(self._handlers, [], [], max(0.0, wake - now))[0]:
                datagram, notes, _, sender = own.recvmsg(65535, socket.CMSG_SPACE(TIMESPEC.size))
                whole, nanoseconds = TIMESPEC.unpack(notes[0][2])
                self._handlers[own](whole + 1e-9 * nanoseconds, datagram, sender)
            while self._waiting and self._waiting[0][0] <= (now := time.time()):
                due, _, own, datagram, to = heapq.heappop(self._waiting)
                self.lateness.append(now - due)
                own.sendto(datagram, to)

    @contextlib.contextmanager
    def in_background(self) -> Iterator[None]:
        done = threading.Event()

        def work() -> None:
            while not done.is_set():
                self.run(0.1)

        thread = threading.Thread(target=work)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def late_ms(self) -> list[float]:
        """The median, the 99th percentile and the most of the lateness."""
        return list(1e3 * np.percentile(self.lateness, [50, 99, 100]))


class Hop:
    """Carries what comes to `address` on to `target`, and answers back to the last sender.

    It only delays until `begin`. From then on it also loses, and counts what it is offered in
    both directions, lost or not, with IP headers.
    """

    def __init__(
        self,
        emulator: Emulator,
        link: Link,
        seed: object,
        target: Address,
        hosts: tuple[str, str] = (HOST, HOST),
    ) -> None:
        self._emulator, self._delay, self._medium = emulator, link.delay, Medium(link, seed)
        self._near = emulator.listen(self._forward, hosts[0])
        self._far = emulator.listen(self._back, hosts[1])
        self._target = self._sender = target
        self._start, self._seconds, self._clock = math.inf, math.inf, 0.0
        self.address: Address = self._near.getsockname()
        self.packets = self.dropped = self.bytes = self.largest = 0

    def begin(self, start: float, seconds: float = math.inf) -> None:
        """Lose packets from `start` on, and count them for so many seconds."""
        self._start, self._seconds = start, seconds

    def _forward(self, now: float, packet: bytes, sender: Address) -> None:
        self._sender = sender
        self._carry(now, packet, self._far, self._target)

    def _back(self, now: float, packet: bytes, _: Address) -> None:
        self._carry(now, packet, self._near, self._sender)

    def _carry(self, now: float, packet: bytes, own: socket.socket, to: Address) -> None:
        if now < self._start:
            self._emulator.send_at(now + self._delay, own, packet, to)
            return
        self._clock = max(self._clock, now - self._start)  # The two sockets are read in any order.
        arrival = self._medium.arrival(self._clock, len(packet), own is self._far)
        if arrival is not None:
            self._emulator.send_at(now + arrival - self._clock, own, packet, to)
        if self._clock < self._seconds:
            self.packets += 1
            self.dropped += arrival is None
            self.bytes += len(packet) + IP_HEADERS
            self.largest = max(self.largest, len(packet) + IP_HEADERS)


@contextlib.contextmanager
def fresh_key() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "link.key")
        subprocess.run([*NODE[:-1], "keygen", path], check=True, stdout=subprocess.DEVNULL)
        yield path


def start(stack: contextlib.ExitStack, *command: str) -> subprocess.Popen[bytes]:
    """Run a program until the stack is left."""
    process = stack.enter_context(subprocess.Popen(command))
    stack.callback(process.kill)
    return process
