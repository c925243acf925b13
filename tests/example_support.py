# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles the examples and runs them as users do: each as a process of its own."""

import contextlib
import re
import socket
import subprocess
import sys
import threading

import yaml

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


def free_ports(count, kind=socket.SOCK_DGRAM):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket(type=kind)) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


class Node:
    """A running flowgraph. Options become its command line: slot_period=1 is --slot-period=1."""

    def __init__(self, script, **options):
        arguments = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        self.process = subprocess.Popen(
            [sys.executable, script, *arguments],
            cwd=script.parent,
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
            for block, values in re.findall(r" s\] (\w+): (.*)", self.output)
        }

    def stop(self):
        self.process.terminate()
        return self.finish()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._reader.join()
