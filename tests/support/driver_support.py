# SPDX-License-Identifier: GPL-3.0-or-later
"""What each SoapySDR driver does with a stream, as read in its source and not from the presets."""

import math
import re

from gnuradio.relaystream.radio.simulated import Hardware

PRESET_OF = {
    "pluto 0.2.2": "pluto",
    "pluto 0.2.4": "pluto",
    "hackrf": "hackrf",
    "lime": "lime",
    "rtlsdr": "rtlsdr",
}


def _argument(stream_args, key, default):
    found = re.search(rf"\b{key}=(\d+)", stream_args)
    return int(found[1]) if found else default


def _stream(driver, transmits, rate, stream_args):
    if driver == "pluto 0.2.2" and transmits:  # PlutoSDR_Streaming.cpp; 0.2.1 is the same.
        # Its authors saw no gaps at 1 MS/s, where a buffer lasts 4.1 ms, and gaps at 3 MS/s.
        return {"buffer_size": 4096, "buffers": 4, "pad": True, "transfer": 0.003}
    if driver.startswith("pluto"):
        size = 2 ** math.ceil(math.log2(round(rate / 60)))
        return {"buffer_size": size, "buffers": 4, "pad": True}
    if driver == "hackrf":  # HackRF_Streaming.cpp, and TRANSFER_COUNT in libhackrf's hackrf.c
        buffers = _argument(stream_args, "buffers", 15) + 4 * transmits
        return {"buffer_size": 131072, "buffers": buffers, "flush": False}
    if driver == "lime":  # Streamer.cpp: a FIFO, and 16 transfers of four packets
        return {"buffer_size": 4080, "buffers": (4 << 20) // 4080 + 16 * transmits}
    size = _argument(stream_args, "bufflen", 262144) // 2  # SoapyRTLSDR's Streaming.cpp
    return {"buffer_size": size, "buffers": _argument(stream_args, "buffers", 15), "timed": True}


def hardware(driver, preset, side, **changes):
    """One side of a radio that is opened with a preset's sample rate and stream arguments."""
    stream = _stream(driver, side == "tx", preset.samp_rate, getattr(preset, side).stream_args)
    flaws = {"noise": 0.05, "dc": 2.2}  # The DC is 10 dB above the signal.
    return Hardware(**{"timed": False, "cancel": True, **stream, **flaws, **changes})
