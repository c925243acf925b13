# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws docs/img/report.png, from a run over two simulated bursty hops with slots of 10 ms."""

import tempfile
from itertools import pairwise
from pathlib import Path

from gnuradio import gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main

with tempfile.TemporaryDirectory() as folder:
    data, log, one, two = (f"{folder}/{name}" for name in ("data", "log.csv", "hop1", "hop2"))
    Path(data).write_bytes(bytes(10 * 50_000))
    plan, top = rs.design(1, 2, 1, 3, 8), gr.top_block()
    row = [
        rs.pdu_file_source(data, payload_size=10),
        rs.source_encoder(plan),
        rs.gilbert_elliott_channel(0.005, 0.7, seed=1),
        rs.relay_recoder(plan, record=one),
        rs.gilbert_elliott_channel(0.01, 0.55, seed=2),
        rs.destination_decoder(plan, record=two, log=log),
    ]
    for before, after in pairwise(row):
        top.msg_connect(before, "out", after, "in")
    top.run()
    picture = Path(__file__).resolve().parents[1] / "img" / "report.png"
    raise SystemExit(main(["report", log, one, two, "--slot-period=0.01", "-o", str(picture)]))
