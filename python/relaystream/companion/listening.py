# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens the UDP ports of the scripts that GRC generates, which catch no exceptions."""

from .._engine import native


def listen_or_exit(
    host: str, port: int, buffer_bytes: int, backlog_limit: int, interface: str = ""
) -> native.udp_pdu_source:
    """Return a `udp_pdu_source`, or end the program with one line that says why there is none.

    Args:
        host: the IPv4 or IPv6 address to listen on, or a multicast group to join.
        port: the UDP port there.
        buffer_bytes: the kernel's receive buffer.
        backlog_limit: how many PDUs may wait in the blocks behind this one.
        interface: the name of the one on which to join a group.
    """
    try:
        return native.udp_pdu_source(host, port, buffer_bytes, backlog_limit, interface)
    except ValueError as error:
        raise SystemExit(str(error)) from None
