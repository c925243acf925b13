# SPDX-License-Identifier: GPL-3.0-or-later
"""Adaptive packets that come twice."""

from gnuradio import relaystream as rs


def test_a_relay_forwards_no_piece_twice_after_its_window_has_grown():
    source = rs.codec.AdaptiveSource(blind_overhead=0)
    relay = rs.codec.AdaptiveRelay(blind_overhead=0)
    times = [min(index * 0.01, 1) for index in range(180)]  # steady, and then a burst
    packets = [source.push(b"x", time)[0] for time in times]
    for packet, time in zip(packets, times, strict=True):
        assert len(relay.push(packet, time)) == 1
    assert [sent for packet in packets for sent in relay.push(packet, 1)] == []
