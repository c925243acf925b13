# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends H.264 from ffmpeg through three `relaystream node` processes, and watches every wire."""

import contextlib
import select
import subprocess
import time
from types import SimpleNamespace

from example_support import bound_socket, free_ports, running_nodes

FFMPEG = ["ffmpeg", "-v", "error", "-nostdin"]
FRAME_RATE = 30


def encode_clip(path, seconds):
    """4 Mbit/s with a key frame every second."""
    picture = f"testsrc2=size=1280x720:rate={FRAME_RATE}:duration={seconds}"
    codec = f"-c:v libx264 -preset ultrafast -g {FRAME_RATE} -b:v 4M -maxrate 4M -bufsize 2M"
    subprocess.run([*FFMPEG, "-f", "lavfi", "-i", picture, *codec.split(), path], check=True)


def play_command(path, port):
    """The command that sends a clip to a loopback port in real time."""
    url = f"udp://127.0.0.1:{port}?pkt_size=1316&localaddr=127.0.0.1"
    return [*FFMPEG, "-re", "-i", str(path), "-c", "copy", "-f", "mpegts", url]


def decode(stream):
    """The number of pictures in an MPEG transport stream, and the decoder's complaints."""
    command = [*FFMPEG, "-xerror", "-err_detect", "explode", "-i", "-", "-f", "framecrc", "-"]
    result = subprocess.run(command, input=stream, capture_output=True)
    return sum(
        line.startswith(b"0,") for line in result.stdout.splitlines()
    ), result.stderr.decode()


def send_clip(path, traffic, receivers="", silence=3.0):
    """Play a clip in real time, with the worst admissible erasures on both hops.

    The hops of an end-to-end plan share one model, so then only the source erases.

    Each of the four wires passes through a socket here. The result's `wires` has a list of
    (time, datagram) for each: ffmpeg's, hop 1, hop 2 and the destination's.
    """
    shared = "sliding" in traffic or "end-to-end" in traffic
    roles = [
        "source --worst-case 1",
        f"relay --worst-case {int(not shared)} {receivers}",
        f"destination {receivers}",
    ]
    wires, ports = [[], [], [], []], free_ports(3)
    with contextlib.ExitStack() as stack:
        taps = [stack.enter_context(bound_socket()) for _ in wires]
        first, *outputs = [tap.getsockname()[1] for tap in taps]
        scripts = [f"{role} {traffic}" for role in roles]
        nodes = stack.enter_context(running_nodes(scripts, ports, outputs, report=0))
        player = stack.enter_context(subprocess.Popen(play_command(path, first)))
        stack.callback(player.kill)
        while True:
            ended = player.poll() is not None
            complete = ended and len(wires[3]) >= len(wires[0])
            ready, _, _ = select.select(taps, [], [], silence if ended and not complete else 0.2)
            if ended and not ready:
                break
            for tap in ready:
                wire, datagram = taps.index(tap), tap.recv(65535)
                wires[wire].append((time.monotonic(), datagram))
                if wire < 3:
                    tap.sendto(datagram, ("127.0.0.1", ports[wire]))
        assert player.returncode == 0, "ffmpeg failed"
        counters = [node.stop() for node in nodes]
    return SimpleNamespace(
        wires=wires,
        sent=[datagram for _, datagram in wires[0]],
        received=[datagram for _, datagram in wires[3]],
        largest_frame=max(len(frame) for _, frame in wires[1] + wires[2]),
        counters=counters,
        outputs=[node.output for node in nodes],
    )
