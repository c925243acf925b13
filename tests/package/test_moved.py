# SPDX-License-Identifier: GPL-3.0-or-later
"""Released imports work after their modules have moved. Each starts from a new interpreter."""

import subprocess
import sys

import pytest
from gnuradio import relaystream as rs

CHECK = """
from gnuradio import relaystream as rs
{statement}
import {package}.{new} as new
assert old is new and hasattr(old, "{name}") and new.__spec__.name == "{package}.{new}"
"""


@pytest.mark.parametrize("form", ["import", "from", "attribute"])
@pytest.mark.parametrize(
    "old, new, name",
    [
        ("channel_blocks", "channels", "trace_channel"),
        ("loopback", "_moved.loopback", "send_file"),
        ("codes.plan", "codes.split_deadline.plan", "Layer"),
        ("text", "textio.files", "read_text"),
        ("radio.counters", "blocks.counters", "counter_printer"),
        ("radio.udp", "blocks", "udp_pdu_sink"),
        ("simulation.channel", "channels.recipe", "Channel"),
    ],
)
def test_an_old_name_gives_the_new_module(old, new, name, form):
    parent, _, last = f"{rs.__name__}.{old}".rpartition(".")
    statement = {
        "import": f"import {parent}.{last} as old",
        "from": f"from {parent} import {last} as old",
        "attribute": f"old = rs.{old}",
    }[form]
    code = CHECK.format(statement=statement, package=rs.__name__, new=new, name=name)
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_released_run_command_still_runs_the_script(tmp_path):
    script = tmp_path / "top.py"
    script.write_text("import sys; print(__name__, sys.argv[1:]); sys.exit(3)")
    command = [sys.executable, "-m", "gnuradio.relaystream.terminal", script, "--flag"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout, result.stderr) == (3, "__main__ ['--flag']\n", "")


def test_moved_classes_are_still_in_their_old_packages():
    assert rs.radio.udp_pdu_sink is rs.udp_pdu_sink
    assert rs.radio.counter_printer is rs.counter_printer
    assert rs.simulation.Channel.of("none").kind == "none"


def test_a_misspelt_name_is_still_an_error():
    assert not any(hasattr(package, "nothing") for package in (rs, rs.radio, rs.simulation))
    with pytest.raises(ModuleNotFoundError):
        __import__("gnuradio.relaystream.nothing")
