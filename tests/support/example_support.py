# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles the examples and runs them as users do: each as a process of its own."""

import atexit
import contextlib
import re
import socket
import subprocess
import sys
import threading
from pathlib import Path

import yaml

NODE = [
    sys.executable,
    "-c",
    "from gnuradio.relaystream.cli import main; raise SystemExit(main())",
    "node",
]
PATIENCE = 120
GRACE = 100  # Slots: so many that a loaded machine makes no frame late.


def grcc(paths, directory):
    """Compile flowgraphs with one call, and return their scripts by flowgraph id."""
    result = subprocess.run(
        ["grcc", "-o", directory, *paths], capture_output=True, text=True, timeout=10 * PATIENCE
    )
    assert result.returncode == 0, result.stdout + result.stderr
    ids = [read_grc(path)["options"]["parameters"]["id"] for path in paths]
    return {name: directory / f"{name}.py" for name in ids}


def read_grc(path):
    return yaml.safe_load(path.read_text())


def write_grc(flowgraph, directory):
    path = directory / f"{flowgraph['options']['parameters']['id']}.grc"
    path.write_text(yaml.safe_dump(flowgraph))
    return path


def automatic_ports():
    """The ports that the kernel hands to sockets that ask for none."""
    low, high = map(int, Path("/proc/sys/net/ipv4/ip_local_port_range").read_text().split())
    return range(low, high + 1)


def free_ports(count, kind=socket.SOCK_DGRAM):
    """Ports that stay free for this process's nodes, even while a node restarts.

    The kernel never hands them out by itself. Other test processes keep off them because this one
    holds the same number in the other protocol as a lock: UDP takes even numbers, and TCP odd ones.
    """
    udp = kind == socket.SOCK_DGRAM
    automatic, ports = automatic_ports(), []
    for port in sorted(range(20000 + (not udp), 65536, 2), key=lambda port: port in automatic):
        with contextlib.ExitStack() as stack, socket.socket(type=kind) as probe:
            lock = socket.socket(type=socket.SOCK_STREAM if udp else socket.SOCK_DGRAM)
            stack.enter_context(lock)
            try:
                lock.bind(("127.0.0.1", port))
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
            atexit.register(stack.pop_all().close)
        ports.append(port)
        if len(ports) == count:
            return ports
    raise OSError(f"there are not {count} free ports")


class Node:
    """A running flowgraph. Options become its command line: slot_period=1 is --slot-period=1.

    `script` is a path, or the words after `relaystream node`.
    """

    def __init__(self, script, **options):
        arguments = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        compiled = isinstance(script, Path)
        self.process = subprocess.Popen(
            [*([sys.executable, script] if compiled else [*NODE, *script.split()]), *arguments],
            cwd=script.parent if compiled else None,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.output = ""
        self._ended = False
        self._changed = threading.Condition()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                with self._changed:
                    self.output += line
                    self._changed.notify_all()
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def wait_for(self, pattern):
        with self._changed:
            self._changed.wait_for(lambda: self._ended or re.search(pattern, self.output), PATIENCE)
            assert re.search(pattern, self.output), self.output[-4000:]

    def finish(self, status=0):
        """Wait for the process to end, and return the counters that it printed last."""
        assert self.process.wait(PATIENCE) == status, self.output[-4000:]
        self._reader.join()
        return {
            block: {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", values)}
            for block, values in re.findall(r" s\] ([\w.]+): (.*)", self.output)
        }

    def stop(self):
        self.process.terminate()
        return self.finish()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._reader.join()


def bound_socket(host="127.0.0.1"):
    """A UDP socket on a port of the kernel's choice, with room for bursts."""
    result = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    result.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    result.bind((host, 0))
    result.settimeout(PATIENCE)
    return result


@contextlib.contextmanager
def running_nodes(scripts, listen_ports, send_ports, **options):
    """Start a Node for each script, and give them once all are up."""
    with contextlib.ExitStack() as stack:
        nodes = [
            stack.enter_context(Node(script, listen_port=listen, send_port=send, **options))
            for script, listen, send in zip(scripts, listen_ports, send_ports, strict=True)
        ]
        for node in nodes:
            node.wait_for("is up")
        yield nodes
