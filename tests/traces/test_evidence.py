# SPDX-License-Identifier: GPL-3.0-or-later
"""A column is a trace only on evidence, and following a message's advice gives the right one."""

import json
import re
import shlex
import struct
from itertools import product

import dpkt
import log_samples as logs
import numpy as np
import pytest
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.traces import load_trace, read_trace

SLOTS, LOST = 60, [7, 20, 21, 22, 23, 41]
HEARD = [i for i in range(SLOTS) if i not in LOST]


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "log").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "log"

    return write


def lines(head, heard, lost=None):
    """A line from the template for each slot; {r} wanders as a delay does."""
    rows = ((lost if i in LOST else heard, i) for i in range(SLOTS))
    return head + "".join(
        row.format(i=i, n=(i + 65500) % 65536, t=i / 5, ms=200 * i, r=30 + i * i % 17) + "\n"
        for row, i in rows
        if row
    )


def losses(trace):
    return len(trace.pattern), np.flatnonzero(trace.pattern).tolist()


def sure(path, **options):
    trace = load_trace(path, **options)
    assert not trace.cautions
    return losses(trace)


def complaint(path, **options):
    try:
        return " ".join(load_trace(path, **options).cautions)
    except ValueError as error:
        return str(error)


def advised_regex(path):
    return shlex.split(complaint(path).partition("give --regex ")[2])[0]


REPLIES = {
    "dates": lines("time,x\n", "2031-05-06 07:08:{t:06.3f},{r}.5"),
    "milliseconds": lines("sent_ms;x\n", "{ms};{r},25"),
    "no unit": lines("timestamp,x\n", "{ms},{r}.5"),
    "whole delays": lines("time_s,latency\n", "{t},{r}"),
    "delays that count up": lines("time_s,rtt\n", "{t},1{i:02}"),
    "levels": lines("time_s,rssi\n", "{t},-{r}"),
    "checksums": lines("time_s,crc_ok\n", "{t},1"),
    "JSON": lines("", '{{"t": {ms}, "delay": {r}}}'),
    "a repeated row": lines("time_s,x\n", "{t},{r}.5").replace("1.0,", "1.0,3.5\n1.0,", 1),
    "swapped rows": re.sub(r"(2\.0,.*\n)(.*\n)", r"\2\1", lines("t_s,x\n", "{t},{r}.5"), count=1),
}


@pytest.mark.parametrize("name", REPLIES)
def test_a_gap_in_the_times_is_never_silent(file, name):
    path = file(REPLIES[name])
    for form in None, "flags":
        assert re.search("room for 6 packets.*--form times", complaint(path, column=2, form=form))
    assert sure(path, column=2, form="times") == (SLOTS, LOST)


@pytest.mark.parametrize("seed", range(20))
def test_jitter_and_late_packets_are_no_gaps(file, seed):
    rng = np.random.default_rng(seed)
    step, count = 10 ** rng.uniform(-3, 2), 400
    delay = rng.exponential(rng.uniform(0, 0.06), count) + 3.3 * (np.arange(count) == 99)
    times = step * np.maximum.accumulate(np.arange(count) + delay)
    rows = [f"{t:.7f},1.5\n" for t in times]
    assert sure(file("time_s,rtt\n" + "".join(rows)), column=2) == (count, [])
    gone = sorted(rng.choice(np.arange(110, count - 1), 30, replace=False))
    path = file("time_s,rtt\n" + "".join(np.delete(rows, gone)))
    assert "--form times" in complaint(path, column=2)
    assert sure(path, column=2, form="times") == (count, gone)


def test_a_column_that_shows_no_loss_needs_a_witness(file):
    path = file(lines("note,rtt\n", "a,{r}.5"))
    assert "no row shows a loss" in complaint(path, column="rtt")
    assert "needs steady times" in complaint(path, column="rtt", form="times")
    path = file(lines("seq,rtt\n", "{n},{r}"))
    for form in None, "flags":
        assert "give --column 1" in complaint(path, column="rtt", form=form)
    assert sure(path, column=1) == (SLOTS, LOST)
    assert sure(file(lines("seq,rtt\n", "{i},{r}", "{i},-1")), column="rtt") == (SLOTS, LOST)


STAMPS = ["2031-05-06 07:08:{i:02}", "5/6/2031 7:08:{i:02} AM", "20310506T0708{i:02}Z", "{ms} ms"]


