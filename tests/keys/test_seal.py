# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks seal and unseal, against PyNaCl and against packets that must be refused."""

import json
import random
import re
import struct
import subprocess
import sys
import time
from pathlib import Path

import pmt
import pytest
from block_support import Chain
from gnuradio import relaystream as rs
from key_support import KEY, key_file, nacl_open, nacl_seal
from modem_support import pdu, random_frames

GOLDEN = Path(__file__).parents[1] / "golden"
PLAN = rs.design(1, 2, 1, 3, 8)
PAYLOADS = [random.Random(size).randbytes(size) for size in (0, 1, 15, 16, 64, 1400, 70000)]
both_modes = pytest.mark.parametrize("encrypt", [True, False])


@pytest.fixture
def key(tmp_path):
    return key_file(tmp_path)


def golden(name):
    return json.loads((GOLDEN / f"{name}.json").read_text())


@both_modes
@pytest.mark.parametrize("label", ["", "hop é", "x" * 255], ids=len)
def test_another_binding_reads_and_writes_the_documented_format(key, label, encrypt):
    mode = {"label": label, "encrypt": encrypt}
    before = int(time.time())
    ours = Chain(rs.seal(key, **mode)).run(PAYLOADS)
    assert [nacl_open(packet, **mode) for packet in ours] == PAYLOADS
    assert (PAYLOADS[-1] in ours[-1]) != encrypt
    senders, seconds, counters = zip(*(struct.unpack("<QII", x[:16]) for x in ours), strict=True)
    assert len(set(senders)) == 1 and counters == tuple(range(len(ours)))
    assert before <= min(seconds) <= max(seconds) <= time.time()
    theirs = [nacl_seal(plain, i, **mode) for i, plain in enumerate(PAYLOADS)]
    assert Chain(rs.unseal(key, **mode)).run(theirs) == PAYLOADS


@pytest.mark.parametrize("vector", golden("sealed-v1"), ids=lambda vector: vector["label"])
def test_golden_packets_open(tmp_path, vector):
    path = key_file(tmp_path, bytes.fromhex(vector["key"]))
    chain = Chain(rs.unseal(path, vector["label"], 0, vector["encrypt"]))
    assert chain.run([bytes.fromhex(vector["sealed"])]) == [bytes.fromhex(vector["payload"])]


def test_no_nonce_repeats_across_restarts(key):
    program = (
        "import sys; sys.path[:] = sys.argv[2:]; from block_support import Chain;"
        "from gnuradio import relaystream as rs;"
        "runs = (Chain(rs.seal(sys.argv[1])).run([b''] * 20) for _ in range(10));"
        "print(*(packet[:8].hex() + packet[12:16].hex() for run in runs for packet in run))"
    )
    command = [sys.executable, "-c", program, key, *sys.path]
    # The seconds are left out, since a host with no clock repeats them.
    nonces = [x for _ in range(2) for x in subprocess.check_output(command).split()]
    assert len(set(nonces)) == len(nonces) == 400


@both_modes
def test_no_bad_packet_is_delivered_or_spoils_the_good_one(key, encrypt):
    def make(plain=b"bad", **changes):
        return nacl_seal(plain, 5, **{"label": "a", "encrypt": encrypt, **changes})

    good = make(b"the good one")
    number, size = int.from_bytes(good, "big"), len(good)
    bad = [(number ^ 1 << bit).to_bytes(size, "big") for bit in range(8 * size)]
    bad += [good[:n] for n in range(size)] + [good[n:] for n in range(1, size)] + [good + b"\0"]
    bad += [make(label="b"), make(label=""), make(key=KEY[::-1]), make(encrypt=not encrypt)]
    bad += [make(seconds=time.time() + step) for step in (-62, 600)]
    block = rs.unseal(key, "a", encrypt=encrypt)
    assert Chain(block).run([*bad, good, *bad, good]) == [b"the good one"]
    counters = block.counters()
    assert (counters["opened"], counters["stale"], counters["repeated"]) == (1, 4, 1)
    assert sum(counters.values()) == 2 * len(bad) + 2


@pytest.mark.parametrize("seed", range(3))
def test_reordered_packets_pass_once(key, seed):
    dice = random.Random(seed)
    first = dice.randrange(2**32 - 30000)
    numbers = dice.sample(range(first, first + 30000), 1500) * 2
    numbers.sort(key=lambda n: n + dice.uniform(0, 8000))
    out = Chain(rs.unseal(key)).run([nacl_seal(b"%d" % n, n) for n in numbers + numbers[:200]])
    assert out == [b"%d" % n for n in dict.fromkeys(numbers)]


