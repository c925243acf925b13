# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends PDUs as UDP datagrams."""

import socket
from typing import Any

import pmt

from .base import CountingBlock

_IN = pmt.intern("in")


class udp_pdu_sink(CountingBlock):
    """Sends each PDU at port "in" as one datagram, and never listens.

    Use it in place of GNU Radio's Socket PDU client, which listens on every interface and
    redirects its output to whoever sends it a datagram.

    Args:
        host: the name or address to send to.
        port: the UDP port there.
    """

    def __init__(self, host: str = "127.0.0.1", port: int = 7130) -> None:
        if not 0 < port < 65536:
            raise ValueError(f"port must be from 1 to 65535, not {port}")
        super().__init__("udp_pdu_sink", [], [], ("sent", "failed", "erased", "malformed"))
        try:
            family, *_, self._address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
            # Connecting finds the interface, and sends nothing. The socket in use stays
            # unconnected: on a connected one, a datagram that finds no listener makes the next
            # send fail.
            with socket.socket(family, socket.SOCK_DGRAM) as probe:
                probe.connect(self._address)
                interface, _, *scope = probe.getsockname()
        except OSError as error:
            raise ValueError(f"cannot send to {host!r}: {error}") from error
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.bind((interface, 0, *scope))
        self.message_port_register_in(_IN)
        self.set_msg_handler(_IN, self.send)

    def send(self, message: Any) -> None:
        """Send one `message`, a PDU. This is the handler of port "in"."""
        payload = self.payload_of(message)
        if payload is None:
            return
        try:
            self._socket.sendto(payload, self._address)
            self.counts["sent"] += 1
        except OSError as error:
            self.count_and_warn("failed", f"cannot send {len(payload)} bytes: {error.strerror}")

    def counters(self) -> dict[str, int]:
        """Return sent, failed, erased (markers, which are not sent) and malformed."""
        return dict(self.counts)
