# SPDX-License-Identifier: GPL-3.0-or-later
"""Plan files: the golden ones, the ways that people save them, and damage."""

import gzip
import json
import random
import re
import runpy
from dataclasses import replace
from pathlib import Path

import pytest
from code_support import GOLDEN
from gnuradio import relaystream as rs
from gnuradio.relaystream.codes import planfile
from rig import PAPER

TEXT = (GOLDEN / "plan-paper.json").read_text()
ANNOTATED = TEXT.replace('"T"', '"comment": "café, 20\u00a0°C", "T"')


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "plan.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return rs.Plan.load(path)

    return load


@pytest.mark.parametrize(("name", "network"), [("paper", PAPER), ("layered", (2, 3, 1, 2, 7))])
def test_golden_files_are_written_and_read_as_ever(name, network, tmp_path):
    plan, golden = rs.design(*network), GOLDEN / f"plan-{name}.json"
    plan.save(tmp_path / "plan.json")
    assert (tmp_path / "plan.json").read_bytes() == golden.read_bytes()
    assert rs.Plan.load(golden) == plan
    assert rs.Plan.load(str(golden)).scheme == "layered"


def test_the_manuals_handwritten_plan_is_sound():
    path = GOLDEN / "plan-handwritten.json"
    assert path.read_text() in (GOLDEN.parents[1] / "docs/reference/plan-files.md").read_text()
    plan = rs.Plan.load(path)
    assert (plan.scheme, plan.n1, plan.n2, plan.hops[0].window) == ("custom", 3, 4, 3)
    assert rs.verify(plan)


