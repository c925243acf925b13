# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph that the tutorial's tables describe, run until its window is closed."""

import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
from example_support import PATIENCE

FIGURES = Path(__file__).resolve().parents[2] / "docs/figures"
CLOSE_WHEN_SENT = """
import first
from PyQt5 import Qt

class closing(first.first):
    def show(self):
        super().show()
        self.wait()
        Qt.QTimer.singleShot(0, self.close)

first.main(closing)
"""


@pytest.fixture
def tutorial(monkeypatch):
    monkeypatch.syspath_prepend(FIGURES)
    return importlib.import_module("tutorial")


def execute(tutorial, graph, folder):
    """The last counters by block, and whether the file arrived whole."""
    graph.get_block("relaystream_pdu_file_source_0").params["interval"].set_value("0")
    graph.rewrite()
    graph.validate()
    assert graph.is_valid(), graph.get_error_messages()
    tutorial.save(graph, folder)
    graph.parent_platform.Generator(graph, str(folder)).write()
    result = subprocess.run(
        ["env", f"XDG_CONFIG_HOME={folder}", sys.executable, "-c", CLOSE_WHEN_SENT],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert result.returncode == 0 and "Traceback" not in result.stderr, result.stderr
    counters = {
        block: {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", values)}
        for block, values in re.findall(r" s\] relaystream_(\w+): (.*)", result.stdout)
    }
    return counters, (folder / "sent.txt").read_bytes() == (folder / "received.txt").read_bytes()


def test_the_file_is_repaired_and_the_closed_window_leaves_counters(tutorial, platform, tmp_path):
    counters, identical = execute(tutorial, tutorial.follow(platform), tmp_path)
    end = counters["destination_decoder_0"]
    assert identical and end["recovered"] > 0
    assert counters["dcsw_channel_0"]["erased"] > 10 and counters["dcsw_channel_1"]["erased"] > 10
    assert f"`delivered={end['delivered']}` and `lost={end['lost']}`" in tutorial.PAGE.read_text()


def test_the_last_step_breaks_it(tutorial, platform, tmp_path):
    graph = tutorial.follow(platform)
    graph.get_block("relaystream_dcsw_channel_0").params["hop"].set_value("2")
    counters, identical = execute(tutorial, graph, tmp_path)
    assert not identical and counters["destination_decoder_0"]["lost"] > 0
