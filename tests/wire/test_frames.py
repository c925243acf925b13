# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame format: its size, its layout as documented, and recorded frames."""

import json
from pathlib import Path

import pytest
from gnuradio import relaystream as rs
from rig import (
    PAPER,
    crc32c,
    dcsw_slots,
    erase,
    feed,
    forge,
    gap_told_by,
    header_crc,
    payloads,
    slot_of,
    source_frames,
)

GOLDEN = Path(__file__).parents[1] / "golden"


@pytest.mark.parametrize("arguments", [PAPER, (2, 5, 3, 4, 16), (1, 1, 1, 1, 30)], ids=str)
@pytest.mark.parametrize("size", [0, 1, 26, 200, 1200])
@pytest.mark.parametrize("loss", ["none", "admissible", "heavy"])
def test_a_steady_stream_keeps_to_the_stated_size(arguments, size, loss):
    plan = rs.design(*arguments)
    erased = {"none": (), "admissible": dcsw_slots(plan, 150)[0], "heavy": range(1, 150, 2)}[loss]
    first = source_frames(plan, payloads(100, (size,)), mtu=65000)
    second = feed(rs.codec.Relay(plan, mtu=65000), erase(first, erased))
    for hop, n, frames in ((1, plan.n1, first), (2, plan.n2, second)):
        limit = n * -(-(size + 6) // plan.k) + 12
        assert rs.codec.frame_size(plan, size, hop) == limit
        assert max(map(len, frames)) <= limit
    assert len(first[70]) == rs.codec.frame_size(plan, size, 1)


def test_one_large_payload_does_not_pad_its_neighbours():
    plan = rs.design(*PAPER)
    sent = [b"small"] * 20 + [b"\xff" * 1500] + [b"small"] * 20
    first = source_frames(plan, sent)
    second = feed(rs.codec.Relay(plan), erase(first, [18]))
    for frames in (first, second):
        # Its two symbols, and a parity for each.
        assert sum(map(len, frames)) < len(frames) * 36 + 4 * 753


def test_the_layout_is_the_documented_one():
    plan = rs.design(*PAPER)
    source = rs.codec.Source(plan, stream=0xABCDEF, first_slot=0x010203)
    frame = source.push(b"hello")
    assert frame[:10] == bytes([0x2C, 0]) + (plan.fingerprint & 0xFFFF).to_bytes(
        2, "little"
    ) + bytes.fromhex("efcdab 030201")
    assert forge(frame) == frame
    assert frame[12:15] == bytes([6 << 1 | 1, 2, 0])  # two symbols of six bytes, an empty parity
    message = b"\x06\x00hello\x00"
    place = bytes.fromhex("efcdab00 03020100")
    crc = ~crc32c(~plan.fingerprint & 0xFFFFFFFF, place + message) & 0xFFFFFFFF
    assert frame[15:] == message + crc.to_bytes(4, "little")


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("frames-v*.json")), ids=lambda path: path.name)
def test_recorded_frames_still_decode_and_the_newest_are_what_is_sent(path):
    for recording in json.loads(path.read_text()):
        plan = getattr(rs, recording.get("function", "design"))(*recording["design"])
        sent = [None if one is None else bytes.fromhex(one) for one in recording["payloads"]]
        first, second = ([*map(bytes.fromhex, recording[hop])] for hop in ("hop1", "hop2"))
        erased, markers = recording["erased"], recording.get("markers", True)
        relayed = feed(rs.codec.Relay(plan), erase(first, erased[0], markers))
        made = source_frames(plan, sent, stream=recording["stream"]) + relayed
        assert [rs.codec.symbols(plan, x) for x in made] == [
            rs.codec.symbols(plan, x) for x in first + second
        ]
        assert made == first + second or path.name != "frames-v3.json"
        lost = recording.get("lost", [])
        for frames in second, relayed:
            deliveries = feed(rs.codec.Destination(plan), erase(frames, erased[1], markers))
            assert [(one.slot, one.payload) for one in deliveries] == [
                (slot, None if slot in lost else one)
                for slot, one in enumerate(sent)
                if one is not None
            ]


def test_version_3_is_laid_out_as_documented_and_names_another_plan():
    plan, other = rs.design(*PAPER), rs.design(1, 2, 1, 3, 9)
    frames = source_frames(plan, [b"a", None, None, None, b"b"])
    assert [frame[0] >> 5 for frame in frames[:6]] == [1, 1, 1, 1, 3, 3]
    assert [tuple(frame[1:4]) for frame in frames[4:6]] == [(0, 3, 0), (1, 3, 0)]
    check = header_crc(frames[4][:10], len(frames[4])) ^ plan.fingerprint & 0xFFFF
    assert frames[4][10:12] == check.to_bytes(2, "little")
    relay = rs.codec.Relay(other)
    assert feed(relay, frames[4:]) == []
    assert f"ends in {plan.fingerprint & 0xFFFF:04x}" in relay.last_refusal


def test_a_late_frame_states_its_lag_and_those_before_a_long_gap_tell_of_it():
    plan = rs.design(*PAPER)
    first = source_frames(plan, payloads(200))
    second = feed(rs.codec.Relay(plan), erase(first, [*range(20, 36), *range(50, 110)], False))
    assert {frame[0] >> 5 for frame in first + second[:20] + second[70:]} == {1}
    assert [slot_of(frame) for frame in second if gap_told_by(frame)] == list(range(50, 58))
    assert [frame[3] for frame in second[34:37]] == [3, 2, 1]  # once 36 is borne out
    extension = second[51][12:23]
    assert extension[:9] == bytes([1, 6, 59, 0, 0, 0, 60, 0, 0])
    assert extension[9:] == (crc32c(0xFFFFFFFF, extension[:9]) & 0xFFFF).to_bytes(2, "little")