@pytest.mark.parametrize("stamp", [*STAMPS, "08:{i:02}.5", "probe-{i}", "10.0.0.1", "roof"])
@pytest.mark.parametrize(
    "hole", ["", "NaN", "no reply", "timeout", "timeout after 2 s", "#N/A", "-1"]
)
def test_the_first_packets_of_a_senders_log_may_be_lost(file, stamp, hole):
    for first, title in product((0, 1, 3), ("", "Roof test\n", "2031-05-06 07:00:00,\n")):
        lost = [*range(first), *LOST]
        rows = "".join(
            f"{stamp.format(i=i, ms=20 * i)},{hole if i in lost else 30.5}\n" for i in range(SLOTS)
        )
        for column in ("rtt_ms", 2):
            assert sure(file(f"{title}time,rtt_ms\n{rows}"), column=column) == (SLOTS, lost)
        if hole != "-1" and not title:  # only a column's name makes -1 a loss
            assert sure(file(rows), column=2) == (SLOTS, lost)


@pytest.mark.parametrize("tag", ["LOG", "07:08:{i:02}"])
@pytest.mark.parametrize(
    "top", ["{}\n", "{},lost\n", "{},x\n", "Roof test,\n{},lost\n", "{0},booting\n{0},lost\n"]
)
def test_a_header_that_starts_like_every_line_is_no_slot(file, tag, top):
    path = file(lines(top.format(tag.format(i=0)), f"{tag},0", f"{tag},1"))
    assert losses(load_trace(path, column=2)) == (SLOTS, LOST)


@pytest.mark.parametrize("tag", ["LOG", "07:08:{i:02}"])
@pytest.mark.parametrize("title", ["", "Serial,monitor\n", "Ping test,\n"])
def test_such_a_header_may_stand_above_words(file, tag, title):
    path = file(lines(f"{title}{tag.format(i=0)},status\n", f"{tag},ok", f"{tag},lost"))
    assert losses(load_trace(path, column="status")) == (SLOTS, LOST)


def test_the_only_loss_may_be_the_first(file):
    path = file("time,rtt\n" + "".join(f"p{i},{30.5 if i else 'no reply'}\n" for i in range(SLOTS)))
    assert sure(path, column="rtt") == (SLOTS, [0])


@pytest.mark.parametrize("cell", ["about 30.5", "30.5 ms", "\uff13\uff10"])
def test_a_spoiled_measurement_is_no_silent_loss(file, cell):
    path = file(lines("time_s,rtt\n", "{t},{r}.5", "{t},").replace("\n1.0,38.5", f"\n1.0,{cell}"))
    assert "no plain number were counted as lost: 1" in complaint(path, column="rtt")


def test_a_pause_or_a_coarse_clock_is_no_doubt(file):
    rows = [f"{i},{i + 50 * (i > 30)},{int(i in LOST)}\n" for i in range(SLOTS)]
    path = file("seq,time_s,lost\n" + "".join(rows))
    assert sure(path) == sure(path, column="lost") == (SLOTS, LOST)
    rows = [f"{int(1.05 * i)},{int(i in LOST)}\n" for i in range(SLOTS)]
    assert sure(file("time_s,lost\n" + "".join(rows))) == (SLOTS, LOST)


def test_values_that_wander_are_not_sequence_numbers(file):
    path = file(lines("time_s,value\n", "{t},{r}"))
    assert "do not look like" in complaint(path, column=2)
    assert "go up and down" in complaint(path, column=2, form="sequence")


