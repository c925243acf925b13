# SPDX-License-Identifier: GPL-3.0-or-later
"""End-to-end plans stay as they were released, in files and on the command line."""

import csv
import json

import pytest
from code_support import GOLDEN
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.codes import planfile

PLANS = {"end-to-end": rs.design_end_to_end(2, 4, 8), "sliding": rs.design_sliding("2/3", 6, 4, 3)}


@pytest.mark.parametrize(
    "scheme, arguments",
    [
        ("end-to-end", "2 4 8"),
        ("end-to-end", "-a 2 -b 4 -T 8 --patch-window 8"),
        ("sliding", "2/3 6 --window 4 --patch-window 3"),
        ("sliding", "2/3 -T 6 --window 4 --patch-window 3"),
        ("sliding", "--rate 2/3 -T 6 --window 4 --patch-window 3"),
    ],
)
def test_design_writes_the_golden_files(scheme, arguments, tmp_path):
    golden, saved = GOLDEN / f"plan-{scheme}.json", tmp_path / "plan.json"
    assert main(["design", "--scheme", scheme, *arguments.split(), "--save", str(saved)]) == 0
    assert saved.read_bytes() == golden.read_bytes()
    assert rs.Plan.load(golden) == PLANS[scheme]


@pytest.mark.parametrize("scheme", PLANS)
def test_golden_fingerprints(scheme):
    make = rs.design_sliding if scheme == "sliding" else rs.design_end_to_end
    rows = list(csv.DictReader((GOLDEN / f"fingerprints-{scheme}.csv").read_text().splitlines()))
    assert len(rows) > 100
    for row in rows:
        expected = row.pop("fingerprint")
        plan = make(**{name: x if name == "rate" else int(x) for name, x in row.items() if x})
        assert f"{plan.fingerprint:08x}" == expected, row


@pytest.mark.parametrize(
    "command, status, text",
    [
        ("verify --scheme end-to-end 1 6 12", 0, "at most 1, or one burst of up to 6"),
        ("verify --scheme sliding 3/4 4 --window 1", 1, "These erasures lose"),
        ("explain --scheme end-to-end 1 2 2", 0, "m(i-2)[0]"),
        ("design --rate 2/3 -T 8", 2, "--rate is for --scheme sliding, not layered"),
        ("design --scheme sliding -T 8", 2, "each of rate"),
        ("design plan.json --window 3", 2, "a plan file is complete"),
    ],
)
def test_the_commands(command, status, text, capsys):
    assert main(command.split()) == status
    assert text in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"version": 3}, "newer gr-relaystream"),
        ({"version": 1}, "unknown field"),
        ({"patch_windw": 1}, "did you mean 'patch_window'"),
        ({"patch_window": 7}, "patch_window must"),
        ({"a": 2, "b": 1}, "a must"),
        ({"parities": [[[1, 0]]]}, r"parities\[0\]\[0\] must be \[age"),
        ({"parities": [[[7, 0, 1]]]}, "age of at most T = 6"),
        ({"parities": [[[1, 2, 1]]]}, "symbol below k = 2"),
        ({"parities": [[[1, 0, 1], [1, 0, 2]]]}, "two terms"),
    ],
)
def test_an_error_names_the_field(change, cause):
    with pytest.raises(ValueError, match=cause):
        planfile.parse(json.dumps(planfile.to_dict(PLANS["sliding"]) | change))
