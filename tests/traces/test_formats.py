# SPDX-License-Identifier: GPL-3.0-or-later
"""Each format gives the pattern that was written, or a message that names it and the place.

The files in logs/ come from real tools, on loopback:

    ping -D -O -c 24 -i 0.02 127.0.0.1
    tcpdump -i lo -s 64 -w ffmpeg_rtp.pcap udp dst portrange 47310-47313
    ffmpeg -re -f lavfi -i sine=r=8000:samples_per_frame=160:d=0.8
        -c:a pcm_mulaw -ssrc 1111 -seq 65520 -f rtp rtp://127.0.0.1:47310
        -c:a pcm_alaw -ssrc 2222 -seq 100 -f rtp rtp://127.0.0.1:47312
"""

import gzip
import io
import json
import random
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import dpkt
import log_samples as logs
import numpy as np
import pytest
from fuzz import fuzz_formats
from gnuradio.relaystream.traces import load_trace, sequence
from log_samples import LOST, SAMPLES

REAL = Path(__file__).parent / "logs"


@pytest.fixture
def load(tmp_path):
    def load(data, **options):
        (tmp_path / "log").write_bytes(data)
        return load_trace(tmp_path / "log", **options)

    return load


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_plain_and_gzipped(load, name):
    trace = load(SAMPLES[name])
    assert trace.pattern.tolist() == LOST
    assert len(trace.cautions) == (name in ("ping Windows", "ping PowerShell"))
    if name.startswith(("pcap", "ping Linux")):
        assert trace.spacing == pytest.approx(0.02)
    if name != "gzip":
        assert load(gzip.compress(SAMPLES[name])).pattern.tolist() == LOST


@pytest.mark.parametrize("style", logs.PINGS)
@pytest.mark.parametrize("lost", [[1, 1, 0, 1, 0, 1, 1], [1, 1, 1]])
def test_ping_losses_at_either_end(load, style, lost):
    assert load(logs.ping(*logs.PINGS[style], lost=lost)).pattern.tolist() == lost


def test_ping_wraps(load):
    lost = [int(i % 1000 == 0 or 65_530 < i < 65_540) for i in range(66_000)]
    assert load(logs.ping(*logs.LINUX, lost=lost)).pattern.tolist() == lost


def test_real_ping_with_replies_removed(load):
    lines = (REAL / "ping_linux.txt").read_bytes().splitlines(keepends=True)
    removed = [0, 7, 8, 23]
    trace = load(b"".join(x for i, x in enumerate(lines, -1) if i not in removed))
    assert np.flatnonzero(trace.pattern).tolist() == removed
    assert trace.spacing == pytest.approx(0.55 / 23, rel=0.05)
    assert "counted 24 replies, but the file shows 20" in trace.cautions[0]


@pytest.mark.parametrize("module", [dpkt.pcap, dpkt.pcapng])
def test_real_rtp_with_packets_removed(load, module):
    file = io.BytesIO()
    writer = module.Writer(file)
    for time, frame in dpkt.pcap.Reader(io.BytesIO((REAL / "ffmpeg_rtp.pcap").read_bytes())):
        rtp = dpkt.rtp.RTP(dpkt.ethernet.Ethernet(frame).data.data.data)
        if (rtp.ssrc, rtp.seq) not in [(1111, 65535), (1111, 0), (2222, 103)]:
            writer.writepkt(frame, time)
    with pytest.raises(ValueError, match=r"(?s)2 streams.*--stream.*:47310 \(38 packets"):
        load(file.getvalue())
    for stream, removed in (1, [15, 16]), ("127.0.0.1:47312", [3]), ("0x000008ae", [3]):
        trace = load(file.getvalue(), stream=stream)
        assert (len(trace.pattern), np.flatnonzero(trace.pattern).tolist()) == (40, removed)
        assert trace.spacing == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize(
    "data, stream",
    [
        (logs.ping(*logs.MACOS, lost=[0, 0]) + SAMPLES["ping Linux"], 2),
        (logs.mat(a=[0, 1], b=LOST), "b"),
        (logs.xlsx(a=[[0], [1]], b=[[x] for x in LOST]), "b"),
        (json.dumps({"a": [{"seq": 1}], "b": logs.UPLINKS}).encode(), "b"),
    ],
    ids=["ping", "mat", "xlsx", "JSON"],
)
def test_runs_variables_sheets_and_lists_are_streams(load, data, stream):
    for wrong in None, 3:
        with pytest.raises(ValueError, match=r"(?s)--stream.*1: .*2: "):
            load(data, stream=wrong)
    trace = load(data, stream=stream)
    assert (trace.pattern.tolist(), len(trace.streams)) == (LOST, 2)


def test_options_reach_the_readers(load):
    assert (1 - load(SAMPLES["floats"], one_means="received").pattern).tolist() == LOST
    for column in "f_cnt", "up.f_cnt":
        assert load(SAMPLES["JSON"], column=column).pattern.tolist() == LOST
    assert "--column does not apply" in load(SAMPLES["pcap"], column=2).cautions[0]


