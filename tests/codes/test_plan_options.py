# SPDX-License-Identifier: GPL-3.0-or-later
"""The same words name the same plan in every command."""

import json

import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main

SAVED = rs.design(2, 3, 1, 2, 9, "sde")


@pytest.mark.parametrize(
    "words, plan",
    [
        ("--scheme message-wise 2 3 1 2 -T 9", rs.design(2, 3, 1, 2, 9, "message-wise")),
        ("--scheme layered 2 5 3 4 20 --max-symbols 4", rs.design(2, 5, 3, 4, 20, max_symbols=4)),
        ("--scheme end-to-end 2 5 12 --patch-window 3", rs.design_end_to_end(2, 5, 12, 3)),
        ("--scheme sliding 2/3 12 --window 8", rs.design_sliding("2/3", 12, 8)),
        ("--scheme sliding --rate 3/4 -T 9", rs.design_sliding("3/4", 9)),
        ("plan.json", SAVED),
        ("--plan plan.json", SAVED),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_command_takes_the_same_words(words, plan, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    SAVED.save("plan.json")
    for command in "design", "verify", "explain":
        assert main([command, *words.split()]) == 0
        assert f"fingerprint {plan.fingerprint:08x}" in capsys.readouterr().out
    run = "--channel independent:0.2 -n 2000 --jobs 1 --json"
    assert main(["simulate", *words.split(), *run.split()]) == 0
    found = json.loads(capsys.readouterr().out)[0]
    expected = rs.simulate(plan, "independent:0.2", "independent:0.2", 2000).as_dict()
    assert {name: found[name] for name in expected} == json.loads(json.dumps(expected))