@pytest.mark.parametrize("sources", [("gps", None), ("gps", "wifi", "cell")])
@pytest.mark.parametrize("interleaved", [False, True])
def test_a_column_that_one_count_runs_through_names_no_sender(file, sources, interleaved):
    rows = [
        {"devaddr": name, "fcnt": i + start, "place": {"source": sources[i // 4 % len(sources)]}}
        for name, start in (("A1", 0), ("B2", 500))
        for i in HEARD
    ]
    rows.sort(key=lambda row: row["fcnt"] % 500 * interleaved)
    path = file("\n".join(map(json.dumps, rows)))
    assert "2 streams" in complaint(path)
    assert sure(path, stream="A1") == sure(path, stream="2") == (SLOTS, LOST)


def test_a_lone_column_of_that_kind_is_doubted(file):
    path = file("source,seq\n" + "".join(f"{'ab'[i // 4 % 2]},{i}\n" for i in HEARD))
    assert "--stream all" in complaint(path, stream="a")
    assert sure(path, stream="all") == (SLOTS, LOST)


SUMS = [{"sum": {"start": i, "packets": 50, "lost_packets": i % 2}} for i in range(9)]
INTERVALS = {
    "JSON": json.dumps({"peers": [{"port": 9}], "intervals": SUMS}),
    "text": lines("Server\n", "[ 3] {i:2}.0-{t:4.1f} sec  1 MBytes  0.02 ms  1/ 89 (1.1%)"),
    "camel case": lines("Time,pktSent,pktSndLoss\n", "{i},9{r},0", "{i},900,1"),
    "running totals": lines("t,packetsReceived,packetsLost\n", "{i},{ms},0", "{i},{ms},1"),
    "numbered reports": lines("seq,datagrams,lost_datagrams\n", "{i},20,0", "{i},20,1"),
    "seconds": lines("second,packets,lost\n", "{i},20,0", "{i},20,1"),
}


@pytest.mark.parametrize("name", INTERVALS)
def test_counts_for_each_interval_are_refused_at_once(file, name):
    path = file(INTERVALS[name])
    for options in {}, {"column": 3}, {"column": 3, "form": "flags"}, {"form": "sequence"}:
        with pytest.raises(ValueError, match="each interval, which does not tell which were lost$"):
            load_trace(path, **options)


TEXTS = {
    "fping": (
        "[17000000{t:08.5f}] gw : [{i}], 64 bytes, {r}.1 ms (9.1 avg, 2% loss)",
        "[17000000{t:08.5f}] gw : [{i}], timed out (9.1 avg, 2% loss)",
    ),
    "irtt": ("seq={i} rtt={r}ms rd=1.5ms ipdv=3µs", None),
    "mtr": ("x 0 {n}\np 0 {r}00 {n}", "x 0 {n}"),
    "syslog": ("Mar  3 10:11:{i:02} gw radio[12]: got frame {n} at -{r} dBm", None),
    "padded": ("got pkt={i:3} snr={r}", None),
    "both directions": (
        "TX id={i} len=20 power=3\nRX id={i} rssi=-{r}",
        "TX id={i} len=20 power=3",
    ),
    "an event": ("at={ms} event=rx seq={i}", "at={ms} event=drop seq={i}"),
    "a status": ("probe={i} status=ok", "probe={i} status=lost"),
    "another language": ("Paket {i} empfangen", "Paket {i} verloren"),
    "translated ping": ("64 Bytes von 10.0.0.1: icmp_seq={i} ttl=64 Zeit={r} ms", None),
}


@pytest.mark.parametrize("name", TEXTS)
def test_a_refusal_gives_an_expression_that_reads_the_text(file, name):
    path = file(lines("", *TEXTS[name]))
    assert sure(path, regex=advised_regex(path)) == (SLOTS, LOST)


def test_a_word_on_every_line_is_no_evidence(file):
    path = file(lines("", "\x1b[32mRX\x1b[0m seq={i} rssi=-{r}"))
    assert "--regex" in complaint(path)
    assert sure(path, regex=r"^RX seq=(\d+)") == (SLOTS, LOST)


def test_a_line_may_start_with_its_time(file):
    trace = load_trace(file(lines("", *TEXTS["fping"])), regex=r"\[(\d+)\], 64")
    assert trace.spacing == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("text", "regex", "message"),
    [
        (TEXTS["fping"], r"\[(\d+)\],", "only the arrivals"),
        (TEXTS["another language"], r"Paket (\d+)", "only the arrivals"),
        (("n={i} crc=1", "n={i} crc=0"), r"n=(\d+)", "no number is absent.*--form sequence"),
        (TEXTS["mtr"], r"(\d+)$", "many numbers recur"),
        (("a: seq={i}\nb: seq={i}", "b: seq={i}"), r"seq=(\d+)", "one sender"),
        (TEXTS["irtt"], r"rtt=(\d+)", "go up and down"),
        (TEXTS["irtt"], r"rtt=(\w+)", "line 1: the group holds '30ms'"),
        (TEXTS["irtt"], r"(x)?seq", "line 1: the group holds None"),
        (TEXTS["irtt"], r"number=(\d+)", "no line matches.*give --regex"),
        (TEXTS["irtt"], r"seq=\d+", "needs a group"),
        (TEXTS["irtt"], r"seq=(\d+", "not valid: missing \\)"),
        (("seq={i}", "seq={i}00000"), r"seq=(\d+)", "line 8: .* from 6 to 700000"),
    ],
)
def test_a_wrong_expression_is_not_silent(file, text, regex, message):
    assert re.search(message, complaint(file(lines("", *text)), regex=regex))


def test_no_expression_is_offered_that_joins_several_hops(file):
    path = file(
        "".join(f"x {i % 3} {i}\n" + f"p {i % 3} 900 {i}\n" * (i % 7 > 0) for i in range(90))
    )
    assert "--regex can read" in complaint(path)


def test_the_expression_reaches_the_commands_and_read_trace(file, capsys):
    path, regex = file(lines("", *TEXTS["irtt"])), r"seq=(\d+)"
    assert np.flatnonzero(read_trace(path, regex=regex)).tolist() == LOST
    for command in ["trace"], ["fit", "-T", "3", "--jobs", "1"]:
        assert main([*command, str(path), "--regex", regex]) == 0
        assert "60 slots, 6 lost" in "".join(capsys.readouterr())
    (plain := path.with_name("plain")).write_text("0010")
    assert main([*command, str(plain), str(path), "--regex", "", "--regex", regex]) == 0


@pytest.mark.parametrize(
    ("head", "first"),
    [
        ("PING gw (10.0.0.1) from 10.0.0.2: 56 data bytes", 0),
        ("PING ::1(::1) from ::1 lo: 56 data bytes", 1),
        ("PING ::1(::1) from :: : 56 data bytes", 1),
        ("PING gw (10.0.0.1) from 10.0.0.2 : 56(84) bytes of data.", 1),
    ],
)
@pytest.mark.parametrize("lost", [[0, 1, 0], [1, 0, 0]])
def test_ping_from_a_chosen_address(file, head, first, lost):
    path = file(logs.ping(head, *logs.LINUX[1:4], first, lost))
    assert sure(path) == (3, [lost.index(1)])


def test_a_ping_that_starts_with_0_counts_from_0(file):
    assert sure(file(logs.ping(*logs.LINUX[:4], 0, [0, 1, 0]))) == (3, [1])


@pytest.mark.parametrize(
    "reply",
    ["Antwort von ::1: Bytes=32 Zeit<1ms TTL=9", "Réponse de 1.1.1.1 : octets=32 temps=5 ms TTL=9"],
)
def test_only_english_ping_is_read(file, reply):
    assert "only English" in complaint(file(lines("", reply, "?")))


def test_windows_understates_bursts_only_if_it_waits(file):
    assert "bursts are understated" in complaint(file(logs.ping(*logs.WINDOWS)))
    assert sure(file(logs.ping(*logs.WINDOWS, lost=[0, 0]))) == (2, [])


def test_a_packet_list_with_spaces_and_capitals(file):
    text = lines('"NO.","INFO "\n', '"{i}"," PT=8, SSRC=0x7, Seq={n}, Time=0 "')
    assert sure(file(text)) == (SLOTS, LOST)


def udp(number, kind=96):
    return struct.pack(">4HBBH4xI", 4000, 4000, 68, 0, 0x80, kind, number, 7) + bytes(48)


def fragment(number, offset, six):
    """24 bytes of a packet that has 68."""
    data, more = udp(number)[offset : offset + 24], offset < 48
    if six:
        head = struct.pack(
            ">IHBx32xBxHI", 6 << 28, len(data) + 8, 44, 17, offset | more, number % 9
        )
    else:
        place = more << 13 | offset // 8
        head = struct.pack(">BxHHHxB10x", 0x45, len(data) + 20, number % 9, place, 17)
    return head + data


def capture(packets, module=dpkt.pcap):
    def write(file):
        writer = module.Writer(file, linktype=101)
        for time, packet in packets:
            writer.writepkt(packet, time)

    return logs.saved(write)


def whole(number, kind=96):
    return number, struct.pack(">BxH5xB10x", 0x45, 88, 17) + udp(number, kind)


@pytest.mark.parametrize("six", [False, True])
@pytest.mark.parametrize("order", [(0, 24, 48), (48, 24, 0), (0, 0, 24, 24, 48, 48)])
def test_a_packet_that_lacks_a_fragment_is_lost(file, six, order):
    pieces = [(i, x) for i in range(SLOTS) for x in order if i not in LOST or x != i % 3 * 24]
    assert sure(file(capture((i, fragment(i, x, six)) for i, x in pieces))) == (SLOTS, LOST)


def test_a_port_filter_hides_the_later_fragments(file):
    trace = load_trace(file(capture((i, fragment(i, 0, False)) for i in HEARD)))
    assert losses(trace) == (SLOTS, LOST) and "no later fragments" in trace.cautions[0]


@pytest.mark.parametrize("code", [5, 7])
def test_the_captures_own_drops_are_told(file, code):
    def statistics(drops):
        return struct.pack("<II12xHHQ4xI", 5, 40, code, 8, drops, 40)

    data = capture(map(whole, HEARD), dpkt.pcapng)
    assert "itself dropped 6 " in complaint(file(data + statistics(2) + statistics(6)))
    assert sure(file(data + statistics(0))) == (SLOTS, LOST)


@pytest.mark.parametrize("kind", [64, 72, 80, 95])
def test_payload_types_that_look_like_rtcp(file, kind):
    packets = [whole(i, kind | 128 * (i % 3 == 0)) for i in HEARD]
    assert sure(file(capture([*packets, whole(7, 201)]))) == (SLOTS, LOST)


def test_the_shared_evidence(shared):
    folder = shared / "logs/evidence"
    for name in "replies_only.csv", "replies_only_whole_ms.csv":
        assert "--form times" in complaint(folder / name, column="rtt_ms")
        assert sure(folder / name, column="rtt_ms", form="times") == (40, [*range(12, 22)])
    for stream in "0000AA01", "1":
        assert sure(folder / "nested_source_two_sessions.jsonl", stream=stream) == (120, [8, 9, 30])
    for name in "iperf3_udp.json", "iperf3_udp.txt", "srt_stats.csv":
        assert complaint(folder / name).endswith("which were lost")
    for name in "fping.txt", "irtt.txt", "mtr_raw.txt":
        assert sure(folder / name, regex=advised_regex(folder / name)) == (20, [3, 4, 13])
    assert losses(load_trace(folder / "ping_busybox_from.txt")) == (20, [])
    assert "only English" in complaint(folder / "ping_windows_de.txt")
    assert sure(folder / "lost_fragments.pcap") == (60, [10, 11, 12, 40])
    assert "itself dropped 4" in complaint(folder / "capture_drops.pcapng")
    assert sure(folder / "payload_type_80.pcap") == (60, [])


@pytest.mark.parametrize(
    "totals, options",
    [
        ("# sent={sent}\n", {}),
        ("# {sent} packets transmitted, 54 packets received\n", {}),
        ("packets sent/received: {sent}/54\n", {"regex": r"^(\d+)$"}),
        ("host : xmt/rcv/%loss = {sent}/54/10%\n", {"regex": r"^(\d+)$"}),
    ],
)
def test_a_total_shows_losses_after_the_last_arrival(totals, options, file):
    log = lines("", "{i}") + totals
    assert sure(file(log.format(sent=SLOTS)), **options) == (SLOTS, LOST)
    assert "65 packets were sent" in complaint(file(log.format(sent=65)), **options)


@pytest.mark.parametrize("note", ["lost = 1", "sent: 2026-01-31", "sent: 31/12/26", "lost: 10 %"])
def test_a_legend_or_a_date_is_no_total(note, file):
    assert sure(file(lines(f"# {note}\n", "0", "1"))) == (SLOTS, LOST)


@pytest.mark.parametrize("size, turns", [(16, 1), (256, 1), (256, 3), (4096, 1)])
def test_times_show_an_outage_in_which_the_counter_went_round(size, turns, file):
    def log(outage, pause):
        slots = [*range(size + 9), *range(size + 9 + outage, 2 * size + 40 + outage)]
        rows = (f"{(i + pause * (i > size + 8)) / 50},{i % size},-{70 + i % 7}\n" for i in slots)
        return file("time_s,seq,rssi\n" + "".join(rows))

    outage = turns * size + 3
    assert "--form times" in complaint(log(outage, 0))
    assert len(sure(log(outage, 0), form="times", column="rssi")[1]) == outage
    assert len(sure(log(3, int(1.4 * size)))[1]) == 3
