# SPDX-License-Identifier: GPL-3.0-or-later
"""The trace reader: every form gives the same pattern, or a refusal that names the cause."""

import io
import json
import random
import runpy
from pathlib import Path

import numpy as np
import pytest
from gnuradio.relaystream import traces
from gnuradio.relaystream.traces import burst_statistics, load_trace, read_trace, sequence
from hypothesis import given, settings
from hypothesis import strategies as st

LOST = [0, 0, 1, 0, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0]
ARRIVED = [slot for slot, lost in enumerate(LOST) if not lost]
DIGITS = "".join(map(str, LOST))


def rows(template, head="", words=("0", "1")):
    """A line for each slot: {i} is its number, {x} the loss flag, {ok} its opposite."""
    lines = (template.format(i=i, x=words[x], ok=words[1 - x]) for i, x in enumerate(LOST))
    return head + "\n".join(lines) + "\n"


def arrivals(template, head="", start=0, wrap=1 << 40):
    return head + "".join(template.format(n=(start + n) % wrap) + "\n" for n in ARRIVED)


def saved(values, **options):
    text = io.StringIO()
    np.savetxt(text, values, **options)
    return text.getvalue()


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "trace.txt"
        path.write_bytes(text.encode(encoding))
        return path

    return write


FORMS = {
    "by line": rows("{x}"),
    "padded": rows("  {x} \t"),
    "packed": DIGITS,
    "packed and folded": f"{DIGITS[:10]}\n{DIGITS[10:20]}\n{DIGITS[20:]}\n",
    "packed in groups": f"{DIGITS[:8]} {DIGITS[8:16]} {DIGITS[16:]}",
    "commas": ",".join(DIGITS),
    "semicolons": "; ".join(DIGITS) + ";\n",
    "spaces": " ".join(DIGITS),
    "tabs": "\t".join(DIGITS),
    "folded row": ",".join(DIGITS[:10]) + ",\n" + ",".join(DIGITS[10:20]) + ",\n" + "0,0,0,0\n",
    "row under a name": "received\n" + ",".join(str(1 - x) for x in LOST),
    "row after a name": "received," + ",".join(str(1 - x) for x in LOST),
    "json": json.dumps(LOST),
    "json by line": json.dumps([bool(x) for x in LOST], indent=1),
    "numpy print": str(np.array(LOST, float)),
    "numpy savetxt": saved(LOST),
    "numpy header": saved(1 - np.array(LOST), header="received", fmt="%d"),
    "numpy table": saved([(i, 1 - x) for i, x in enumerate(LOST)], header="slot ok", fmt="%d"),
    "quoted": rows('"{x}"', '"lost"\n'),
    "decimals": rows("{x}.0"),
    "decimal commas": rows("{i};{x},0", "slot;lost\n"),
    "truth values": rows("{x}", "lost\n", ("FALSE", "TRUE")),
    "German truth values": rows("{i};{ok}", "Nr;ok\n", ("FALSCH", "WAHR")),
    "yes and no": rows("{ok}", "Received?\n", ("no", "yes")),
    "words": rows("{x}", words=("ok", "lost")),
    "words in a table": rows("{i}.5,{x}", "t,status\n", ("Received", "LOST")),
    "received": rows("{ok}", "received\n"),
    "not received": rows("{x}", "not_received\n"),
    "crcOk": rows("{ok}", "crcOk\n"),
    "rx_error": rows("{x}", "rx_error\n"),
    "legend in the name": rows("{ok}", "status (1 = received)\n"),
    "legend in a comment": rows("{ok}", "# bench run\n# 0 = lost\n"),
    "totals are no legend": rows("{x}", "# received=17 lost=0\n"),
    "table": rows("{i},12:00:{i},{ok},-7{i}", "slot,time,ok,rssi\n"),
    "table with holes": rows("{i},{x},", "No.,lost,note\n").replace("3,0,", '3,0,"a, b"'),
    "table with an antenna": rows("{i},1,{x}", "slot,rx_antenna,lost\n"),
    "aligned table": rows("{i:4}   {ok}", "slot   received\n"),
    "pandas": rows("{i},{x}", ",lost\n"),
    "no header": rows("{i},{x}"),
    "unexplained column": rows("{i}.25|{x}", "t|value\n"),
    "title": rows("{i};{ok}", "sep=;\nLink test, run 7;\n;\nslot;received\n"),
    "titles with numbers": rows("{i},{ok}", "Node,5\nChannel,11\nslot,received\n"),
    "units": rows("{i}.5,{ok}", "time,received\n(s),-\n"),
    "empty rows": rows("{i},{x}\n,", "slot,lost\n,\n"),
    "comments between": rows("{x}\n# note"),
    "sequence": arrivals("{n}"),
    "sequence from 5000": arrivals("{n}", "seq\n", 5000),
    "sequence in a row": ", ".join(map(str, ARRIVED)),
    "sequence in decimals": arrivals("{n}.0"),
    "sequence in hexadecimal": arrivals("{n:#06x}", start=250),
    "sequence with thousands": arrivals('"{n:,}"', start=990),
    "sequence with zeros": arrivals("{n:05}"),
    "sequence in a table": arrivals("1.{n},{n},-80", "time,Sequence number,rssi\n"),
    "sequence beside a constant": arrivals("1,{n}", "node,seq\n"),
    "8 bits": arrivals("{n}", start=251, wrap=256),
    "16 bits": arrivals("{n}", start=65531, wrap=1 << 16),
    "32 bits": arrivals("{n}", start=2**32 - 9, wrap=1 << 32),
    "flags only where heard": arrivals("{n},1", "seq,crc_ok\n").replace("3,1\n", "3,1\n4,0\n", 1),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_pattern(file, name):
    trace = load_trace(file(FORMS[name]))
    assert trace.pattern.tolist() == LOST
    assert trace.pattern.dtype == np.uint8
    assert trace.description.startswith("24 slots, 7 lost")
    assert not trace.cautions


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(file, encoding, line_end):
    for text in (rows("{x}"), rows("{i}\t{ok}", "Durée (µs)\treceived\n"), arrivals("{n}")):
        assert read_trace(file(text.replace("\n", line_end), encoding)).tolist() == LOST


COUNT = "".join(f"{n}\n" for n in range(300))
REFUSALS = {
    "empty": ("", "found no"),
    "header alone": ("slot,lost\n", "found no"),
    "a stray 2": (rows("{x}") + "2\n", "line 25: '2'"),
    "a stray word": (rows("{x}", "lost\n") + "total\n", "line 26: 'total'"),
    "a spoiled first line": (rows("{x}", "O\n"), "line 1: 'O'"),
    "a spoiled first value": (rows("{ok}", "received\nabout 1\n"), "line 2: 'about 1'"),
    "an empty column": (rows("{i},", "slot,lost\n"), "--column"),
    "a spreadsheet error": ("0\n1\n#N/A\n0\n0\n0\n", "line 3: '#N/A'"),
    "a fraction": ("0\n1\n0\n0\n0.5\n", "line 5: '0.5'"),
    "an empty cell": (rows("{i},{x}", "slot,lost\n").replace("4,1", "4,"), "line 6: an empty"),
    "a hole in a row": ("0,1,,0,0,1", "line 1: a cell is empty"),
    "a long row": (rows("{i},{x}", "slot,lost\n") + "24,1,0\n", "line 26 has 3 cells"),
    "an open quote": (rows("{i},{x},a", "slot,lost,note\n") + '24,0,"a\n25,0,b\n', "quote"),
    "two hops": (rows("{x},{ok}", "hop1_lost,hop2_lost\n"), "--column as one of 'hop1_lost'"),
    "two nameless columns": (rows("{x},{ok}"), "--column"),
    "a marker bit": (arrivals("{n},0", "seq,marker\n").replace("3,0", "3,1"), "--column"),
    "contradiction": (rows("{x}", "# 1 = received\nlost\n"), "--one-means"),
    "numbers of lost packets": ("lost\n4\n5\n6\n11\n", "line 2: '4'"),
    "times": ("".join(f"{20 * n}\n" for n in range(30)), "--form sequence"),
    "signal levels": ("80\n81\n80\n79\n" * 20, "--form sequence"),
    "negative": ("-80\n-81\n", "line 1: '-80'"),
    "a huge jump": ("1\n2\n3\n4000000000000\n", "line 4: .* from 3 to 4000000000000"),
    "a jump within the size limit": (COUNT + "40000000\n", "line 301: .*--max-jump"),
    "past 64 bits": ("1\n2\n" + "9" * 30, "line 3"),
    "a restart": (COUNT + COUNT, "line 301: .* from 299 to 0.*restarted"),
    "a long burst over the wrap": ("250 251 255 86 87 88", "from 255 to 86.*--wrap"),
    "a decimal counter": ("".join(f"{n % 250}\n" for n in range(1500)), "--wrap"),
    "newest first": ("".join(f"{n}\n" for n in range(900, 600, -1)), "line 2"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusals_name_the_file_and_the_cause(file, name):
    text, cause = REFUSALS[name]
    with pytest.raises(ValueError, match=f"trace.txt: .*{cause}"):
        read_trace(file(text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (rows("{ok}"), {"one_means": "received"}),
        (rows("{x}", "received\n"), {"one_means": "lost"}),
        (rows("{ok},{x}", "hop1_lost,hop2_lost\n"), {"column": "HOP2_lost"}),
        (rows("{ok},{x}"), {"column": 2}),
        ("\n".join(" ".join(DIGITS[i : i + 4]) for i in range(0, 24, 4)), {"column": "all"}),
        (arrivals("{n}", start=995, wrap=1000), {"wrap": 1000}),
        (arrivals("{n},0", "seq,marker\n").replace("3,0", "3,1"), {"form": "sequence"}),
        (f"{DIGITS[:2]}\n{DIGITS[2:3]}\n{DIGITS[3:]}", {"form": "flags"}),
    ],
)
def test_options_settle_what_is_ambiguous(file, text, options):
    assert read_trace(file(text), **options).tolist() == LOST


@pytest.mark.parametrize(
    "options",
    [{"form": "bits"}, {"one_means": "yes"}, {"wrap": 1}, {"wrap": 16}, {"column": 2}],
    ids=str,
)
def test_bad_options(file, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read_trace(file(arrivals("{n}")), **options)


def test_a_long_outage_is_read_when_allowed(file):
    pattern = read_trace(file(COUNT + "50000\n"), max_jump=50_000, form="sequence")
    assert (len(pattern), pattern.sum()) == (50_001, 49_700)


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        (rows("{ok}"), "71% of the slots are lost"),
        (rows("{ok}", "empfangen\n"), "71% of the slots are lost"),
        (rows("{x}", "Packets received at the gateway\nvalue\n"), "speaks of packets received"),
        ("0\n1\n\n0\n", "empty lines"),
        ("10\n11\n100\n101\n", "96% of the sequence numbers are absent"),
        ('lost\n""\n1\n0\n', "empty lines"),
        ("lost\n\n1\n0\n", "empty lines"),
        (rows("{i}", "slot\n"), "only the rows"),
    ],
)
def test_doubts_become_warnings(file, text, caution):
    with pytest.warns(UserWarning, match=caution):
        read_trace(file(text))


def test_the_description_tells_each_decision(file):
    assert "1 = lost (by default" in load_trace(file(rows("{x}"))).description
    assert "column 'ok', 1 = received" in load_trace(file(FORMS["table"])).description
    assert "wrapping at 65536" in load_trace(file(FORMS["16 bits"])).description
    assert "1 duplicates, 1 out of order" in load_trace(file("1 2 2 4 3 5")).description


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.sampled_from([8, 12, 16, 32]), st.integers(1, 200))
def test_duplicates_reordering_and_wrap(tmp_path_factory, seed, bits, before_wrap):
    rng = np.random.default_rng(seed)
    lost = rng.random(700) < 0.1
    lost[[0, -1]] = False
    slots = np.repeat(np.flatnonzero(~lost), rng.integers(1, 3, np.count_nonzero(~lost)))
    slots = slots[np.argsort(slots + rng.normal(0, 2, len(slots)))]
    path = tmp_path_factory.mktemp("wrap") / "arrivals.seq"
    np.savetxt(path, (slots - before_wrap) % 2**bits, fmt="%d")
    assert np.array_equal(read_trace(path, wrap=2**bits), lost)
    if not lost[before_wrap - 1]:
        assert np.array_equal(read_trace(path), lost)


@pytest.mark.parametrize("separator", ["\n", ",", " "])
def test_a_file_of_many_batches(file, separator):
    lost = (np.random.default_rng(1).random(300_000) < 0.1).astype(int).tolist()
    text = separator.join(map(str, lost))
    assert read_trace(file(text)).tolist() == lost
    with pytest.raises(ValueError, match=f"line {text.count(chr(10)) + 1}: '7'"):
        read_trace(file(text[:-1] + "7"))


def test_a_long_table_with_uneven_rows(file):
    lost = (np.random.default_rng(1).random(60_000) < 0.1).astype(int).tolist()
    lines = ["slot,lost,note", *(f"{i},{x},a" for i, x in enumerate(lost))]
    lines[30_000] = lines[30_000].removesuffix(",a") + "\n"
    assert read_trace(file("\n".join(lines))).tolist() == lost
    # A short row and a long one leave the number of cells as it was.
    lines[59_000:59_002] = "58999,0", "59000,0,a,0"
    with pytest.raises(ValueError, match="line 59003 has 4 cells"):
        read_trace(file("\n".join(lines)))


def test_line_numbers_allow_for_comments_and_cells_of_two_lines(file):
    text = '# log\nslot,lost,note\n0,0,"two\nlines"\n\n'
    text += "".join(f"{i},0,\n" for i in range(1, 900)) + "900,x,\n"
    with pytest.raises(ValueError, match="line 905: 'x'"):
        read_trace(file(text))


def test_limits(file, monkeypatch):
    path = file("")
    with path.open("wb") as sparse:
        sparse.truncate(traces.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="larger than the limit"):
        read_trace(path)
    monkeypatch.setattr(sequence, "MAX_SLOTS", 24)
    assert len(read_trace(file(rows("{x}")))) == 24
    for text in (rows("{x}") + "0", DIGITS + "0", arrivals("{n}") + "24"):
        with pytest.raises(ValueError, match="more than 24 slots"):
            read_trace(file(text))


def test_real_arrivals_match_their_published_losses(shared):
    trace = load_trace(shared / "traces/tsch_node4_arrivals.seq")
    assert np.array_equal(trace.pattern, read_trace(shared / "traces/tsch_node4.txt"))
    assert "268 duplicates" in trace.description


def test_the_golden_trace_still_reads():
    trace = load_trace(Path(__file__).parents[1] / "golden/trace.txt")
    assert trace.pattern.tolist() == LOST
    assert "as the file says" in trace.description


def test_burst_statistics():
    found = burst_statistics(LOST)
    assert (found.slots, found.lost, found.bursts, found.longest_burst) == (24, 7, 4, 3)
    assert found.lengths == {1: 2, 2: 1, 3: 1}
    assert (found.mean_burst, found.p, found.r) == (7 / 4, 4 / 16, 4 / 7)
    assert burst_statistics([0, 0]).mean_burst == 0
    assert burst_statistics([1, 1]).r == 0
    with pytest.raises(ValueError, match="only 0"):
        burst_statistics([0, 2])


def test_a_short_fuzz(tmp_path):
    fuzzer = runpy.run_path(str(Path(__file__).parents[1] / "fuzz/fuzz_trace.py"))
    rng = random.Random(5)
    samples = [text.encode() for text in FORMS.values()]
    read = 0
    for _ in range(400):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = rng.choices(b'019,;\t "\n#.-e[\xff', k=2)
        fuzzer["check_any_bytes"](rng.randbytes(1) + data, tmp_path / "trace")
        read += fuzzer["check_dialect"](rng.randbytes(rng.randint(1, 120)), tmp_path / "trace")
    assert read >= 395