def test_a_displaced_sender_cannot_be_replayed_and_can_go_on(key):
    now = time.time()
    old = [nacl_seal(b"old", 0, sender, now - 20 + sender // 20) for sender in range(200)]
    new = [nacl_seal(b"new", 1, sender, now) for sender in range(60)]
    assert Chain(rs.unseal(key)).run(old + old + new + old + new) == [b"old"] * 200 + [b"new"] * 60


def test_hosts_with_no_clock_may_restart_without_end(key):
    packets = [nacl_seal(b"boot", 0, sender, seconds=9) for sender in range(200)]
    assert len(Chain(rs.unseal(key, max_age=0)).run(packets + packets[-64:])) == 200


def version_3_frames():
    frames = (bytes.fromhex(x) for x in golden("frames-v3")[0]["hop1"] if x)
    return [frame for frame in frames if frame[0] >> 5 == 3 and len(frame) >= 32]


@pytest.mark.parametrize(
    "packets, counter, words",
    [
        (lambda: Chain(rs.source_encoder(PLAN)).run([bytes(99)])[:1], "unsealed", "has no key"),
        (lambda: [bytes.fromhex(golden("adaptive-v1")["packets"][2][1])], "unsealed", "has no key"),
        (version_3_frames, "unsealed", "has no key"),
        (lambda: [nacl_seal(b"", i, 0x60, label="b") for i in range(9)], "wrong_key", "label"),
        (lambda: [nacl_seal(b"", 0, seconds=time.time() - 3600)], "stale", r"360\d s behind"),
        (lambda: [nacl_seal(b"", 0, seconds=time.time() + 3599)], "stale", r"359\d s ahead"),
        (lambda: [nacl_seal(b"", 0)] * 2, "repeated", "a repeat"),
    ],
)
def test_each_refusal_names_its_cause(key, capfd, packets, counter, words):
    block, sent = rs.unseal(key), packets()
    Chain(block).run(sent)
    assert block.counters()[counter] >= max(1, len(sent) - 1)
    assert re.search(words, "".join(capfd.readouterr()))


@pytest.mark.parametrize("version", [1, 3, 7])
@pytest.mark.parametrize(
    "node", ["relay_recoder", "destination_decoder", "adaptive_relay", "adaptive_destination"]
)
def test_a_node_with_no_key_says_that_the_sender_has_one(capfd, node, version):
    block = getattr(rs, node)(*[] if "adaptive" in node else [PLAN])
    assert not Chain(block).run([nacl_seal(bytes(90), i, version << 5) for i in range(9)])
    (warning, *others) = re.findall("warn.*", "".join(capfd.readouterr()))
    assert "the sender has a key, and this node has none" in warning and not others


def test_markers_progress_and_metadata_pass_unchanged(key):
    metadata = [{"erased": True}, {"searched": 1.5}, {"tx_time": 2.5, "name": "x"}]
    data = [b"", b"", b"payload"]
    chain = Chain(rs.seal(key), rs.unseal(key))
    between = chain.tap(chain.stages[0], "out")
    assert chain.run([pmt.PMT_T, *map(pdu, data, map(pmt.to_pmt, metadata))]) == data
    assert chain.out.metadata == between.metadata == metadata
    assert [*map(len, between.frames)] == [0, 0, 7 + rs.seal.overhead]
    assert chain.stages[0].counters() == {"sealed": 1, "malformed": 1}


def test_another_hop_is_overheard_quietly_unless_it_is_all_that_comes(key, capfd):
    other = [nacl_seal(b"other", i, 2, label="b") for i in range(501)]
    block = rs.unseal(key, "a", overhear="b")
    assert Chain(block).run([*other[:300], nacl_seal(b"own", 0, label="a"), *other[300:]]) == [
        b"own"
    ]
    assert block.counters()["overheard"] == 501 and "warn" not in "".join(capfd.readouterr())
    assert not Chain(rs.unseal(key, "a", overhear="b")).run(other)
    assert "only the other hop" in "".join(capfd.readouterr())


def test_a_lossy_link_is_sealed_on_each_hop_and_from_end_to_end(key, tmp_path):
    inner, sent = key_file(tmp_path, KEY[::-1], "inner.key"), random_frames(200, 100)

    def hop(label, b):
        return rs.seal(key, label), rs.dcsw_channel(1, b, 9), rs.unseal(key, label)

    end = rs.destination_decoder(PLAN)
    link = rs.source_encoder(PLAN), *hop("1", 2), rs.relay_recoder(PLAN), *hop("2", 3), end
    assert Chain(rs.seal(inner), *link, rs.unseal(inner)).run(sent) == sent
    assert end.counters()["recovered"] > 0


@pytest.mark.parametrize(
    "name, value", [("max_age", -1), ("max_age", float("nan")), ("label", "x" * 256)]
)
def test_bad_settings_are_named(key, name, value):
    with pytest.raises(ValueError, match=name):
        rs.unseal(key, **{name: value})