def test_the_fingerprint_covers_the_code_and_not_its_name(load):
    plan = rs.design(*PAPER)
    assert plan.fingerprint == replace(plan, scheme="mine").fingerprint == 0xB0C3335C
    edits = [
        ('"T": 8', '"T": 9'),
        ('"a": 1', '"a": 2'),
        ('"b": 2', '"b": 1'),
        ("[1, 1]", "[1, 2]"),
        ("[0, 1]", "[1, 0]"),
        ("[0, 2, 4]", "[0, 2, 5]"),
        ("[4, 3]", "[5, 3]"),
    ]
    others = {load(TEXT.replace(*edit)).fingerprint for edit in edits}
    assert len(others - {plan.fingerprint}) == len(edits)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "cp1252", "cp850"]
    + [f"utf-{bits}{order}" for bits in (16, 32) for order in ("", "-le", "-be")],
)
def test_any_encoding_and_line_end(load, encoding, line_end):
    assert load(ANNOTATED.replace("\n", line_end).encode(encoding)) == rs.design(*PAPER)


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("  ", "\u00a0\u00a0"),
        "\ufeff\ufeff" + TEXT + "\x1a",
        TEXT.replace('"T": 8', '"T": 8.0'),
        TEXT.replace('"b": 2', '"b": 2, "window": 6'),
        json.dumps(json.loads(TEXT), sort_keys=True, separators=(",", ":")),
    ],
    ids=["pasted", "dos", "float", "window", "minified"],
)
def test_harmless_differences(load, text):
    assert load(text) == rs.design(*PAPER)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version must be 1, not 2, in a plan that has hops"),
        ("relaystream-plan", "other", "not a plan file"),
        ('"T": 8,', "", "T is missing"),
        ('"T": 8', '"t": 8', "unknown field 't'; did you mean 'T'?"),
        ('"T": 8', '"T": 8, "T": 9', "the field 'T' is given twice"),
        ('"T": 8', '"T": "8"', "T must be a whole number, not '8'"),
        ('"T": 8', '"T": NaN', "T must be a whole number, not nan"),
        ('"T": 8', '"T": 101', "T must be at most 100, not 101"),
        ('"T": 8', '"T": ' + "9" * 10_000, "T must be at most 100, not a number of 20 digits"),
        ('"T": 8', '"T": 4', "T must be at least hops[0].b + hops[1].b = 5, not 4"),
        ('"T": 8', '"T": 7', "delay_profile[1] must add up to at most T = 7, not 2 + 6"),
        ('"a": 1', '"a": true', "hops[0].a must be a whole number, not True"),
        ('"a": 1', '"a": 3', "hops[0].a must be at most b = 2, not 3"),
        ('"b": 2', '"b": 2, "window": 9', "hops[0].window must be T - b2 + 1 = 6, not 9"),
        ('"parity"', '"parities"', "hops[0].layers[0] has an unknown field 'parities'; did you"),
        ("[1, 0]", "[1, 1]", "hops[1].layers must have each of 0 to 1 once among their symbols"),
        ("[1, 1]", "[1, 256]", "hops[0].layers[0].parity[0][1] must be at most 255, not 256"),
        ("[1, 1]", "[1]", "hops[0].layers[0].parity[0] must have 2 coefficients"),
        ("[1, 1]", "1, 1", "hops[0].layers[0].parity[0] must be a list, not 1"),
        ("[0, 3, 6]", "[0, 3]", "hops[1].layers[0].placement must have 3 offsets"),
        ("[0, 3, 6]", "[0, 3, 2]", "hops[1].layers[0].placement[2] must be at least 3, not 2"),
        ("[0, 3, 6]", str([0] * 257), "placement must have at most 256 entries, not 257"),
        ("[4, 3],", "", "delay_profile must have 2 pairs"),
        ("[4, 3]", "[4]", "delay_profile[0] must be a pair"),
        ("[4, 3]", "[-4, 3]", "delay_profile[0][0] must be at least 0, not -4"),
        (
            "[0, 2, 4]",
            "[0, 2, 4,]",
            'remove the comma before the closing bracket (after the field "pl',
        ),
        ('"T"', "\u201cT\u201d", "line 5, column 3: not valid JSON: use straight double quotes"),
        ('"T": 8,', '"T": 8, // slots', "JSON has no comments"),
        ("{", "```json\n{", "remove the Markdown fence"),
        ('"layered"', '"C:\\plans"', "write a backslash as two"),
        ("[1, 1]", "[1, 0x8e]", "write numbers in decimal"),
        ("\n}", "", "the file ends too early"),
        ("[1, 1]", "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_damage_is_named(load, old, new, message):
    with pytest.raises(ValueError, match=r"plan\.json: .*" + re.escape(message)):
        load(TEXT.replace(old, new, 1))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (gzip.compress(TEXT.encode(), mtime=0), "a gzip archive"),
        (TEXT.encode("utf-16")[:-1], "UTF-16-LE text damaged"),
        (TEXT.encode() + bytes(8), "control character 0x00"),
    ],
    ids=["empty", "gzip", "cut", "zeros"],
)
def test_files_that_are_not_text(load, content, message):
    with pytest.raises(ValueError, match=message):
        load(content)


def test_oversize_files_are_refused_unread(tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(2**33)
    for path in tmp_path / "huge.json", "/dev/zero":
        with pytest.raises(ValueError, match="larger than the limit of 4,194,304 bytes"):
            rs.Plan.load(path)


def test_a_plan_at_the_limits_is_kept_and_one_past_them_is_refused(load):
    def hop(extra):
        rows = [15 + (j < 16 + extra) for j in range(255)]
        layers = [rs.Layer([j], [[255]] * r, [0] + [255] * r) for j, r in enumerate(rows)]
        return rs.Hop(1, 1, 100, layers)

    plan = rs.Plan(100, (hop(0), hop(0)), [(50, 50)] * 255)
    assert plan.n1 == 4096
    assert load(planfile.format_json(planfile.to_dict(plan))) == plan
    with pytest.raises(ValueError, match="at most 4096 symbols a slot, not 4097"):
        hop(1)


def test_a_short_seeded_fuzz():
    fuzzer = runpy.run_path(str(Path(__file__).parents[1] / "fuzz" / "fuzz_plan.py"))
    rng, accepted = random.Random(1), 0
    for _ in range(1500):
        data = bytearray(rng.choice(fuzzer["SEEDS"]))
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
        accepted += fuzzer["check_file"](bytes(data))
        accepted += fuzzer["check_edits"](rng.randbytes(rng.randint(3, 11)))
    assert 100 < accepted < 2000
