# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_tx and packet_rx: what goes in comes out, or is counted."""

import gc
import json
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, channels, filter, gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.radio import burst, transmitter
from modem_support import (
    Feeder,
    Link,
    bursts,
    demodulate,
    modulate,
    noise,
    pdu,
    random_frames,
    wait_for_end,
)

GOLDEN = Path(__file__).parents[1] / "golden"
SAMPLES_PER_BYTE = 32


def test_any_content_and_size_arrives():
    on_air = burst.pack(b"inner", 0)
    whitening = burst.pack(bytes(4000), 0)[32:-5]
    frames = [b"", b"\0", bytes(4000), b"\xff" * 4000, b"\x55" * 4000, burst.SYNC_WORD * 500]
    frames += [on_air * 20, whitening, *random_frames(1, 3999)]
    link = Link()
    assert link.carry(frames) == frames
    assert link.rx.counters() == {"frames": len(frames), "damaged": 0, "missed": 0}


@pytest.mark.parametrize("samples_per_symbol", [2, 3, 8, 32])
def test_other_symbol_rates(samples_per_symbol):
    frames = random_frames(20, 200)
    assert Link(samples_per_symbol=samples_per_symbol).carry(frames) == frames


@pytest.mark.parametrize("size", [0, 1, 4000])
@pytest.mark.parametrize("through_channel", [False, True])
def test_a_lone_frame_needs_no_second_to_push_it_out(size, through_channel):
    channel = [channels.channel_model(0.05, 0.01, 1.00002)] if through_channel else []
    link = Link(*channel)
    link.tb.start()
    try:
        for frame in random_frames(3, size):
            link.feeder.send([frame])
            assert link.out.arrived.acquire(timeout=60)
            assert link.out.frames[-1] == frame
    finally:
        link.tb.stop()
        link.tb.wait()


def test_a_backlog_beyond_the_schedulers_limit_arrives_whole():
    frames = [number.to_bytes(2, "big") for number in range(10_000)]
    assert Link().carry(frames) == frames


def test_a_full_queue_counts_what_it_drops(monkeypatch):
    monkeypatch.setattr(transmitter, "QUEUE_LIMIT", 5)
    frames = random_frames(200, 1000)
    link = Link()
    received = link.carry(frames)
    assert 0 < link.tx.counters()["dropped"] == len(frames) - len(received)
    assert received == [frame for frame in frames if frame in received]


def test_bad_messages_are_counted_and_the_stream_goes_on(capfd):
    marker = pdu(b"", pmt.to_pmt({"erased": True}))
    floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1.0]))
    malformed = [pmt.intern("x"), pmt.PMT_NIL, floats, pmt.cons(pmt.PMT_NIL, pmt.from_long(1))]
    odd_metadata = [pdu(b"", pmt.from_long(3)), pdu(b"", pmt.cons(pmt.PMT_T, pmt.PMT_T))]
    link = Link()
    received = link.carry([b"a", *malformed, marker, bytes(4001), *odd_metadata, b"z"])
    assert received == [b"a", b"", b"", b"z"]
    nonzero = {name: count for name, count in link.tx.counters().items() if count}
    assert nonzero == {"frames": 4, "malformed": 4, "erased": 1, "oversize": 1}
    log = "".join(capfd.readouterr())
    assert "4001 bytes: the modem carries at most 4000" in log
    assert log.count("not a PDU") == 1


def test_length_tags_tile_the_stream_as_a_usrp_sink_needs():
    """The sink drops samples that no length tag covers, and cuts a burst that the next overlaps."""
    sizes = [0, 4000, 1, 300, 300, 2047]
    samples, tags = modulate([bytes(size) for size in sizes], length_tag="burst_len")
    lengths = [round(burst.airtime(size, samp_rate=1)) for size in sizes]
    assert [(str(tag.key), tag.offset, pmt.to_long(tag.value)) for tag in tags] == [
        ("burst_len", sum(lengths[:index]), length) for index, length in enumerate(lengths)
    ]
    assert len(samples) == sum(lengths)


@pytest.mark.parametrize("amplitude", [0.1, 1.0])
def test_bursts_ramp_and_stay_within_full_scale(amplitude):
    for samples in bursts(random_frames(3, 500), amplitude=amplitude):
        magnitude = np.abs(samples)
        assert 0.999 * amplitude < magnitude.max() <= amplitude
        assert magnitude[0] == 0 and not magnitude[-100:].any()
        assert np.abs(np.diff(magnitude)).max() < 0.06 * amplitude


def test_filled_slots_are_one_period_long():
    filled = bursts([b"", bytes(200)], slot_period=0.008, fill_slots=True)
    assert [len(samples) for samples in filled] == [8000, 8000]


def test_a_slot_too_short_is_refused_at_the_start():
    rs.packet_tx(slot_period=0.010944, frame_size=300)
    with pytest.raises(ValueError, match=r"slot_period is 10 ms.*300 bytes takes 10\.944 ms"):
        rs.packet_tx(slot_period=0.01, frame_size=300)


