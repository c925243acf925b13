# SPDX-License-Identifier: GPL-3.0-or-later
"""One loss pattern in every format, written by other libraries where there is one."""

import gzip
import io
import json
import struct

import dpkt
import numpy as np
import openpyxl
import scipy.io

LOST = [0, 0, 1, 0, 0, 1, 1, 0, 0, 0, 1, 0]
ARRIVED = [i for i, x in enumerate(LOST) if not x]


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def npy(values):
    return saved(lambda file: np.save(file, values))


def mat(compress=False, **variables):
    return saved(lambda file: scipy.io.savemat(file, variables, do_compression=compress))


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def ip(number, six=False, payload=None):
    rtp = dpkt.rtp.RTP(seq=number % 65536, ssrc=7, data=b"data")
    udp = dpkt.udp.UDP(sport=5000, dport=5004, data=payload or bytes(rtp))
    udp.ulen = len(udp)
    if not six:
        return bytes(dpkt.ip.IP(src=b"\x7f\0\0\1", dst=b"\x7f\0\0\1", p=17, data=udp))
    home, hop_by_hop = bytes(15) + b"\1", b"\x11" + bytes(7)
    data = hop_by_hop + bytes(udp)
    return bytes(dpkt.ip6.IP6(src=home, dst=home, nxt=0, plen=len(data), data=data))


def capture(link, header, six=False, module=dpkt.pcap, noise=(), **options):
    def write(file):
        writer = module.Writer(file, linktype=link, **options)
        for i in ARRIVED:
            writer.writepkt(header + ip(65530 + i, six), 100 + 0.02 * i)
        for payload in noise:
            writer.writepkt(header + ip(0, six, payload), 101)

    return saved(write)


def ping(head, reply, failure, tail, first=0, lost=LOST):
    lines = [(failure if x else reply).format(n=(i + first) % 65536) for i, x in enumerate(lost)]
    lines = [head, *filter(None, lines), "", tail.format(len(lost), lost.count(0)), ""]
    return "\n".join(lines).encode()


LINUX = (
    "PING 127.0.0.1 (127.0.0.1) 56(84) bytes of data.",
    "64 bytes from localhost (127.0.0.1): icmp_seq={n} ttl=64 time=0.1 ms",
    "",
    "--- 127.0.0.1 ping statistics ---\n{} packets transmitted, {} received, time 220ms",
    1,
)
MACOS = (
    "PING localhost (127.0.0.1): 56 data bytes",
    "64 bytes from 127.0.0.1: icmp_seq={n} ttl=64 time=0.1 ms",
    "92 bytes from 127.0.0.2: Destination Host Unreachable\nRequest timeout for icmp_seq {n}",
    "--- localhost ping statistics ---\n{} packets transmitted, {} packets received",
    0,
)
WINDOWS = (
    "\nPinging 127.0.0.1 with 32 bytes of data:",
    "Reply from 127.0.0.1: bytes=32 time<1ms TTL=128",
    "Request timed out.",
    "Ping statistics for 127.0.0.1:\n    Packets: Sent = {}, Received = {}, Lost = 4 (33% loss),",
    0,
)
PINGS = {
    "Linux": LINUX,
    "Linux -O": (*LINUX[:2], "no answer yet for icmp_seq={n}", *LINUX[3:]),
    "Linux errors": (*LINUX[:2], "From 127.0.0.2 icmp_seq={n} Packet filtered", *LINUX[3:]),
    "Linux duplicates": (LINUX[0], f"{LINUX[1]}\n{LINUX[1]} (DUP!)", *LINUX[2:]),
    "macOS": MACOS,
    "BusyBox": (MACOS[0], MACOS[1].replace("icmp_", ""), "", *MACOS[3:]),
    "Windows": WINDOWS,
    "Windows errors": (
        *WINDOWS[:2],
        "Reply from 127.0.0.2: Destination host unreachable.",
        *WINDOWS[3:],
    ),
}

ETHERNET = bytes(12) + b"\x08\0"
UPLINKS = [{"up": {"f_cnt": i, "gateways": [{"rssi": -90 - i}]}} for i in ARRIVED]
SAMPLES = {
    "pcap": capture(1, ETHERNET),
    "pcap nanoseconds": capture(1, ETHERNET, nano=True),
    "pcap noise": capture(
        1, ETHERNET, noise=[b"\x80\xc8" + bytes(26), b"\x80" * 20, b"x" * 20] * 3
    ),
    "pcap VLAN": capture(1, bytes(12) + b"\x88\xa8\0\1\x81\0\0\2\x08\0"),
    "pcap cooked": capture(113, bytes(14) + b"\x08\0"),
    "pcap cooked 2": capture(276, b"\x86\xdd" + bytes(18), six=True),
    "pcap loopback": capture(0, b"\2\0\0\0"),
    "pcap raw": capture(101, b"", six=True),
    "pcapng": capture(1, ETHERNET, module=dpkt.pcapng),
    **{f"ping {name}": ping(*style) for name, style in PINGS.items()},
    "ping PowerShell": ping(*WINDOWS).decode().replace("\n", "\r\n").encode("utf-16"),
    "JSON": json.dumps({"test": {"rate": 5, "uplinks": UPLINKS}}, indent=1).encode(),
    "JSON Lines": "\n".join(map(json.dumps, UPLINKS)).encode(),
    "JSON lists": json.dumps({"received": [not x for x in LOST]}).encode(),
    "JSON pandas": json.dumps({"lost": dict(enumerate(LOST))}).encode(),
    "bytes": bytes(LOST),
    "floats": np.array(LOST, "<f4").tobytes(),
    "G.192": (0x6B21 - np.array(LOST)).astype("<u2").tobytes(),
    "G.192 big-endian": (0x6B21 - np.array(LOST)).astype(">u2").tobytes(),
    "G.192 bitstream": b"".join(struct.pack("<4H", 0x6B21 - x, 2, 0x7F, 0x81) for x in LOST),
    "npy": npy(np.array(LOST, bool)),
    "npy numbers": npy(np.array(ARRIVED, ">i4")),
    "npy records": npy(np.array([(-70, 1 - x) for x in LOST], [("rssi", "f4"), ("ok", "u1")])),
    "mat": mat(received=1.0 - np.array(LOST), rate=5, note="text"),
    "mat compressed": mat(True, x=np.array(LOST, bool)),
    "xlsx": xlsx(log=[("rssi", "lost"), *((-70, x) for x in LOST)]),
    "gzip": gzip.compress("\n".join(map(str, LOST)).encode(), mtime=0),
}
