# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the packets in a pcap or pcapng file.

dpkt's readers are not used: they take a cut file for a whole one, and give every packet the link
type of the first interface.
"""

import re
import struct
from collections.abc import Iterator

PCAPNG = b"\n\r\r\n"
# For each first word of a pcap file: its byte order, and the seconds in a tick of its clock.
PCAP = {
    struct.pack(order + "I", magic): (order, tick)
    for order in "<>"
    for magic, tick in ((0xA1B2C3D4, 1e-6), (0xA1B23C4D, 1e-9))
}
# The first word of pcapng is also four line ends, which no zero follows in a text.
START = b"|".join([*map(re.escape, PCAP), PCAPNG + b".{0,3}\\0"])
SECTION_ORDER = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}

_LARGEST_PACKET = 1 << 20
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _STATISTICS, _PACKET = 1, 2, 3, 5, 6
_SHORTEST_BLOCK = {_INTERFACE: 20, _OLD_PACKET: 32, _SIMPLE_PACKET: 16, _PACKET: 32}
_RESOLUTION, _DROPS = 9, (5, 7)


def packets(data: bytes, drops: dict[bytes, int]) -> Iterator[tuple]:
    """Each packet's start, end, link type and time. Notes what each interface dropped."""
    return _walk_pcapng(data, drops) if data.startswith(PCAPNG) else _walk_pcap(data)


def _walk_pcap(data: bytes) -> Iterator[tuple]:
    order, tick = PCAP[data[:4]]
    at, end, number = 24, len(data), 1
    if end < at:
        raise ValueError(f"it is cut at byte {end}, in its header")
    link = struct.unpack_from(order + "I", data, 20)[0] & 0xFFFF
    header = struct.Struct(order + "IIII").unpack_from
    while at < end:
        seconds, ticks, size, full_size = header(data, at) if at + 16 <= end else (0, 0, 1, 1)
        if size > _LARGEST_PACKET or not full_size:
            raise ValueError(f"packet {number:,}, at byte {at:,}, has a damaged length")
        if (stop := at + 16 + size) > end:
            raise ValueError(f"it is cut in packet {number:,}, which starts at byte {at:,}")
        yield at + 16, stop, link, seconds + ticks * tick
        at, number = stop, number + 1


def _walk_pcapng(data: bytes, drops: dict[bytes, int]) -> Iterator[tuple]:
    at, end, order, done = 0, len(data), "<", 0
    interfaces: list[tuple] = []  # the link type, and the seconds in a tick

    def fault(state: str) -> str:
        return f"the block at byte {at:,}, after {done:,} packets, is {state}"

    while at < end:
        if data.startswith(PCAPNG, at):
            order, interfaces = SECTION_ORDER.get(data[at + 8 : at + 12], ""), []
        kind, length = struct.unpack_from(order + "II", data, at) if at + 12 <= end else (0, 12)
        if (stop := at + length) > end or not order:
            raise ValueError(fault("cut" if order else "damaged"))
        if length < _SHORTEST_BLOCK.get(kind, 12) or data[at + 4 : at + 8] != data[stop - 4 : stop]:
            raise ValueError(fault("damaged"))
        if kind == _INTERFACE:
            code = _option(data[at + 16 : stop - 4], order, _RESOLUTION, "B", 6)
            tick = (2.0 if code & 0x80 else 10.0) ** -(code & 0x7F)
            interfaces.append((struct.unpack_from(order + "H", data, at + 8)[0], tick))
        elif kind == _STATISTICS:
            counts = (_option(data[at + 20 : stop - 4], order, code, "Q", 0) for code in _DROPS)
            drops[data[at + 8 : at + 12]] = max(counts)
        elif kind in _SHORTEST_BLOCK:
            if kind == _SIMPLE_PACKET:
                start, index, high, low, size = at + 12, 0, float("nan"), 0, length - 16
            else:
                start, layout = at + 28, "IIII" if kind == _PACKET else "H2xIII"
                index, high, low, size = struct.unpack_from(order + layout, data, at + 8)
            if index >= len(interfaces) or start + size > stop - 4:
                raise ValueError(fault("damaged"))
            link, tick = interfaces[index]
            done += 1
            yield start, start + size, link, (high * 2**32 + low) * tick
        at = stop


def _option(body: bytes, order: str, wanted: int, layout: str, default: int) -> int:
    at, code = 0, 1
    while code and at + 4 + struct.calcsize(layout) <= len(body):
        code, size = struct.unpack_from(order + "HH", body, at)
        if code == wanted:
            return struct.unpack_from(order + layout, body, at + 4)[0]
        at += 4 + size + -size % 4
    return default
