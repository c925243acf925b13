# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_rx's sample_time and progress reports."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from modem_support import Collector, bursts, noise, random_frames, wait_for_end


def rx_time(whole, part):
    return pmt.make_tuple(pmt.from_uint64(whole), pmt.from_double(part))


def receive(samples, times=(), rates=(), **options):
    """Return the frames, their times and the reports' times. Tags are pairs of offset and value."""
    tags = [
        gr.tag_utils.python_to_tag((at, pmt.intern(key), value, pmt.PMT_F))
        for key, pairs in (("rx_time", times), ("rx_rate", rates))
        for at, value in pairs
    ]
    tb, rx, out = gr.top_block(), rs.packet_rx(timestamps=True, **options), Collector()
    tb.connect(blocks.vector_source_c(samples.tolist(), False, 1, tags), rx)
    tb.msg_connect(rx, "out", out, "in")
    tb.start()
    wait_for_end(tb)
    in_order = [each.get("searched", each.get("sample_time")) for each in out.metadata]
    assert in_order == sorted(in_order), "a report ran ahead of a frame"
    messages = list(zip(out.frames, out.metadata, strict=True))
    assert not any(data for data, each in messages if "searched" in each)
    return (
        [data for data, each in messages if "sample_time" in each],
        [each["sample_time"] for each in out.metadata if "sample_time" in each],
        [each["searched"] for each in out.metadata if "searched" in each],
    )


@pytest.mark.parametrize("rate", [2, 4, 7, 32])
def test_frames_have_the_time_of_their_first_sample(rate):
    rng, frames = np.random.default_rng(rate), [b"", *random_frames(9, 40)]
    pieces = []
    for samples in bursts(frames, samples_per_symbol=rate):
        pieces += [np.zeros(rng.choice([0, rng.integers(5000)])), samples]
    samples = np.concatenate(pieces)
    samples += noise(rng, len(samples), 0.1)
    received, times, _ = receive(samples, samples_per_symbol=rate, samp_rate=2e6)
    assert received == frames
    assert np.array(times) * 2e6 == pytest.approx(np.cumsum(list(map(len, pieces)))[::2], abs=2)


def test_reports_in_silence_come_each_millisecond_and_keep_up():
    *_, reports = receive(noise(np.random.default_rng(0), 100_000, 1))
    assert 99 <= len(reports) <= 200 and np.diff(reports).max() < 1.3e-3
    assert 0.1 - 1.3e-3 < reports[-1] < 0.1


def test_a_burst_cut_short_does_not_disturb_the_order():
    long, *short = bursts([bytes(4000), b"a", b"b"])
    frames, _, reports = receive(np.concatenate([long[:3000], *short, np.zeros(5000)]))
    assert frames == [b"a", b"b"] and reports[-1] > 9e-3


@pytest.mark.parametrize("cut", [200, 700, 2000])
def test_rx_time_sets_the_time_and_a_gap_drops_its_burst(cut):
    frames = random_frames(3, 58)
    tags = [(0, rx_time(5, 0.25)), (3200 + cut, rx_time(7, 0.5))]
    received, times, _ = receive(np.concatenate(bursts(frames)), tags)
    assert received == frames[::2]
    assert times == pytest.approx([5.25, 7.5 + (3200 - cut) / 1e6], abs=2e-6)


def test_a_tag_that_marks_no_gap_or_holds_no_time_costs_nothing(capfd):
    frames, start = random_frames(2, 58), 1_700_000_000
    tags = [(0, rx_time(start, 0)), (2000, rx_time(start, 0.002)), (5000, pmt.intern("soon"))]
    received, times, _ = receive(np.concatenate(bursts(frames)), tags)
    assert received == frames
    assert times == pytest.approx([start, start + 0.0032], abs=2e-6)
    assert "ignored an rx_time tag" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("tag", "rate"),
    [
        (999_024.39, 999_024.39),
        (1_015_000, 1_015_000),
        (4 * 999_024.0, 999_024),  # A filter has decimated the stream, and kept the tag.
        *((unrelated, 1e6) for unrelated in (2.048e6, 30.72e6, 5e5, 0.0, -1e6, np.inf, "fast")),
    ],
)
def test_time_follows_the_radios_real_rate(tag, rate, capfd):
    frames = random_frames(2, 58)
    first, second = bursts(frames)
    samples = np.concatenate([first, np.zeros(20_000), second])
    # The second pair of tags agrees with the count at the real rate, so it must cost no burst.
    times = [(0, rx_time(5, 0)), (25_000, rx_time(5, 25_000 / rate))]
    received, times, _ = receive(samples, times, [(at, pmt.to_pmt(tag)) for at, _ in times])
    assert received == frames
    assert times == pytest.approx([5, 5 + 23_200 / rate], abs=2e-6)
    assert "".join(capfd.readouterr()).count("ignored an rx_rate tag") == (rate == 1e6)


def test_time_does_not_jump_when_the_rate_changes():
    frames, rates = random_frames(3, 58), [(3200, pmt.from_double(0.99e6))]
    received, times, _ = receive(np.concatenate(bursts(frames)), rates=rates)
    assert received == frames
    assert times == pytest.approx([0, 0.0032, 0.0032 + 3200 / 0.99e6], abs=2e-6)


@pytest.mark.parametrize("value", [0, -1, float("nan"), float("inf")])
def test_a_bad_sample_rate_is_named(value):
    with pytest.raises(ValueError, match="samp_rate"):
        rs.packet_rx(samp_rate=value)
