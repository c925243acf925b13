# SPDX-License-Identifier: GPL-3.0-or-later
"""4 Mbit/s of H.264 from ffmpeg through three `relaystream node` processes with a key.

This process makes the two hops, which lose packets independently in both directions, and measures
what they carry. A datagram's delay runs from ffmpeg's sending to its leaving the destination,
without the hops' own delay.
"""

import argparse
import gc
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio.relaystream.simulation.links import IP_HEADERS, Link
from hops import HOST, ROLES, Address, Emulator, Hop, fresh_key, start

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from example_support import free_ports, running_nodes
from video_support import FRAME_RATE, decode, encode_clip, play_command

MTU = 1500
Wire = list[tuple[float, bytes]]


def carry(clip: Path, link: Link, options: str, seed: int) -> tuple[Wire, Wire, list[Hop]]:
    """Play the clip. Return what ffmpeg sent, what the destination sent, and the hops."""
    sent: Wire = []
    received: Wire = []
    ports = free_ports(3)

    def pass_on(now: float, datagram: bytes, _: Address) -> None:
        sent.append((now, datagram))
        emulator.send_at(now, inlet, datagram, (HOST, ports[0]))

    with Emulator() as emulator:
        inlet = emulator.listen(pass_on)
        outlet = emulator.listen(lambda now, datagram, _: received.append((now, datagram)))
        hops = [Hop(emulator, link, (seed, port), (HOST, ports[port])) for port in (1, 2)]
        sends = [hops[0].address[1], hops[1].address[1], outlet.getsockname()[1]]
        scripts = [f"{role} {options}" for role in ROLES]
        nodes = emulator.enter_context(running_nodes(scripts, ports, sends, report=0))
        for hop in hops:
            hop.begin(time.time())
        player = start(emulator, *play_command(clip, inlet.getsockname()[1]))
        while player.poll() is None:
            emulator.run(0.5)
        emulator.run(1)
        for node in nodes:
            node.stop()
            print(node.output)
    if player.returncode:
        sys.exit("ffmpeg failed")
    late = "The emulator's lateness in ms: median {:.1f}, 99% {:.1f}, most {:.1f}"
    print(late.format(*emulator.late_ms()))
    return sent, received, hops


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--loss", type=float, default=0.05, help="on each hop")
    parser.add_argument("--delay-ms", type=float, default=5, help="of each hop, one way")
    parser.add_argument("--deadline-ms", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    gc.disable()  # A collection here would be charged to the nodes.
    link = Link(args.delay_ms / 1e3, args.loss)
    with tempfile.TemporaryDirectory() as directory, fresh_key() as key:
        clip = Path(directory, "clip.ts")
        encode_clip(clip, args.seconds)
        options = f"--deadline-ms {args.deadline_ms} --key {key}"
        sent, received, hops = carry(clip, link, options, args.seed)
    size = sum(len(datagram) for _, datagram in sent)
    intact = [datagram for _, datagram in received] == [datagram for _, datagram in sent]
    print(f"Sent {len(sent):,} datagrams at {8 * size / args.seconds / 1e6:.2f} Mbit/s")
    print(f"Received {len(received):,}, {'all' if intact else 'NOT'} as sent")
    for number, hop in enumerate(hops, 1):
        print(
            f"Hop {number} lost {hop.dropped / hop.packets:.1%} of its packets, and carried "
            f"{hop.bytes / (size + IP_HEADERS * len(sent)):.2f} times the plain bytes"
        )
    largest = max(hop.largest for hop in hops)
    print(f"Largest IP packet: {largest:,} bytes, against an MTU of {MTU:,}")
    pictures, errors = decode(b"".join(datagram for _, datagram in received))
    print(f"Decoded {pictures:,} pictures; errors: {errors or 'none'}")
    if intact:
        delays = [end - begin for (begin, _), (end, _) in zip(sent, received, strict=True)]
        figures = 1e3 * (np.percentile(delays, [50, 99, 100]) - 2 * link.delay)
        print("Delay in ms: median {:.0f}, 99% {:.0f}, most {:.0f}".format(*figures))
    decoded = not errors and pictures == FRAME_RATE * args.seconds
    return 0 if intact and decoded and largest <= MTU else 1


if __name__ == "__main__":
    sys.exit(main())
