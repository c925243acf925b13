# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the modem's packet error rate in white noise, and draw docs/img/modem-error-rate.png."""

import argparse
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio import relaystream as rs
from tqdm import tqdm

SNRS_DB = np.arange(5, 14.1, 0.5)
COLOURS = {30: "#0072B2", 300: "#E69F00", 1500: "#009E73"}  # By frame size.
CARRIER_OFFSETS = {0.0: "-", 0.01: "--"}
AMPLITUDE = 0.7


def error_rate(path: Path, size: int, snr_db: float, carrier_offset: float) -> float:
    """Send the file in frames of `size` bytes, and return the share of them that is lost."""
    tb = gr.top_block()
    source, tx, rx = rs.pdu_file_source(str(path), size), rs.packet_tx(4, AMPLITUDE), rs.packet_rx()
    noise = analog.noise_source_c(analog.GR_GAUSSIAN, AMPLITUDE * 10 ** (-snr_db / 20), 1)
    adder = blocks.add_cc()
    tb.msg_connect(source, "out", tx, "in")
    tb.connect(tx, blocks.rotator_cc(2 * np.pi * carrier_offset), adder, rx)
    tb.connect(noise, (adder, 1))
    tb.run()
    return float(1 - rx.counters()["frames"] / tx.counters()["frames"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1000, help="frames for each point")
    parser.add_argument(
        "--output", type=Path, default=Path(__file__).parents[1] / "img/modem-error-rate.png"
    )
    args = parser.parse_args()

    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    with tempfile.NamedTemporaryFile() as file:
        path = Path(file.name)
        for size, colour in COLOURS.items():
            path.write_bytes(np.random.default_rng(size).bytes(size * args.frames))
            for offset, style in CARRIER_OFFSETS.items():
                label = f"{size:,} bytes" + (f", carrier off by {offset:.0%}" if offset else "")
                rates = {}
                for snr_db in tqdm(SNRS_DB, desc=label, leave=False, disable=None):
                    if not (rate := error_rate(path, size, snr_db, offset)):
                        break
                    rates[snr_db] = rate
                print(f"{label}:", ", ".join(f"{r:.1%} at {s:g} dB" for s, r in rates.items()))
                axes.semilogy(*zip(*rates.items(), strict=True), f".{style}", c=colour, label=label)
    axes.set(xlabel="SNR over the whole sample rate (dB)", ylabel="Packet error rate")
    axes.set_title(f"GMSK at 4 samples a symbol in white noise, {args.frames:,} frames a point")
    axes.grid(which="both", alpha=0.25)
    axes.legend(loc="lower left", fontsize="small")
    figure.savefig(args.output, dpi=110)


if __name__ == "__main__":
    main()
