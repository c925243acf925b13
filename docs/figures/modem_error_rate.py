# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the modem's packet error rate in white noise, and draw docs/img/modem-error-rate.png."""

import argparse
import math
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.radio.burst import CRC_SIZE, HEADER_SIZE
from tqdm import tqdm

EB_N0_DB = np.arange(7, 13.1, 1)
COLOURS = {30: "#0072B2", 300: "#E69F00"}  # By frame size.
AMPLITUDE = 0.7
# Frame size, carrier offset, DC over the signal's amplitude, marker and label.
CASES = [
    (30, 0.0, 0.0, "o", "30 bytes"),
    (300, 0.0, 0.0, "o", "300 bytes"),
    (300, 0.15, 10**0.5, "x", "300 bytes, carrier off by 15%, DC at +10 dB"),
]


def theory(size: int, eb_n0_db: float) -> float:
    """Return the share of frames that ideal coherent detection of MSK loses."""
    symbol_errors = math.erfc(10 ** (eb_n0_db / 20)) / 2
    return 1 - (1 - symbol_errors) ** (8 * (HEADER_SIZE + size + CRC_SIZE))


def error_rate(path: Path, size: int, eb_n0_db: float, carrier_offset: float, dc: float) -> float:
    """Send the file in frames of `size` bytes, and return the share of them that is lost."""
    tb = gr.top_block()
    source, tx, rx = rs.pdu_file_source(str(path), size), rs.packet_tx(4, AMPLITUDE), rs.packet_rx()
    noise = analog.noise_source_c(analog.GR_GAUSSIAN, 2 * AMPLITUDE * 10 ** (-eb_n0_db / 20), 1)
    adder = blocks.add_cc()
    tb.msg_connect(source, "out", tx, "in")
    tb.connect(tx, blocks.rotator_cc(2 * np.pi * carrier_offset), adder)
    tb.connect(adder, blocks.add_const_cc(dc * AMPLITUDE), rx)
    tb.connect(noise, (adder, 1))
    tb.run()
    return float(1 - rx.counters()["frames"] / tx.counters()["frames"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=400, help="frames for each point")
    parser.add_argument(
        "--output", type=Path, default=Path(__file__).parents[1] / "img/modem-error-rate.png"
    )
    args = parser.parse_args()

    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    with tempfile.NamedTemporaryFile() as file:
        path = Path(file.name)
        for size, offset, dc, marker, label in CASES:
            path.write_bytes(np.random.default_rng(size).bytes(size * args.frames))
            rates = {}
            for eb_n0_db in tqdm(EB_N0_DB, desc=label, leave=False, disable=None):
                rates[eb_n0_db] = error_rate(path, size, eb_n0_db, offset, dc)
                if not rates[eb_n0_db]:
                    break
            print(f"{label}:", ", ".join(f"{r:.1%} at {s:g} dB" for s, r in rates.items()))
            points = zip(*((level, rate) for level, rate in rates.items() if rate), strict=True)
            style = "--" if offset else "-"
            axes.semilogy(*points, marker + style, c=COLOURS[size], ms=5, label=label)
    levels = np.linspace(EB_N0_DB[0], EB_N0_DB[-1])
    for size, colour in COLOURS.items():
        axes.semilogy(levels, [theory(size, level) for level in levels], ":", c=colour)
    axes.plot([], [], "k:", label="Theory for coherent detection")
    axes.set(xlabel="Eb/N0 (dB)", ylabel="Packet error rate", ylim=(1e-3, 1.2))
    axes.set_title(f"GMSK at 4 samples a symbol in white noise, {args.frames:,} frames a point")
    axes.grid(which="both", alpha=0.25)
    axes.legend(loc="upper right", fontsize="small")
    figure.savefig(args.output, dpi=110)


if __name__ == "__main__":
    main()
