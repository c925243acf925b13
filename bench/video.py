# SPDX-License-Identifier: GPL-3.0-or-later
"""4 Mbit/s of H.264 from ffmpeg through three `relaystream node` processes.

The nodes drop frames in the worst admissible pattern. Every wire passes through this process,
which measures the frames. A datagram's delay runs from ffmpeg's sending to its leaving the
destination, so it includes the wait behind the rest of a key frame.
"""

import argparse
import gc
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from video_support import FRAME_RATE, decode, encode_clip, send_clip

LARGEST_FRAME = 1472  # in an Ethernet packet, over IPv4


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument(
        "--traffic",
        default="--scheme sliding --rate 2/3 --bit-rate 4M --deadline-ms 100",
        help="for the nodes",
    )
    args = parser.parse_args()
    gc.disable()  # A collection here would be charged to the nodes.
    with tempfile.TemporaryDirectory() as directory:
        clip = Path(directory, "clip.ts")
        encode_clip(clip, args.seconds)
        run = send_clip(clip, args.traffic)
    print(*run.outputs, sep="\n")
    bit_rate = 8 * sum(map(len, run.sent)) / args.seconds
    intact = run.received == run.sent
    print(f"Sent {len(run.sent):,} datagrams at {bit_rate / 1e6:.2f} Mbit/s")
    print(f"Received {len(run.received):,}, {'all' if intact else 'NOT'} as sent")
    print(f"Largest frame: {run.largest_frame:,} bytes")
    pictures, errors = decode(b"".join(run.received))
    print(f"Decoded {pictures:,} pictures; errors: {errors or 'none'}")
    if intact:
        delays = [end - start for (start, _), (end, _) in zip(*run.wires[::3], strict=True)]
        figures = 1e3 * np.percentile(delays, [50, 99, 100])
        print("Delay in ms: median {:.0f}, 99% {:.0f}, most {:.0f}".format(*figures))
    decoded = not errors and pictures == FRAME_RATE * args.seconds
    return 0 if intact and decoded and run.largest_frame <= LARGEST_FRAME else 1


if __name__ == "__main__":
    sys.exit(main())
