# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet captures (pcap and pcapng, from tcpdump or Wireshark): RTP sequence numbers, by stream.

Links may be Ethernet, with VLAN tags or without, Linux cooked (-i any), loopback or raw IP; over
them, UDP on IPv4 or IPv6. A stream is one SSRC from one address and port to another. If there
are several, --stream picks one by its number, its SSRC or an address:port. RTCP and other traffic
are skipped. Only headers are read, so SRTP and captures made with -s 128 work too. Times are
those of capture. Losses before the first packet and after the last cannot be seen. A capture has
at most 5 million packets.

The headers of all packets are read at once with NumPy, which is many times quicker than
building an object for each layer of each packet.
"""

import ipaddress

import numpy as np
from numpy.typing import NDArray

from .. import sequence
from ..result import LoadedTrace, Options, describe, pick_stream
from . import pcap

NAME = "packet capture"
OPTIONS = ("max_jump", "stream")

# For each link type: where its EtherType is, if it has one, and the length of its header.
_LINKS = {
    1: (12, 14),  # Ethernet
    113: (14, 16),  # Linux cooked
    276: (0, 20),  # Linux cooked, version 2
    **dict.fromkeys((0, 108), (-1, 4)),  # BSD loopback
    **dict.fromkeys((12, 14, 101, 228, 229), (-1, 0)),  # raw IP
}
_VLAN, _IP, _UDP = (0x8100, 0x88A8, 0x9100), (0x0800, 0x86DD), 17
_IPV6_OPTIONS, _IPV6_FRAGMENT = (0, 43, 60), 44
_MOST_NESTED = 4
_MOST_STREAMS = 10_000


def matches(data: bytes) -> bool:
    """Whether the file starts as pcap or pcapng does."""
    # The first word of pcapng is also four line ends.
    return data[:4] in pcap.PCAP or (data.startswith(pcap.PCAPNG) and b"\0" in data[4:8])


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace of one RTP stream."""
    packets = pcap.find_packets(data)
    headers = _Headers(data, packets)
    numbers = headers.field(headers.udp + 10, 2)
    streams = _streams(headers, numbers)
    if not streams:
        unknown = sorted(set(map(int, np.unique(packets.link))) - set(_LINKS))
        hint = f"; link type {unknown[0]} is not supported" if unknown else ""
        raise ValueError(f"found no RTP stream among its {len(packets.start):,} packets{hint}")
    labels = tuple(headers.label(int(rows[0])) for rows in streams)
    index = pick_stream(zip(labels, map(len, streams), strict=True), options.stream)
    rows = streams[index]
    frames = headers.packet[rows]
    slots, phrase = sequence.to_slots(
        numbers[rows], 1 << 16, options.max_jump, lambda i: int(frames[i]) + 1, "packet"
    )
    pattern = sequence.missing(slots, slots)
    said = f"RTP sequence numbers of {labels[index]} in a packet capture, {phrase}"
    return LoadedTrace(pattern, describe(pattern, said), (), packets.time[frames], slots, labels)