DOUBTS = {
    "items are wider": np.array(LOST, "<i4").tobytes(),
    "all zeros": bytes(16),
    "losses at the end": SAMPLES["ping Linux"].partition(b"---")[0],
    "several runs": 2 * b"64 bytes from ::1: icmp_seq=1 ttl=64 time=1 ms\n",
}
FAULTS = {
    "packet capture: it is cut in packet 8, which starts at byte 542": SAMPLES["pcap"][:-3],
    r"packet capture: the block at byte \d+, after 7 packets, is cut": SAMPLES["pcapng"][:-3],
    "packet capture: .*link type 127": logs.capture(127, b""),
    "ping output: line 3 is cut": SAMPLES["ping Linux"][:160],
    "ping output: line 3 is cut or": SAMPLES["ping Windows"][:60],
    "ping output: .*without -q": logs.ping(logs.LINUX[0], "", *logs.LINUX[2:]),
    "JSON: it is cut or damaged at or after line 8": SAMPLES["JSON Lines"][:-3],
    "JSON: record 2: 'x'": b'[{"seq": 1}, {"seq": "x"}, {"seq": 3}]',
    "JSON: .*line 1 .*depth": b'{"a":' * 100_000,
    "raw samples: the byte at offset 12 is 7": SAMPLES["bytes"] + b"\7",
    "raw samples: it is cut at byte 47": SAMPLES["floats"][:-1],
    "G.192: the word at offset 24": SAMPLES["G.192"] + b"xx",
    "G.192: it is cut in frame 12": SAMPLES["G.192 bitstream"][:-2],
    "NumPy array: .*ends at byte 140, not at 137": SAMPLES["npy"][:-3],
    "NumPy array: .*pickled": logs.npy(np.array([{}])),
    "MATLAB file: the variable at byte 128 is cut": SAMPLES["mat compressed"][:-3],
    "xlsx workbook: the zip directory at its end is cut": SAMPLES["xlsx"][:-30],
    "gzip archive: it is cut or damaged after 23 unpacked": SAMPLES["gzip"][:-3],
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_doubts_are_told(load, doubt):
    assert doubt in " ".join(load(DOUBTS[doubt]).cautions)


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_names_the_format_and_the_place(load, message):
    with pytest.raises(ValueError, match=message):
        load(FAULTS[message])


@pytest.mark.parametrize("name", SAMPLES)
def test_the_limit_on_slots_holds(load, monkeypatch, name):
    monkeypatch.setattr(sequence, "MAX_SLOTS", len(LOST) - 1)
    with pytest.raises(ValueError, match="more than 11 slots"):
        load(SAMPLES[name])


def test_bombs_are_refused_in_2_gb(tmp_path):
    packer = zlib.compressobj()
    start, more = (packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in "12")
    zeros = start + more * 3000
    with zipfile.ZipFile(tmp_path / "xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", bytes(65 << 20))
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    bombs = {
        "gzip": gzip.compress(bytes(1 << 20)) * 3000,
        "mat": SAMPLES["mat"][:128] + struct.pack("<II", 15, len(zeros)) + zeros,
        "npy": logs.saved(lambda file: np.lib.format.write_array_header_1_0(file, header)),
        "json": gzip.compress(b'[{"a":0}') + gzip.compress(b",{}" * 300_000) * 30,
        "ping": logs.ping(*logs.LINUX[:3], "9999999999 packets transmitted, 8 received", 1),
    }
    for name, data in bombs.items():
        (tmp_path / name).write_bytes(data)
    script = """
import resource, sys
from gnuradio.relaystream.traces import load_trace
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
for path in sys.argv[1:]:
    try:
        load_trace(path)
    except ValueError as error:
        print(error)
"""
    command = [sys.executable, "-c", script, "xlsx", *bombs]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert len(lines) == 6
    assert all("the limit" in line or "by its header" in line for line in lines), lines


@pytest.mark.parametrize("name, module", [("mat", "scipy.io"), ("xlsx", "openpyxl")])
def test_an_absent_library_is_named(load, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"pip install {module.partition('.')[0]}"):
        load(SAMPLES[name])


def test_other_peoples_logs(shared):
    names = "file_sink_float.bin g192.bin one_byte_a_packet.bin ping.txt round_trips.json"
    for name in *names.split(), "uplinks.jsonl":
        trace = load_trace(shared / "logs" / name)
        assert (trace.pattern.tolist(), trace.cautions) == ([0, 0, 1, 0], ())
    for name, share in ("wifi_50.bin", 0.014), ("wifi_70.bin", 0.036):
        pattern = load_trace(shared / "traces" / name).pattern
        assert (len(pattern), round(pattern.mean(), 3)) == (360_000, share)


def test_a_short_fuzz(tmp_path):
    rng = random.Random(3)
    edits = (rng.randbytes(rng.choice([6, 6, 10, 18])) for _ in range(1000))
    assert 100 < sum(fuzz_formats.check(data, tmp_path / "log") for data in edits) < 900
