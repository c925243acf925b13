# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet captures (pcap and pcapng, from tcpdump or Wireshark): RTP sequence numbers, by stream.

Links may be Ethernet, with VLAN tags or without, Linux cooked (-i any), loopback or raw IP; over
them, UDP on IPv4 or IPv6. A stream is one SSRC from one address and port to another. If there
are several, --stream picks one by its number, its SSRC or an address:port. RTCP and other traffic
are skipped. Only headers are read, so SRTP and captures made with -s 128 work too. Times are
those of capture. Losses before the first packet and after the last cannot be seen.
"""

import ipaddress
import struct
from array import array
from collections import defaultdict

import numpy as np

from .. import sequence
from ..result import LoadedTrace, Options, check_limit, pick_stream, traced
from . import pcap

# For each link type: where its EtherType is, if it has one, and the length of its header.
_LINKS = {
    1: (12, 14),  # Ethernet
    113: (14, 16),  # Linux cooked
    276: (0, 20),  # Linux cooked, version 2
    **dict.fromkeys((0, 108), (-1, 4)),  # BSD loopback
    **dict.fromkeys((12, 14, 101, 228, 229), (-1, 0)),  # raw IP
}
_VLAN, _IP, _UDP = {b"\x81\0", b"\x88\xa8", b"\x91\0"}, {b"\x08\0", b"\x86\xdd"}, 17
_IPV4, _RTP = struct.Struct(">BxH2sHxB2x8s"), struct.Struct(">4sH2xBBH4x4s")
_MOST_STREAMS, _MOST_PACKETS = 10_000, 5_000_000


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace of one RTP stream."""
    drops: dict[bytes, int] = {}
    found, fragments = _collect(data, drops)
    streams = {_label(key): rows for key, x in found.items() if (rows := _rtp(x)) is not None}
    check_limit(len(streams), _MOST_STREAMS, "streams", "filter it by port first")
    if not streams:
        links = [link for _, _, link, _ in pcap.packets(data, drops)]
        hint = "".join(f"; link type {x} is not supported" for x in set(links[:99]) - set(_LINKS))
        raise ValueError(f"found no RTP stream among its {len(links):,} packets{hint}")
    label = [*streams][pick_stream([(x, len(streams[x])) for x in streams], options.stream)]
    frames, numbers = streams[label][:, :2].T.astype(np.int64)
    slots, phrase = sequence.to_slots(numbers, 1 << 16, options.max_jump, frames.item, "packet")
    said, cautions = [f"RTP sequence numbers of {label} in a packet capture, {phrase}"], []
    broken = np.isin(frames, [n for n, length, parts in fragments if sum(parts.values()) < length])
    if broken.any() and not any(len(parts) > 1 for _, _, parts in fragments):
        broken[:] = False
        cautions.append("it has no later fragments, so their losses cannot be seen")
    elif broken.any():
        said.append(f"{broken.sum():,} packets lack a fragment and count as lost")
    pattern = sequence.missing(slots, ~broken)
    if (dropped := sum(drops.values())) and pattern.any():
        cautions.append(f"the capture itself dropped {dropped:,} packets, which look lost")
    return traced(pattern, said, cautions, streams[label][:, 3], slots, tuple(streams))


def _collect(data: bytes, drops: dict) -> tuple[dict, list]:
    """What may be RTP, by stream; and the sizes of the fragments of each packet that has some."""
    streams: dict[tuple, array] = defaultdict(lambda: array("d"))
    recent: dict[bytes, tuple] = {}
    fragments, frame = [], 0
    for frame, (at, end, link, time) in enumerate(pcap.packets(data, drops), 1):
        if frame > _MOST_PACKETS:
            break
        type_at, length = _LINKS.get(link, (0, end))
        kind, at = data[at + type_at : at + type_at + 2] if type_at >= 0 else b"\x08\0", at + length
        while kind in _VLAN and at < end:
            kind, at = data[at + 2 : at + 4], at + 4
        if kind not in _IP or at + 20 > end:
            continue
        first, size, name, place, protocol, hosts = _IPV4.unpack_from(data, at)
        udp = at + 4 * (first & 15)
        if first >> 4 == 6:
            udp, size, name, place, protocol, hosts = _ipv6(data, at, end)
        if protocol != _UDP or first >> 4 not in (4, 6):
            continue
        if place & 0x3FFF:
            # Ids recur, but the fragments of one packet come close together.
            began, since, parts = recent.get(hosts + name, (0, 0, None))
            if not parts or time > since + 2 or frame > began + 10_000:
                recent[hosts + name] = frame, time, (parts := {})
            parts[place & 0x1FFF] = at + size - udp
        if udp + 20 <= end and not place & 0x1FFF:  # only a first fragment has the headers
            ports, length, version, marked_type, number, ssrc = _RTP.unpack_from(data, udp)
            if version >> 6 == 2 and length >= 20:
                streams[hosts, ports, ssrc].fromlist([frame, number, marked_type, time])
                if place & 0x2000:
                    fragments.append((frame, length, parts))
    check_limit(frame, _MOST_PACKETS, "packets", "cut it in parts with editcap -c")
    return streams, fragments


def _ipv6(data: bytes, start: int, end: int) -> tuple:
    """Where an IPv6 packet's payload starts, and its fields as IPv4 would have them."""
    size, protocol = struct.unpack_from(">HB", data, start + 4)
    at, name, place = start + 40, b"", 0
    while protocol in (0, 43, 44, 60) and at + 8 <= end:
        length = 8 + 8 * data[at + 1]
        if protocol == 44:  # a fragment
            place, name = struct.unpack_from(">H4s", data, at + 2)
            place, length = place >> 3 | (place & 1) << 13, 8
        protocol, at = data[at], at + length
    return at, size + 40, name, place, protocol, data[start + 8 : start + 40]


def _rtp(entries: array) -> np.ndarray | None:
    """A stream's packets as rows, unless it is other traffic."""
    if len(entries) == 4:
        return None
    rows = np.frombuffer(entries).reshape(-1, 4)
    # RTCP's types look like the payload types 64 to 95 with the marker bit, but never without.
    rows = rows[(rows[:, 2] // 32 != 6) | np.isin(rows[:, 2] - 128, rows[:, 2])]
    # A quarter of all other UDP starts as RTP does, but its numbers do not creep upward.
    creeps = np.count_nonzero((np.diff(rows[:, 1]) - 1) % (1 << 16) < 100)
    return rows if 5 * creeps >= len(rows) > 0 else None


def _label(key: tuple) -> str:
    """The SSRC, sender and receiver of a stream."""
    hosts, ports, ssrc = key
    half, form = len(hosts) // 2, "{}:{}" if len(hosts) == 8 else "[{}]:{}"
    addresses = map(ipaddress.ip_address, (hosts[:half], hosts[half:]))
    return f"0x{ssrc.hex()} " + " > ".join(map(form.format, addresses, struct.unpack(">HH", ports)))
