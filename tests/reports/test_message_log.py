# SPDX-License-Identifier: GPL-3.0-or-later
"""The destinations' log, and what `relaystream report` makes of one."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.reports import MessageLog, read_log, summarise
from modem_support import Collector, Feeder

GOLDEN = Path(__file__).resolve().parents[1] / "golden" / "log-v1.csv"
HEADING = "# relaystream log, version 1\nstream,number,slot,count,delay_slots,delay_ms,fate\n"
PLAN = rs.design(1, 2, 1, 3, 8)


def decode(log):
    """Twenty messages with idle slots among them, and a burst beyond repair."""
    source, relay = rs.codec.Source(PLAN), rs.codec.Relay(PLAN)
    frames = [source.push(b"early") for _ in range(16)] + source.flush()
    frames += [source.push(b"late") for _ in range(4)] + source.flush()
    frames[4:10] = [None] * 6
    top, feeder, out = gr.top_block(), Feeder(), Collector()
    destination = rs.destination_decoder(PLAN, log=log)
    top.msg_connect(feeder, "out", destination, "in")
    top.msg_connect(destination, "out", out, "in")
    top.start()
    feeder.send([each for frame in frames for each in relay.push(frame)])
    feeder.end()
    top.wait()
    return out


def test_the_log_tells_of_messages_and_keeps_an_earlier_run(tmp_path):
    log = tmp_path / "log.csv"
    out, _ = decode(log), decode(log)
    assert log.read_text().startswith(HEADING) and GOLDEN.read_text().startswith(HEADING)
    assert summarise(read_log(log)).messages == 40
    second = read_log(log, run=2)
    assert 0 < second.lost.sum() == 20 - len(out.frames)
    assert list(second.delay_slots[~second.lost]) == [x["delay"] for x in out.metadata]
    assert list(second.recovered[~second.lost]) == [x["recovered"] for x in out.metadata]
    assert summarise(second).delay.unit == "slots"
    worst = max(x["delay"] for x in out.metadata)
    assert summarise(second, slot_period=0.002).delay.worst == 2 * worst


def test_the_adaptive_block_logs(tmp_path):
    top, feeder, source = gr.top_block(), Feeder(), rs.adaptive_source(deadline=0.3)
    destination = rs.adaptive_destination(log=tmp_path / "log.csv")
    top.msg_connect(feeder, "out", source, "in")
    top.msg_connect(source, "out", destination, "in")
    top.start()
    feeder.send([b"one", b"two", bytes(5000)])
    feeder.end()
    top.wait()
    found = summarise(read_log(tmp_path / "log.csv"))
    assert (found.messages, found.lost, found.delay.unit) == (3, 0, "ms")


def test_a_log_replaces_no_other_file(tmp_path):
    (thesis := tmp_path / "thesis.tex").write_text("years of work")
    with pytest.raises(ValueError, match="something other than a log"):
        rs.adaptive_destination(log=thesis)
    with pytest.raises(ValueError, match="a file each"):
        rs.destination_decoder(PLAN, record=thesis, log=thesis)
    with pytest.raises(ValueError, match="cannot write .*No such file"):
        rs.destination_decoder(PLAN, log=tmp_path / "none" / "log.csv")
    assert thesis.read_text() == "years of work"


def test_the_golden_log_opens_whole():
    slotted, packed, adaptive = (summarise(read_log(GOLDEN, run)) for run in (1, 2, 3))
    assert (slotted.messages, slotted.recovered, slotted.lost) == (20005, 1, 20001)
    assert (slotted.delay.percentiles["50"], slotted.delay.worst) == (40, 80)
    assert (packed.messages, packed.delay.unit, packed.delay.values) == (3, "slots", [0, 3])
    assert "7 messages are left out" in packed.cautions[0]
    assert (adaptive.lost, adaptive.delay.values) == (1, [0.012, 41.5])
    with pytest.raises(ValueError, match="mixes"):
        summarise(read_log(GOLDEN))


@pytest.mark.parametrize("after", ["", "\n# another run\n1,,0,1,0,0,arrived\n"])
def test_a_row_cut_anywhere_is_left_out(after, tmp_path):
    row, log = "12,,1,1,4,40.000,recovered", tmp_path / "log.csv"
    for length in range(1, len(row)):
        log.write_text(f"{HEADING}12,,0,1,0,0.000,arrived\n{row[:length]}{after}")
        found = read_log(log)
        assert found.count.sum() == 1 + bool(after) and "cut short" in found.cautions[0]


def test_a_spreadsheets_copy_reads_the_same(tmp_path):
    text = GOLDEN.read_text().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    (tmp_path / "log.csv").write_text(text, encoding="utf-16")
    assert summarise(read_log(tmp_path / "log.csv", 3)) == summarise(read_log(GOLDEN, 3))


@pytest.mark.parametrize(
    "text, reason",
    [
        ("0\n1\n", "not a message log"),
        (HEADING, "holds no message"),
        (HEADING.replace("1", "2"), "version 2"),
        (HEADING + "1,,0,1,0,0,gone\n", "line 3: the fate"),
        (HEADING + "1,,0,1,0,-4,arrived\n", "line 3: delay_ms"),
        (HEADING + "1,,0,1,0,4,5,arrived\n", "line 3: it needs 7 cells"),
        (HEADING + "1,,0,,,,lost\n", "line 3: .* count"),
        (HEADING + "1,,0,1\n1,,1,1,,,lost\n", "line 3: it needs 7 cells"),
    ],
)
def test_a_bad_log_is_refused_with_the_cause(text, reason, tmp_path, capsys):
    (tmp_path / "log.csv").write_text(text)
    assert main(["report", str(tmp_path / "log.csv")]) == 2
    assert re.search(reason, capsys.readouterr().err)


def test_every_output_has_the_same_figures(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    delays = np.random.default_rng(0).permutation(1000) + 1
    rows = [f"1,{n},,1,,{delay},arrived\n" for n, delay in enumerate(delays)]
    Path("log.csv").write_text(HEADING + "".join(rows) + "1,1000,,250,,,lost\n")
    Path("1.txt").write_text(("0\n" * 8 + "1\n" * 2) * 100)
    Path("2.txt").write_text("0\n0\n0\n1\n" * 250)
    assert (
        main(["report", "log.csv", "1.txt", "2.txt", "-o", "r.pdf", "r.png", "r.csv", "r.json"])
        == 0
    )
    assert re.search(r"ms +500.5 +500 +900 +950 +990 +999 +1000\n", capsys.readouterr().out)
    found = json.loads(Path("r.json").read_text())
    table = {row["quantity"]: row for row in csv.DictReader(Path("r.csv").read_text().split())}
    for name, share in ("with_coding", 0.2), ("without_coding", 0.4):
        assert found[name]["low"] < found[name]["share"] == pytest.approx(share)
        assert float(table[f"loss_{name}"]["high"]) == found[name]["high"] > share
    assert float(table["added_delay_p99"]["value"]) == found["delay"]["percentiles"]["99"] == 990
    assert Path("r.pdf").read_bytes()[:4] == b"%PDF" and Path("r.png").read_bytes()[1:4] == b"PNG"
    assert main(["report", "log.csv", "-o", "log.csv"]) == 2
    Path("log.csv").write_text(HEADING + "1,0,,1,,,lost\n")
    assert main(["report", "log.csv", "-o", "r.png"]) == 0


@pytest.mark.parametrize("burst", [1, 5, 40])
def test_the_interval_covers_the_true_loss_of_a_bursty_link(burst):
    rng, size, covered = np.random.default_rng(burst), 20_000, 0
    for _ in range(200):
        lengths = rng.geometric([1 / (49 * burst + 49), 1 / (burst + 1)], (1000 // burst, 2))
        lost = np.repeat(np.arange(lengths.size) % 2 == 1, lengths.ravel())[:size]
        ones = np.ones(len(lost))
        loss = summarise(MessageLog(ones.astype(int), ones < 0, lost, ones, ones)).with_coding
        covered += loss.low <= 0.02 <= loss.high
    assert covered >= 184
