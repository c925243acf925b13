# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the IP link between network namespaces of its own, which reach nothing but each other."""

import contextlib
import ctypes
import json
import os
import shutil
import subprocess
import time
import uuid

from example_support import PATIENCE, Node

CLONE_NEWNET = 0x40000000
TUNNEL = {"a": "10.77.0.1", "b": "10.77.0.2"}
# For each end: its address, and the relay's on the same wire.
WIRES = {"a": ("10.77.1.1", "10.77.1.2"), "b": ("10.77.2.1", "10.77.2.2")}


class Unavailable(Exception):
    """This machine lacks a tool, or may not make a namespace or a device."""


def run(*command):
    """Return a command's output."""
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    if result.returncode:
        raise OSError(f"{' '.join(command)}: {result.stdout[-2000:]}{result.stderr}")
    return result.stdout


def _join(file):
    if ctypes.CDLL(None, use_errno=True).setns(file.fileno(), CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


@contextlib.contextmanager
def inside(namespace):
    """Processes that this thread starts meanwhile live in the namespace."""
    with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{namespace}") as away:
        _join(away)
        try:
            yield
        finally:
            _join(home)


@contextlib.contextmanager
def network():
    """Yield the namespaces a, relay and b by role, wired in a row. Each end has a TUN device."""
    for tool in ("ip", "ping", "iperf3"):
        if not shutil.which(tool):
            raise Unavailable(f"{tool} is not installed")
    names = {role: f"relaystream-{uuid.uuid4().hex[:12]}-{role}" for role in ("a", "relay", "b")}
    with contextlib.ExitStack() as stack:
        try:
            for name in names.values():
                run("ip", "netns", "add", name)
                stack.callback(run, "ip", "netns", "delete", name)
            for end in WIRES:
                with inside(names[end]):
                    run("ip", "tuntap", "add", "dev", "rs0", "mode", "tun")
                    run(*f"ip link add wire type veth peer to-{end} netns {names['relay']}".split())
        except OSError as error:
            raise Unavailable(f"cannot make namespaces and their devices: {error}") from error
        for end, (own, relays) in WIRES.items():
            # IPv6, if the kernel has it, would send greetings before the other end is up.
            with contextlib.suppress(OSError):
                run("ip", "-n", names[end], "link", "set", "rs0", "addrgenmode", "none")
            devices = [
                (end, "rs0", TUNNEL[end]),
                (end, "wire", own),
                ("relay", f"to-{end}", relays),
            ]
            for role, device, address in devices:
                run("ip", "-n", names[role], "address", "add", f"{address}/24", "dev", device)
                run("ip", "-n", names[role], "link", "set", device, "up")
        yield names


@contextlib.contextmanager
def ip_link(names, scripts, relay_options=(), end_options=(), **options):
    """Yield the three running nodes by role. All take `options`."""
    roles = {"relay": {"seed": 3}}
    for number, (end, (own, relays)) in enumerate(WIRES.items()):
        roles["relay"] |= {f"{end}_listen_host": relays, f"{end}_host": own}
        roles[end] = {"listen_host": own, "listen_port": 7200 + number, "seed": 1 + number}
        roles[end] |= {"send_host": relays, "send_port": 7210 + number}
        roles[end].update(end_options)
    roles["relay"].update(relay_options)
    with contextlib.ExitStack() as stack:
        nodes = {}
        for role, own in roles.items():
            script = scripts["ip_relay" if role == "relay" else "ip_end"]
            with inside(names[role]):
                nodes[role] = stack.enter_context(Node(script, **own, **options))
            nodes[role].wait_for("is up")
        yield nodes


def iperf3(names, *arguments):
    """Send over TCP from a to b through the tunnel, and return the totals of iperf3's report."""
    with inside(names["b"]):
        command = ["iperf3", "--server", "--one-off", "--bind", TUNNEL["b"]]
        server = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    try:
        while server.poll() is None and not run("ss", "-N", names["b"], "-Hltn"):
            time.sleep(0.02)
        with inside(names["a"]):
            report = json.loads(run("iperf3", "--client", TUNNEL["b"], "--json", *arguments))
    finally:
        server.kill()
        server.wait()
    if "error" in report:
        raise OSError(f"iperf3: {report['error']}")
    return report["end"]
