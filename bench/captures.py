# SPDX-License-Identifier: GPL-3.0-or-later
"""Time the reading of a million RTP packets from a capture: ./run python bench/captures.py"""

import struct
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import relaystream as rs

PACKETS = 1_000_000
# Ethernet, IPv4 and UDP headers, and RTP's up to its sequence number.
HEADERS = bytes(12) + bytes.fromhex(
    "0800 450000c8 00000000 40110000 7f000001 7f000001 1388138c 00b40000 8000"
)
SIZE = len(HEADERS) + 170


def pcap(frame: bytes, microseconds: int) -> bytes:
    return struct.pack("<4I", *divmod(microseconds, 10**6), SIZE, SIZE) + frame


def pcapng(frame: bytes, microseconds: int) -> bytes:
    head = struct.pack("<7I", 6, SIZE + 34, 0, *divmod(microseconds, 2**32), SIZE, SIZE)
    return head + frame + struct.pack("<2xI", SIZE + 34)


def main() -> None:
    lost = rs.channels.GilbertElliott(0.02, 0.4).pattern(2 * PACKETS)
    lost[0] = 0
    arrived = np.flatnonzero(lost == 0)[:PACKETS].tolist()
    starts = {
        pcap: struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 1),
        pcapng: struct.pack(
            "<3IHHqI6I", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28, 1, 24, 1, 0, 0, 24
        ),
    }
    print(f"Seconds to read {PACKETS:,} RTP packets of {SIZE} bytes")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "capture"
        for record, start in starts.items():
            with path.open("wb") as file:
                file.write(start)
                for n in arrived:
                    file.write(record(HEADERS + struct.pack(">H168x", n % 65536), 20_000 * n))
            began = time.perf_counter()
            pattern = rs.read_trace(path)
            print(f"  {record.__name__:8} {time.perf_counter() - began:5.1f}")
            if not np.array_equal(pattern, lost[: arrived[-1] + 1]):
                sys.exit("that capture was misread")


if __name__ == "__main__":
    main()
