# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables that could mean two things, their streams and times, and the commands that show them."""

import json

import pytest
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.traces import load_trace

LOST = "000100011000"
HEARD = [i for i, x in enumerate(LOST) if x == "0"]


def sent(head, received, lost):
    return head + "".join((received, lost)[int(x)].format(i=i) + "\n" for i, x in enumerate(LOST))


def heard(head, row):
    return head + "".join(row(k, i) + "\n" for k, i in enumerate(HEARD))


def digits(path, **options):
    trace = load_trace(path, **options)
    assert not trace.cautions
    return "".join(map(str, trace.pattern))


@pytest.fixture
def file(tmp_path):
    def write(text, name="log.csv"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


def check_doubt(path, options, pattern):
    """The reader names the options, and with them it gives the pattern."""
    try:
        said = " ".join(load_trace(path).cautions)
    except ValueError as error:
        said = str(error)
    for name, value in options.items():
        assert f"--{name.replace('_', '-')}" + f" {value}" * (name == "column") in said
    assert digits(path, **options) == pattern


SECOND = {"column": 2, "form": "flags"}
DOUBTS = {
    "timeouts": (sent("seq,delay\n", "{i},12", "{i},no reply"), SECOND),
    "blanks": (sent("seq,delay\n", "{i},1.5", "{i},"), SECOND),
    "short rows": (sent("seq,delay\n", "{i},1.5", "{i}"), SECOND),
    "ack bit": (heard("seq,ack\n", lambda k, i: f"{i},0"), {"column": 1}),
    "gap count": (heard("seq,missed\n", lambda k, i: f"{i},{int(i == 4)}"), {"column": 1}),
    "marker": (heard("", lambda k, i: f"{k + 1} {int(k == 2)} {i + 70}"), {"column": 3}),
    "level": (heard("", lambda k, i: f"{i} {k % 2}"), {"column": 1}),
    "prose": (sent("# 1 = decoded without errors\n", "1", "0"), {"one_means": "received"}),
    "intervals": (sent("minute,lost\n", "{i},0", "{i},1"), {"form": "flags"}),
    "totals": (sent("t,lost,sent\n", "{i},0,20", "{i},1,20"), {"form": "flags"}),
    "senders": (heard("node,seq\n", lambda k, i: f"a,{k}\nb,{i}"), {"stream": "b"}),
    "senders 0 and 1": (heard("flow,seq\n", lambda k, i: f"0,{k}\n1,{i}"), {"stream": "1"}),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_names_the_option_that_settles_it(file, name):
    text, options = DOUBTS[name]
    check_doubt(file(text), options, LOST)


def test_a_first_timeout_far_down_is_not_passed_in_silence(file):
    path = file("seq,rtt\n" + "".join(f"{i},{'x' if i == 700 else 2.5}\n" for i in range(900)))
    assert "each packet sent" in load_trace(path).cautions[0]
    assert digits(path, column="rtt").index("1") == 700


@pytest.mark.parametrize(
    "text",
    [
        sent(",0\n", "{i},0", "{i},1"),
        sent("# 1 = unable to receive\n", "0", "1"),
        sent("seq,src,lost\n", "{i},a,0", "{i},,1"),
        heard('"No.","Info"\n', lambda k, i: f'"1","PT=8, Seq={(i - 4) % 65536}"\n"2","Seq=1 ACK"'),
    ],
)
def test_read_without_a_doubt(file, text):
    assert digits(file(text)) == LOST


SHARED = {
    "sender_log_timeouts.csv": (SECOND, "0100"),
    "sender_log_blank.csv": ({"column": 3, "form": "flags"}, "0100"),
    "lorawan_ack_bit.csv": ({"column": 1}, "00100"),
    "gap_count_column.csv": ({"column": 1}, "00100"),
    "rtp_number_marker_seq.tsv": ({"column": 3}, "001100"),
    "seq_rssi_weak.txt": ({"column": 1}, "0100"),
    "two_cameras.csv": ({"stream": "2"}, "000"),
    "legend_without_error.txt": ({"one_means": "received"}, "0010"),
}


def test_the_shared_tables(shared):
    for name, (options, pattern) in SHARED.items():
        check_doubt(shared / "logs" / name, options, pattern)
    for name in ("legend_failed.txt", "packet_list.csv", "pandas_series.csv"):
        assert digits(shared / "logs" / name) == "0010"
    with pytest.raises(ValueError, match="each interval"):
        load_trace(shared / "logs/per_second_counts.csv")


@pytest.mark.parametrize(
    ("name", "cell", "spacing"),
    [
        ("time_ms", lambda i: 20 * i, 0.02),
        ("Time (s)", lambda i: i / 50, 0.02),
        ("timestamp", lambda i: 1_700_000_000_000 + 20 * i, 0.02),
        ("time", lambda i: f"2024-05-01T10:00:00.{20 * i:03}Z", 0.02),
        ("time", lambda i: f"{12.5 * i} ms", 0.0125),
        ("time_s", lambda i: f"{200 * i}ms" if i < 5 else f"{i / 5} s", 0.2),
        ("time", lambda i: f"{i} ticks", None),
        ("time", lambda i: 20 * i, None),
        ("time_ms", lambda i: 9 + i % 2, None),
    ],
)
def test_times_need_a_clear_unit(file, name, cell, spacing):
    text = heard(f"{name},node,seq\n", lambda k, i: f"{cell(i)},a,{i}\n{cell(i)},b,{k}")
    trace = load_trace(file(text), stream="a")
    assert trace.streams == ("a", "b")
    assert trace.spacing == (spacing and pytest.approx(spacing, rel=1e-4))
    assert (f"{name!r} skipped" in trace.description) == (spacing is None)


@pytest.mark.parametrize("start", [0, 65530])
def test_receivers_of_the_same_packets_are_merged(file, start):
    def row(k, i):
        return "\n".join(f"{s},{(start + i) % 65536}" for s in ("a", "ab", "b")[k % 3])

    path = file(heard("station,seq\n", row))
    trace = load_trace(path)
    assert "".join(map(str, trace.pattern)) == digits(path, stream="all") == LOST
    (caution,) = trace.cautions
    assert all(part in caution for part in ("--stream", "1: a (6 packets)", "2: b (6 packets)"))


@pytest.mark.parametrize(
    "text",
    [
        heard("node,seq\n", lambda k, i: f"a,{i}\nb,{i + 20}"),
        heard("node,seq\n", lambda k, i: f"a,{i}\nb,{i + 20_000}"),
        heard("node,seq,lost\n", lambda k, i: f"a,{i},0\nb,{i + 20},0"),
        heard("No.,Source,Info\n", lambda k, i: f'1,a,"PT=8, Seq={i}"\n2,b,"PT=8, Seq={k}"'),
    ],
)
def test_senders_of_different_packets_are_refused(file, text):
    with pytest.raises(ValueError, match=r"(?s)2 streams.*--stream.*1: a .*2: b "):
        load_trace(file(text))
    assert digits(file(text), stream="a") == LOST


def timed(step):
    return heard("time_ms,seq\n", lambda k, i: f"{step * i},{i}")


def test_the_trace_command(file, tmp_path, capsys):
    saved, plot = tmp_path / "plain.txt", tmp_path / "loss.png"
    assert main(["trace", file(timed(20)), "--save", str(saved), "--plot", str(plot)]) == 0
    out = capsys.readouterr().out
    assert "a packet every 20 ms" in out
    assert "1:1 2:1" in out
    assert [line.split()[0] for line in out.splitlines() if "#" in line] == ["0.06", "0.14", "0.16"]
    assert digits(saved) == LOST
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("more", "T"), [([], 4), (["--spacing-ms", "30"], 3)])
def test_a_deadline_in_milliseconds(file, capsys, more, T):
    command = ["fit", file(timed(20)), "--json", "--jobs", "1"]
    assert main([*command, "--deadline-ms", "95", *more]) == 0
    found = json.loads(capsys.readouterr().out)
    assert main([*command, "-T", str(T)]) == 0
    assert found == json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("second", "deadline", "cause"),
    [(LOST, "95", "b has no times"), (timed(30), "95", "disagree"), (timed(20), "5", "one slot")],
)
def test_a_deadline_that_gives_no_slots(file, capsys, second, deadline, cause):
    assert main(["fit", file(timed(20)), file(second, "b"), "--deadline-ms", deadline]) == 2
    assert cause in capsys.readouterr().err
