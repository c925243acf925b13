# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive code's recorded packets, and the layout in docs/reference/adaptive-format.md."""

import json
import random
import struct
from pathlib import Path
from types import SimpleNamespace

import pytest
from gnuradio import relaystream as rs
from rig import crc32c

GOLDEN = json.loads((Path(__file__).parents[1] / "golden" / "adaptive-v1.json").read_text())
DATAGRAMS = [bytes.fromhex(text) for text in GOLDEN["datagrams"]]
PACKETS = [(time, bytes.fromhex(text)) for time, text in GOLDEN["packets"]]
REPORT = bytes.fromhex(GOLDEN["report"])  # of a node that lacks pieces 2, 3 and 5
STREAM = 0x12345678
PIECE, REPAIR, PROBE = range(3)


def checked(wire):
    assert wire[0] >> 2 == 0xE4 >> 2
    assert crc32c(0xFFFFFFFF, wire[:-4]) ^ 0xFFFFFFFF == int.from_bytes(wire[-4:], "little")
    return wire[:-4]


def read(wire):
    kind, stream, sequence, deadline, number = struct.unpack_from("<BIHHI", checked(wire))
    body = wire[13:-4]
    return SimpleNamespace(
        kind=kind & 3, stream=stream, sequence=sequence, deadline=deadline, number=number, body=body
    )


def read_body(body):
    timestamp, flags = struct.unpack("<IB", body[-5:])
    if flags & 8:
        return body[:-9], int.from_bytes(body[-9:-5], "little"), timestamp, flags
    return body[:-5], 0, timestamp, flags


def factor(sequence, i):
    x = (sequence * 256 + i) * 0x9E3779B1 % 2**32
    x = (x ^ x >> 15) * 0x85EBCA77 % 2**32
    x = (x ^ x >> 13) * 0xC2B2AE3D % 2**32
    return 1 + (x >> 16) % 255


def product(x, y):
    total = 0
    for bit in range(8):
        total ^= x * (y >> bit & 1)
        x = x << 1 ^ (0x11D if x & 0x80 else 0)
    return total


def read_stream(wires):
    """The datagrams by number, and the repairs' strides. Checks each repair and probe."""
    bodies, datagrams, strides, record = {}, {}, set(), b""
    for one in map(read, wires):
        if one.kind == PIECE:
            bodies[one.number] = one.body
            data, extra, _, flags = read_body(one.body)
            record = data if flags & 1 else record + data
            if flags & 2:
                datagrams[one.number - extra] = record
        elif one.kind == PROBE:
            assert one.number == max(bodies)
            assert read_body(one.body) == (b"", *read_body(bodies[one.number])[1:])
        else:
            stride, members = struct.unpack_from("<BQ", one.body)
            mix = bytearray(one.body[9:])
            for i in (i for i in range(64) if members >> i & 1):
                for at, byte in enumerate(bodies[one.number - i * 2**stride]):
                    mix[at] ^= product(factor(one.sequence, i), byte)
            assert members and not any(mix)
            strides.add(stride)
    return datagrams, strides


def without(pieces, kinds=(PIECE, REPAIR, PROBE)):
    for time, wire in PACKETS:
        one = read(wire)
        if one.kind in kinds and not (one.kind == PIECE and one.number in pieces):
            yield time, wire


def decode(packets):
    destination = rs.codec.AdaptiveDestination()
    fates = [fate for time, wire in packets for fate in destination.push(wire, time)]
    return [fate.payload for fate in fates + destination.finish()]


@pytest.mark.parametrize("lost", [(), (0,), (3,), (7,), (2, 5)], ids=str)
def test_golden_packets_decode_and_their_repairs_replace_pieces(lost):
    assert decode(without(lost)) == DATAGRAMS


def test_a_golden_probe_tells_of_a_lost_last_datagram():
    assert decode(without([7], [PIECE])) == DATAGRAMS[:-1]
    assert decode(without([7], [PIECE, PROBE])) == [*DATAGRAMS[:-1], None]


def test_the_golden_report_brings_the_pieces_that_it_asks_for():
    source = rs.codec.AdaptiveSource(mtu=64, stream=STREAM, first_sequence=65533)
    for index, datagram in enumerate(DATAGRAMS):
        source.push(datagram, index * 0.002)
    answer = map(read, source.push_report(REPORT, 0.02))
    assert [one.number for one in answer if one.kind == PIECE] == [2, 3, 5]


def test_the_page_reads_the_golden_packets():
    assert read_stream(wire for _, wire in PACKETS) == (dict(enumerate(DATAGRAMS)), {0})
    for index, (time, wire) in enumerate(PACKETS):
        one = read(wire)
        assert (one.stream, one.sequence, one.deadline) == (STREAM, (65533 + index) % 2**16, 100)
        assert one.kind != PIECE or abs(read_body(one.body)[2] - time * 1e4) < 1.01


def test_the_page_reads_the_golden_report():
    kind, stream, heard, ago, newest, loss, _, disorder = struct.unpack_from("<BIHHIBBH", REPORT)
    assert (kind & 3, stream, heard, newest, disorder) == (3, STREAM, 4, 7, 0)
    assert ago / 4096 * 0.1 == pytest.approx(0.009, abs=1e-4)
    assert (loss / 255) ** 2 == pytest.approx(3 / 8, abs=0.01)
    runs = struct.iter_unpack("<HH", checked(REPORT)[17:])
    assert [newest - back + i for back, count in runs for i in range(count)] == [2, 3, 5]


def test_the_page_reads_a_dense_stream_of_today():
    draw = random.Random(1)
    sent = [draw.randbytes(draw.randrange(40)) for _ in range(200)]
    source, wires = rs.codec.AdaptiveSource(mtu=48, first_sequence=65400), []
    for index, datagram in enumerate(sent):
        wires += source.push(datagram, index * 0.001)
    datagrams, strides = read_stream(wires)
    assert datagrams == dict(enumerate(sent))
    assert strides >= {0, 1, 2}