class _Headers:
    """Where the IP and UDP headers are, in the packets that may be RTP."""

    def __init__(self, data: bytes, packets: pcap.Packets) -> None:
        self.bytes = np.frombuffer(data, np.uint8)
        ip, is_ip = self._skip_link(packets)
        udp, is_udp = self._skip_ip(ip)
        whole = (udp + 20 <= packets.end) & (self.field(udp + 4, 2) >= 20)
        payload_type = self.field(udp + 9, 1) & 0x7F
        is_rtcp = (payload_type >= 64) & (payload_type < 96)
        is_rtp = (self.field(udp + 8, 1) >> 6 == 2) & ~is_rtcp
        self.packet = np.flatnonzero(is_ip & is_udp & whole & is_rtp)
        self.ip, self.udp = ip[self.packet], udp[self.packet]

    def field(self, at: NDArray[np.int64], size: int) -> NDArray[np.int64]:
        """The big-endian number at each offset. Past the end of the file it is arbitrary."""
        value = np.zeros(len(at), np.int64)
        for i in range(size):
            value <<= 8
            value |= self.bytes.take(at + i, mode="clip")
        return value

    def _skip_link(self, packets: pcap.Packets) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        ip, kind = packets.start.copy(), np.zeros(len(packets.start), np.int64)
        for link, (type_at, length) in _LINKS.items():
            these = packets.link == link
            kind[these] = _IP[0] if type_at < 0 else self.field(ip[these] + type_at, 2)
            ip[these] += length
        for _ in range(_MOST_NESTED):
            tagged = np.isin(kind, _VLAN)
            kind[tagged] = self.field(ip[tagged] + 2, 2)
            ip[tagged] += 4
        return ip, np.isin(kind, _IP)

    def _skip_ip(self, ip: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        first = self.field(ip, 1)
        six = first >> 4 == 6
        udp = ip + np.where(six, 40, 4 * (first & 15))
        protocol = self.field(ip + np.where(six, 6, 9), 1)
        # Of a datagram in fragments, only the first has the UDP header.
        usable = six | ((first >> 4 == 4) & (self.field(ip + 6, 2) & 0x1FFF == 0))
        for _ in range(_MOST_NESTED):
            more = np.flatnonzero(six & np.isin(protocol, (*_IPV6_OPTIONS, _IPV6_FRAGMENT)))
            at, fragment = udp[more], protocol[more] == _IPV6_FRAGMENT
            usable[more] &= ~fragment | (self.field(at + 2, 2) >> 3 == 0)
            protocol[more] = self.field(at, 1)
            udp[more] += np.where(fragment, 8, 8 + 8 * self.field(at + 1, 1))
        return udp, usable & (protocol == _UDP)

    def keys(self) -> list[NDArray[np.int64]]:
        """Numbers that together tell the streams apart: ports and SSRC, and the addresses."""
        keys = [self.field(self.udp, 4) << 32 | self.field(self.udp + 16, 4)]
        six = self.field(self.ip, 1) >> 4 == 6
        for at in (8, 16, 24, 32) if six.any() else (8,):
            keys.append(self.field(self.ip + np.where(six, at, 12), 8))
        return keys

    def label(self, row: int) -> str:
        """The SSRC, sender and receiver of a packet."""
        ip, udp = int(self.ip[row]), int(self.udp[row])
        at, size, form = (
            (ip + 8, 16, "[{}]:{}") if self.bytes[ip] >> 4 == 6 else (ip + 12, 4, "{}:{}")
        )
        ports = self.field(np.array([udp, udp + 2]), 2)
        source, destination = (
            form.format(ipaddress.ip_address(address.tobytes()), port)
            for address, port in zip(
                self.bytes[at : at + 2 * size].reshape(2, -1), ports, strict=True
            )
        )
        return f"0x{self.bytes[udp + 16 : udp + 20].tobytes().hex()} {source} > {destination}"


def _streams(headers: _Headers, numbers: NDArray[np.int64]) -> list[NDArray[np.int64]]:
    """The rows of each stream, in the order in which the streams begin."""
    if not len(numbers):
        return []
    keys = headers.keys()
    order = np.lexsort(keys)
    begins = np.concatenate(([True], np.any([np.diff(key[order]) != 0 for key in keys], axis=0)))
    starts = np.flatnonzero(begins)
    sizes = np.diff(starts, append=len(order))
    # A quarter of all other UDP starts as RTP does, but its numbers do not creep upward.
    steps = np.diff(numbers[order], prepend=0) % (1 << 16)
    creeps = np.add.reduceat((~begins & (steps >= 1) & (steps <= 100)).astype(np.int64), starts)
    real = np.flatnonzero(5 * creeps >= sizes)
    if len(real) > _MOST_STREAMS:
        raise ValueError(f"it has more than {_MOST_STREAMS:,} streams; filter it by port first")
    return sorted((order[starts[i] : starts[i] + sizes[i]] for i in real), key=lambda r: r[0])
