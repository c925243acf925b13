# SPDX-License-Identifier: GPL-3.0-or-later
"""`relaystream node` with too much traffic, small frames, and readers that stop reading."""

import contextlib
import fcntl
import os
import re
import select
import subprocess

import pytest
from example_support import NODE, PATIENCE, Node, bound_socket, free_ports, running_nodes
from modem_support import wait_until

SOON = PATIENCE / 8


@pytest.mark.parametrize(
    "words, option",
    [("--bit-rate 1M --deadline-ms 100", "--bit-rate"), ("--slot-period 0.005", "--slot-period")],
)
@pytest.mark.parametrize(
    "limit, warning", [(1024, "payloads wait at the source"), (3, "dropped a payload")]
)
def test_too_much_traffic_is_blamed_on_an_option_that_was_given(words, option, limit, warning):
    (port,) = free_ports(1)
    with bound_socket() as own:
        ports = {"listen_port": port, "send_port": own.getsockname()[1]}
        with Node(f"source {words}", queue_limit=limit, **ports) as node:
            node.wait_for("is up")
            for _ in range(60):
                own.sendto(bytes(1316), ("127.0.0.1", port))
            node.wait_for(warning)
    line = re.search(f"{warning}.*", node.output)[0]
    assert option in line and "slot_period" not in line and "slot_bytes" not in line


@pytest.mark.parametrize(
    "limit, words", [(51, "--slot-period 0.002"), (255, "--bit-rate 200k --deadline-ms 50")]
)
def test_frames_fill_the_largest_size_that_was_given(limit, words):
    (port,) = free_ports(1)
    with bound_socket() as own:
        ends = [port], [own.getsockname()[1]]
        with running_nodes([f"source {words}"], *ends, max_frame=limit) as (node,):
            mtu, stated = re.search(r"=(\d+), in frames of up to (\d+)", node.output).groups()
            for _ in range(30):
                own.sendto(bytes(int(mtu)), ("127.0.0.1", port))
            largest = max(len(own.recv(2000)) for _ in range(30))
    # Symbols come in whole bytes, and a relay may add 11.
    assert limit - 20 < largest <= int(stated) - 11 <= limit - 11


@contextlib.contextmanager
def piped_source(own, errors):
    """A source that is up, with its port and both ends of a small pipe for its output."""
    (port,), (reading, writing) = free_ports(1), os.pipe()
    fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 4096)
    words = f"source --report 0.01 --listen-port {port} --send-port {own.getsockname()[1]}"
    with open(reading, "rb", 0) as reader, open(writing, "wb") as writer:
        command = [*NODE, *words.split()]
        with subprocess.Popen(command, stdout=writer, stderr=errors or writer) as process:
            try:
                while b"is up" not in reader.readline():
                    pass
                yield process, port, reader, writer
            finally:
                process.kill()


def test_a_node_whose_output_nobody_reads_goes_on_and_can_be_stopped():
    with bound_socket() as own, piped_source(own, None) as (process, port, _, writer):
        wait_until(lambda: not select.select([], [writer], [], 0)[1])
        with open(f"/proc/self/fd/{writer.fileno()}", "wb", 0) as filler:  # the last bytes too
            os.set_blocking(filler.fileno(), False)
            while filler.write(b"."):
                pass
        own.settimeout(SOON)
        own.sendto(bytes(2000), ("127.0.0.1", port))  # too large, which draws a warning
        own.sendto(b"hello", ("127.0.0.1", port))
        assert own.recv(2000)
        process.terminate()
        assert process.wait(SOON) == 0


def test_a_node_whose_output_is_closed_ends_with_one_line():
    with bound_socket() as own, piped_source(own, subprocess.PIPE) as (process, _, reader, _):
        reader.close()
        assert process.wait(SOON) == 0
        (line,) = process.stderr.read().splitlines()
    assert b"standard output was closed" in line
