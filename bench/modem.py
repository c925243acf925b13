# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples that the modem handles for each second of processor time, summed over its threads."""

import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.radio import airtime

FRAMES = 1000
FRAME_SIZE = 321


def report(name: str, tb: gr.top_block, samples: int) -> None:
    start = time.process_time()
    tb.run()
    print(f"{name}: {samples / (time.process_time() - start) / 1e6:.1f} MS/s of one core")


def receive(name: str, signal: Path, timestamps: bool = False) -> None:
    tb, rx = gr.top_block(), rs.packet_rx(timestamps=timestamps, samp_rate=4e6)
    tb.connect(blocks.file_source(gr.sizeof_gr_complex, str(signal)), rx)
    report(f"packet_rx, {name}", tb, signal.stat().st_size // gr.sizeof_gr_complex)
    print(f"  {rx.counters()['frames']:,} frames of {FRAME_SIZE} bytes received")


def main() -> None:
    samples = FRAMES * round(airtime(FRAME_SIZE, samp_rate=1))
    with tempfile.TemporaryDirectory() as directory:
        data, signal = Path(directory, "data"), Path(directory, "signal")
        data.write_bytes(np.random.default_rng(0).bytes(FRAMES * FRAME_SIZE))

        tb, tx = gr.top_block(), rs.packet_tx()
        tb.msg_connect(rs.pdu_file_source(str(data), FRAME_SIZE), "out", tx, "in")
        tb.connect(tx, blocks.file_sink(gr.sizeof_gr_complex, str(signal)))
        report("packet_tx, to a file", tb, samples)

        receive("from that file", signal)

        sent = np.fromfile(signal, np.complex64)
        noise = np.random.default_rng(1).standard_normal(2 * len(sent), np.float32)
        noise = noise.view(np.complex64) * float(np.abs(sent).max() * (2 / 10**1.3) ** 0.5)
        (sent + noise).tofile(signal)
        receive("at an Eb/N0 of 13 dB", signal)
        receive("the same with timestamps", signal, timestamps=True)
        noise.tofile(signal)
        receive("noise alone, with timestamps", signal, timestamps=True)


if __name__ == "__main__":
    main()
