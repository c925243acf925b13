# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_rx against noise, carrier offset, DC, other signals, fading, echoes and clock error."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from gnuradio import filter
from modem_support import bursts, demodulate, modulate, noise, random_frames

SPIKE = 10**0.5 * np.exp(1j)  # 10 dB above the signal.


@cache
def signal(count, size, samples_per_symbol=4):
    frames = random_frames(count, size)
    samples, _ = modulate(frames, amplitude=1.0, samples_per_symbol=samples_per_symbol)
    return frames, samples


def with_noise(samples, eb_n0_db, samples_per_symbol=4):
    rms = (samples_per_symbol / 10 ** (eb_n0_db / 10)) ** 0.5
    return samples + noise(np.random.default_rng(1), len(samples), rms)


def shifted(samples, carriers):
    """Each burst at a carrier of its own."""
    rows = samples.reshape(len(carriers), -1)
    return (rows * np.exp(2j * np.pi * np.outer(carriers, np.arange(rows.shape[1])))).ravel()


@pytest.mark.parametrize(("reach", "dc"), [(0.15, 0), (0.15, SPIKE), (0.002, SPIKE), (0, SPIKE)])
def test_at_most_one_frame_in_a_hundred_is_lost_at_13_db(reach, dc, tmp_path):
    frames, samples = signal(200, 300)
    carriers = np.random.default_rng(2).permutation(np.linspace(-reach, reach, len(frames)))
    out, _ = demodulate(with_noise(shifted(samples, carriers), 13) + dc, tmp_path)
    numbers = [metadata["burst"] for metadata in out.metadata]
    assert len(numbers) >= 198 and out.frames == [frames[number] for number in numbers]
    estimates = [metadata["carrier_offset"] for metadata in out.metadata]
    assert estimates == pytest.approx(carriers[numbers], abs=3e-4)


@pytest.mark.parametrize("rate", [2, 3, 9, 32])
def test_every_symbol_rate_bears_the_same_offset_and_dc(rate, tmp_path):
    frames, samples = signal(11, 100, rate)
    samples = with_noise(shifted(samples, np.linspace(-0.15, 0.15, 11)), 13, rate) + SPIKE
    assert demodulate(samples, tmp_path, samples_per_symbol=rate)[0].frames == frames


def tone(frequency, level_db, count):
    return 10 ** (level_db / 20) * np.exp(2j * np.pi * frequency * np.arange(count))


def test_a_tone_as_strong_as_the_signal_at_a_quarter_of_the_sample_rate(tmp_path):
    frames, samples = signal(20, 300)
    out, counters = demodulate(with_noise(samples, 13) + tone(0.25, 0, len(samples)), tmp_path)
    assert out.frames == frames and not counters["damaged"]


@pytest.mark.parametrize("rate", [2, 3, 4, 9, 16])
def test_any_tone_outside_the_channel_may_be_40_db_stronger(rate, tmp_path):
    """Each burst has its own tone, from 0.85 of the bit rate to the edge of the band."""
    frames, samples = signal(11, 100, rate)
    rng, size = np.random.default_rng(rate), len(samples) // len(frames)
    pieces = [
        np.pad(one, 64 * rate) + tone(side * offset, rng.uniform(0, 40), size + 128 * rate)
        for one, offset, side in zip(
            shifted(samples, rng.uniform(-0.1, 0.1, 11) / rate).reshape(-1, size),
            np.geomspace(0.85 / rate, 0.5, 11),
            rng.choice([-1, 1], 11),
            strict=True,
        )
    ]
    received = with_noise(np.concatenate(pieces), 16, rate)
    assert demodulate(received, tmp_path, samples_per_symbol=rate)[0].frames == frames


def test_a_stronger_transmitter_in_the_next_channel(tmp_path):
    frames, samples = signal(11, 100, 9)
    neighbour = samples[::-1] * tone(2 / 9, 20, len(samples))  # Backwards, so no burst of ours.
    out, _ = demodulate(with_noise(samples + neighbour, 16, 9), tmp_path, samples_per_symbol=9)
    assert out.frames == frames


@pytest.mark.parametrize("carrier", [0, 0.1])
def test_a_tone_that_starts_within_a_burst(carrier, tmp_path):
    frames, samples = signal(20, 300)
    rows = shifted(samples, [carrier] * 20).reshape(20, -1)
    size = rows.shape[1] - 4000
    rows[:, 4000:] += tone(carrier - 0.27, 45, size) * np.hanning(size)
    assert demodulate(with_noise(rows.ravel(), 16), tmp_path)[0].frames == frames


@pytest.mark.parametrize(("doppler", "eb_n0_db", "least"), [(1e-4, 36, 90), (1e-3, 60, 93)])
def test_rayleigh_fading_within_a_burst(doppler, eb_n0_db, least, tmp_path):
    _, samples = signal(100, 300)
    rng, times = np.random.default_rng(3), np.arange(0, len(samples) + 32, 32)
    shifts = doppler * np.cos(rng.uniform(0, np.pi, 12))
    gain = np.exp(2j * np.pi * (np.outer(times, shifts) + rng.random(12))).sum(1) / 12**0.5
    faded = samples * np.interp(np.arange(len(samples)), times, gain)
    assert demodulate(with_noise(faded, eb_n0_db), tmp_path)[1]["frames"] >= least


@pytest.mark.parametrize(("delay", "gain"), [(2, -0.7), (3, 0.9), (4, 0.5j), (16, 0.4)])
def test_an_echo(delay, gain, tmp_path):
    frames, samples = signal(20, 300)
    out, counters = demodulate(with_noise(samples + gain * np.roll(samples, delay), 26), tmp_path)
    assert out.frames == frames and not counters["damaged"]


@pytest.mark.parametrize(("size", "ppm"), [(4000, 3000), (4000, -3000), (300, 3000), (300, -3000)])
def test_the_symbol_clock_is_followed_through_a_burst(size, ppm, tmp_path):
    frames, samples = signal(4, size)
    clock = filter.mmse_resampler_cc(0, 1 + ppm * 1e-6)
    assert demodulate(with_noise(np.pad(samples, 500), 14), tmp_path, clock)[0].frames == frames


def test_a_strong_burst_is_heard_over_a_weak_one(tmp_path):
    weak, strong, last = bursts([bytes(1000), b"strong", b"last"])
    samples = np.concatenate((0.1 * weak, last))
    samples[5000 : 5000 + len(strong)] += strong
    out, counters = demodulate(samples, tmp_path)
    assert out.frames == [b"strong", b"last"] and counters["damaged"] == 1


@pytest.mark.parametrize("level", [1e-20, 1e20])
def test_the_level_does_not_matter(level, tmp_path):
    frames, samples = signal(20, 300)
    assert demodulate(level * with_noise(samples, 13), tmp_path)[0].frames == frames


def test_recorded_bursts_are_still_received(tmp_path):
    recording = np.fromfile(Path(__file__).parents[1] / "golden/bursts-4sps.ci16", "<i2")
    out, _ = demodulate(recording.astype(np.float32).view(np.complex64), tmp_path)
    assert out.frames == [b"", b"relaystream", bytes(range(100))]
