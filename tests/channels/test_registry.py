# SPDX-License-Identifier: GPL-3.0-or-later
"""A model that registers itself works in descriptions and on the command line."""

import json

import pytest
from gnuradio.relaystream.channels.base import RandomModel
from gnuradio.relaystream.channels.registry import KINDS, register
from gnuradio.relaystream.cli import main


@pytest.fixture
def die():
    @register("die")
    class Die(RandomModel):
        def __init__(self, sides: int, seed: int = 0) -> None:
            super().__init__("independent", seed, probability=1 / sides)

    yield Die
    del KINDS["die"]


def test_a_registered_model_reaches_the_command_line(die, capsys):
    command = [
        "simulate",
        "--scheme",
        "uncoded",
        "--hop1",
        "die",
        "--hop2",
        "none",
        "-n",
        "2e4",
        "--json",
        "--sweep",
    ]
    assert main([*command, "sides=2,4"]) == 0
    losses = [record["loss"] for record in json.loads(capsys.readouterr().out)]
    assert losses == pytest.approx([0.5, 0.25], abs=0.02)
    assert main([*command, "sides=2.5"]) == 2
    assert "sides must be a whole number" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["simulate", "--help"])
    assert "die:sides[,seed]" in capsys.readouterr().out


def test_a_name_is_registered_once(die):
    with pytest.raises(ValueError, match="already named 'die'"):
        register("die")(die)


@pytest.mark.parametrize(
    "name, parameters, cause",
    [
        ("nothing", {}, "no channel model is named nothing"),
        ("independent", {}, "needs the parameter probability"),
        ("independent", {"probability": 0.1, "q": 1}, "no parameter q"),
        ("dcsw", dict(a=1.5, b=2, window=5, probability=0, worst_case=0), "a must be a whole"),
    ],
)
def test_a_wrong_name_or_parameter_is_named(name, parameters, cause):
    with pytest.raises(ValueError, match=cause):
        RandomModel(name, 0, **parameters)