def test_a_frame_too_long_for_its_slot_is_sent_with_a_warning(capfd):
    link = Link(slot_period=0.01)
    assert link.carry([bytes(270), bytes(271)]) == [bytes(270), bytes(271)]
    assert link.tx.counters()["overlong"] == 1
    assert "a frame of 271 bytes takes 10.016 ms" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("samples_per_symbol", 1),
        ("samples_per_symbol", 2.5),
        ("amplitude", 1.1),
        ("amplitude", float("nan")),
        ("length_tag", ""),
        ("samp_rate", 0),
        ("slot_period", -1),
        ("frame_size", 4001),
        ("fill_slots", True),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        rs.packet_tx(**{name: value})


def test_five_hundred_frames_through_every_impairment(tmp_path):
    """20 dB SNR, carrier off by 1%, clock off by 20 ppm, any phase, 40 dB of level, noisy gaps."""
    rng = np.random.default_rng(4)
    for carrier, clock_error in [(0.01, 20e-6), (-0.01, -20e-6), (0.01, -20e-6), (-0.01, 20e-6)]:
        sizes = [0, 4000, *np.geomspace(1, 4000, 123).astype(int)]
        frames = [rng.bytes(size) for size in rng.permutation(sizes)]
        pieces = []
        for samples in bursts(frames, amplitude=1.0):
            gap = np.zeros(rng.choice([0, rng.integers(1, 10_000)]), np.complex64)
            piece = np.concatenate((gap, samples))
            level = 10 ** (rng.choice([-40, 0, rng.uniform(-40, 0)]) / 20)
            gain = np.complex64(level * np.exp(2j * np.pi * rng.random()))
            pieces.append(gain * (piece + noise(rng, len(piece), rms=0.1)))
        clock = filter.mmse_resampler_cc(0, 1 + clock_error)
        offset = blocks.rotator_cc(2 * np.pi * carrier)
        out, _ = demodulate(np.concatenate(pieces), tmp_path, clock, offset)
        assert out.frames == frames
        estimates = [metadata["carrier_offset"] for metadata in out.metadata]
        assert np.median(estimates) == pytest.approx(carrier, abs=0.002)


def test_a_fade_costs_only_the_frames_that_it_touches(tmp_path):
    rng = np.random.default_rng(5)
    frames = random_frames(120, 100)
    samples = np.array(bursts(frames))
    # From the preamble through the header to the CRC, in every third burst.
    for index, start in zip(range(1, 120, 3), np.linspace(0, 132, 40), strict=True):
        samples[index, int(start * SAMPLES_PER_BYTE) :] *= 0.001
    out, counters = demodulate(samples.ravel() + noise(rng, samples.size, 0.07), tmp_path)
    assert out.frames == [frame for index, frame in enumerate(frames) if index % 3 != 1]
    assert counters["missed"] == 40 and 25 < counters["damaged"] < 40


def test_a_header_without_its_frame_holds_up_nothing(tmp_path):
    """The stream ends long before the 4,000 bytes that the first header claims."""
    frames = random_frames(5, 50)
    long, *short = bursts([bytes(4000), *frames])
    out, _ = demodulate(np.concatenate([long[: 40 * SAMPLES_PER_BYTE], *short]), tmp_path)
    assert out.frames == frames


def test_a_weak_signal_gives_right_frames_or_none(tmp_path):
    frames = random_frames(300, 100)
    samples, _ = modulate(frames, amplitude=1.0)
    out, counters = demodulate(
        samples + noise(np.random.default_rng(6), len(samples), 0.85), tmp_path
    )
    assert out.frames == [frames[metadata["burst"]] for metadata in out.metadata]
    assert counters["frames"] > 30 and counters["damaged"] > 30


def test_a_restarted_transmitter_is_not_counted_as_loss(tmp_path):
    samples, _ = modulate([b"a", b"b", b"c"])
    _, counters = demodulate(np.tile(samples, 2), tmp_path)
    assert counters == {"frames": 6, "damaged": 0, "missed": 0}


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e30])
def test_samples_that_are_not_a_signal_cost_no_later_frame(value, tmp_path):
    first, second = bursts([b"before", b"after"])
    junk = np.full(500, value, np.complex64)
    out, _ = demodulate(np.concatenate([first, junk, second]), tmp_path)
    assert out.frames == [b"before", b"after"]


def test_noise_alone_gives_nothing():
    tb, rx = gr.top_block(), rs.packet_rx()
    source = analog.noise_source_c(analog.GR_GAUSSIAN, 1.0, 7)
    tb.connect(source, blocks.head(gr.sizeof_gr_complex, 2_000_000), rx)
    tb.start()
    wait_for_end(tb)
    assert rx.counters() == {"frames": 0, "damaged": 0, "missed": 0}


def test_the_flowgraph_may_outlive_the_callers_references():
    tb, feeder, store = gr.top_block(), Feeder(), blocks.message_debug()
    tx, rx = rs.packet_tx(), rs.packet_rx()
    tb.msg_connect(feeder, "out", tx, "in")
    tb.connect(tx, rx)
    tb.msg_connect(rx, "out", store, "store")
    sink = blocks.vector_sink_c()
    tb.connect(tx, sink)
    del tx, rx
    gc.collect()
    tb.start()
    feeder.send([b"still here"])
    feeder.end()
    wait_for_end(tb)
    assert len(sink.data()) == burst.airtime(10, samp_rate=1)


def test_the_burst_format_is_unchanged():
    for case in json.loads((GOLDEN / "bursts.json").read_text()):
        assert burst.pack(bytes.fromhex(case["frame"]), case["number"]).hex() == case["burst"]
