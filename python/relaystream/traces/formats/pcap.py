# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the packets in a pcap or pcapng file.

dpkt's readers are not used: they take a cut file for a whole one, and give every packet the link
type of the first interface.
"""

import struct
from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_PACKETS = 5_000_000

PCAPNG = b"\n\r\r\n"
# For each first word of a pcap file: its byte order, and the seconds in a tick of its clock.
PCAP = {
    struct.pack(order + "I", magic): (order, tick)
    for order in "<>"
    for magic, tick in ((0xA1B2C3D4, 1e-6), (0xA1B23C4D, 1e-9))
}
SECTION_ORDER = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}

_LARGEST_PACKET = 1 << 20
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_SHORTEST_BLOCK = {_INTERFACE: 20, _OLD_PACKET: 32, _SIMPLE_PACKET: 16, _PACKET: 32}
_RESOLUTION = 9


class Packets(NamedTuple):
    """For each packet: where it starts and ends in the file, its link type, and its time."""

    start: NDArray[np.int64]
    end: NDArray[np.int64]
    link: NDArray[np.int64]
    time: NDArray[np.float64]


def find_packets(data: bytes) -> Packets:
    """Every packet of a capture, in order."""
    places, times = array("q"), array("d")
    (_walk_pcapng if data.startswith(PCAPNG) else _walk_pcap)(data, places, times)
    start, size, link = np.frombuffer(places, np.int64).reshape(-1, 3).T
    return Packets(start, start + size, link, np.frombuffer(times, np.float64))


def _too_many() -> str:
    return f"it has more than {MAX_PACKETS:,} records, the limit; cut it in parts with editcap -c"


def _walk_pcap(data: bytes, places: array, times: array) -> None:
    order, tick = PCAP[data[:4]]
    at, end = 24, len(data)
    if end < at:
        raise ValueError(f"it is cut at byte {end}, in its header")
    link = struct.unpack_from(order + "I", data, 20)[0] & 0xFFFF
    header = struct.Struct(order + "IIII").unpack_from
    for number in range(1, MAX_PACKETS + 2):
        if at == end:
            return
        seconds, ticks, size, full_size = header(data, at) if at + 16 <= end else (0, 0, 1, 1)
        if size > _LARGEST_PACKET or not full_size:
            raise ValueError(f"packet {number:,}, at byte {at:,}, has a damaged length")
        if at + 16 + size > end:
            raise ValueError(f"it is cut in packet {number:,}, which starts at byte {at:,}")
        places.extend((at + 16, size, link))
        times.append(seconds + ticks * tick)
        at += 16 + size
    raise ValueError(_too_many())


def _walk_pcapng(data: bytes, places: array, times: array) -> None:
    at, end, order = 0, len(data), "<"
    interfaces: list[tuple[int, float]] = []

    def fault(state: str) -> str:
        return f"the block at byte {at:,}, after {len(times):,} packets, is {state}"

    for _ in range(MAX_PACKETS + 1):
        if at == end:
            return
        if at + 12 > end:
            raise ValueError(fault("cut"))
        if data.startswith(PCAPNG, at):
            order, interfaces = SECTION_ORDER.get(data[at + 8 : at + 12], ""), []
            if not order:
                raise ValueError(fault("damaged"))
        kind, length = struct.unpack_from(order + "II", data, at)
        stop = at + length
        if stop > end:
            raise ValueError(fault("cut"))
        if length < _SHORTEST_BLOCK.get(kind, 12) or data[at + 4 : at + 8] != data[stop - 4 : stop]:
            raise ValueError(fault("damaged"))
        if kind == _INTERFACE:
            interfaces.append(_interface(data[at + 8 : stop - 4], order))
        elif kind in _SHORTEST_BLOCK:
            if kind == _SIMPLE_PACKET:
                start, index, high, low, size = at + 12, 0, np.nan, 0, length - 16
            else:
                start, layout = at + 28, "IIII" if kind == _PACKET else "H2xIII"
                index, high, low, size = struct.unpack_from(order + layout, data, at + 8)
            if index >= len(interfaces) or start + size > stop - 4:
                raise ValueError(fault("damaged"))
            link, tick = interfaces[index]
            places.extend((start, size, link))
            times.append((high * 2**32 + low) * tick)
        at = stop
    raise ValueError(_too_many())


def _interface(body: bytes, order: str) -> tuple[int, float]:
    """An interface's link type, and the seconds in a tick of its clock."""
    at, tick = 8, 1e-6
    while at + 4 < len(body):
        code, size = struct.unpack_from(order + "HH", body, at)
        if code == 0:
            break
        if code == _RESOLUTION:
            tick = (2.0 if body[at + 4] & 0x80 else 10.0) ** -(body[at + 4] & 0x7F)
        at += 4 + size + -size % 4
    return struct.unpack_from(order + "H", body)[0], tick
