# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends datagrams through three sealed nodes of the installed command, for each kind of node."""

import contextlib
import random
import socket
import subprocess

from example_support import GRACE, PATIENCE, free_ports

DATAGRAMS = 100


def carry(everywhere, receivers):
    ports = free_ports(4)
    with contextlib.ExitStack() as stack:
        ends = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        ends.bind(("127.0.0.1", ports[3]))
        ends.settimeout(PATIENCE)
        for at, role in (2, "destination"), (1, "relay"), (0, "source"):
            command = f"relaystream node {role} --key link.key {everywhere} {receivers * bool(at)}"
            command += f" --listen-port {ports[at]} --send-port {ports[at + 1]}"
            node = subprocess.Popen(command.split(), stdout=subprocess.PIPE, text=True)
            stack.enter_context(node)
            stack.callback(node.terminate)
            assert any("is up" in line for line in node.stdout)
        client = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        draw = random.Random(0)
        for _ in range(DATAGRAMS):
            datagram = draw.randbytes(draw.randint(1, 1000))
            client.sendto(datagram, ("127.0.0.1", ports[0]))
            assert ends.recv(2000) == datagram
    print(f"{DATAGRAMS} datagrams arrived exact with {everywhere}")


subprocess.run(["relaystream", "keygen", "link.key"], check=True, stdout=subprocess.DEVNULL)
carry("--deadline-ms 1000", "")
carry("--slot-period 0.01", f"--grace {GRACE}")
