# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples that the modem handles for each second of processor time, summed over its threads."""

import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.radio import airtime

FRAMES = 2000
FRAME_SIZE = 321


def report(name: str, tb: gr.top_block, samples: int) -> None:
    start = time.process_time()
    tb.run()
    print(f"{name}: {samples / (time.process_time() - start) / 1e6:.1f} MS/s of one core")


def main() -> None:
    samples = FRAMES * round(airtime(FRAME_SIZE, samp_rate=1))
    with tempfile.TemporaryDirectory() as directory:
        data, signal = Path(directory, "data"), Path(directory, "signal")
        data.write_bytes(np.random.default_rng(0).bytes(FRAMES * FRAME_SIZE))

        tb, tx = gr.top_block(), rs.packet_tx()
        tb.msg_connect(rs.pdu_file_source(str(data), FRAME_SIZE), "out", tx, "in")
        tb.connect(tx, blocks.file_sink(gr.sizeof_gr_complex, str(signal)))
        report("packet_tx, to a file", tb, samples)

        tb, rx = gr.top_block(), rs.packet_rx()
        tb.connect(blocks.file_source(gr.sizeof_gr_complex, str(signal)), rx)
        report("packet_rx, from that file", tb, samples)
        print(f"{rx.counters()['frames']:,} of {FRAMES:,} frames of {FRAME_SIZE} bytes received")


if __name__ == "__main__":
    main()
