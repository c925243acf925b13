# SPDX-License-Identifier: GPL-3.0-or-later
"""What a newcomer meets in GRC: new blocks, common mistakes, and Execute."""

import json
import os
import pty
import random
import re
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from example_support import PATIENCE, Node, read_grc
from gnuradio.relaystream.companion import flowgraphs
from gnuradio.relaystream.resources import BLOCKS, EXAMPLES

ROOT = Path(__file__).resolve().parents[2]
DEFINITIONS = {
    block["id"]: block for block in (read_grc(path) for path in sorted(BLOCKS.glob("*.block.yml")))
}
OPTIONS = {
    path: read_grc(path)["options"]["parameters"] for path in sorted(EXAMPLES.rglob("*.grc"))
}
PLAN = "variable_relaystream_plan"


def blocks_with(parameter):
    return [
        key
        for key, block in DEFINITIONS.items()
        if parameter in (each["id"] for each in block["parameters"])
    ]


def examples_of(kind):
    return [path for path, options in OPTIONS.items() if options["generate_options"] == kind]


def edit(block, **values):
    for name, value in values.items():
        block.params[name].set_value(value)
    block.parent.rewrite()
    block.parent.validate()
    return block


def drop(graph, key, **values):
    """Add a block under the ID that the editor gives it."""
    return edit(graph.new_block(key), **{"id": f"{key}_0", **values})


def errors(block):
    return [message for message in block.get_error_messages() if "not connected" not in message]


@pytest.fixture
def canvas(platform):
    graph = platform.make_flow_graph()
    edit(graph.options_block, id="mine", generate_options="qt_gui")
    return graph


def connect(graph, *row):
    for before, after in pairwise(row):
        graph.connect(before.sources[0], after.sinks[0])


def generate(graph, folder):
    graph.rewrite()
    graph.validate()
    assert graph.is_valid(), graph.get_error_messages()
    generator = graph.parent.Generator(graph, str(folder))
    generator.write()
    return Path(generator.file_path)


@pytest.mark.parametrize("key", blocks_with("plan"))
def test_a_new_node_fits_a_new_plan_or_says_what_to_type(canvas, key):
    plan, node = drop(canvas, PLAN), drop(canvas, key)
    assert errors(plan) == errors(node) == []
    for mistake in ({"T": "4"}, {"T": "8", "id": "renamed"}):
        edit(plan, **mistake)
        (message,) = errors(node)
        assert "type the ID of a valid Plan block" in message and "Assertion" not in message
    assert errors(edit(node, plan="renamed")) == []
    (message,) = errors(edit(node, plan=""))
    assert "Type the ID of a Relay Stream Plan block" in message


def test_a_node_refuses_a_number_but_takes_any_kind_of_plan(canvas):
    node = drop(canvas, "relaystream_relay_recoder", plan="8")
    assert "Type the ID" in errors(node)[0]
    assert errors(edit(node, plan="object()")) == []


@pytest.mark.parametrize("key", blocks_with("path"))
def test_a_block_with_no_file_is_red(canvas, key):
    block = drop(canvas, key, **({"origin": "file"} if key in blocks_with("origin") else {}))
    for blank in ("", '""'):
        assert "Choose a file" in errors(edit(block, path=blank))[0]
        assert key not in blocks_with("origin") or "choose one" in block.params["path"].name
    assert errors(edit(block, path=str(ROOT / "tests/golden/plan-paper.json"))) == []
    assert block.params["path"].name == "File"


@pytest.mark.parametrize("kind", ["dcsw", "independent", "gilbert_elliott", "fritchman"])
def test_two_channels_at_their_defaults_differ_and_dcsw_loses_nothing(canvas, tmp_path, kind):
    edit(canvas.options_block, generate_options="no_gui")
    sent, received = tmp_path / "sent", tmp_path / "received"
    sent.write_bytes(random.Random(1).randbytes(1_266_000))
    drop(canvas, PLAN)
    connect(
        canvas,
        drop(canvas, "relaystream_pdu_file_source", path=str(sent), interval="0"),
        drop(canvas, "relaystream_source_encoder"),
        drop(canvas, f"relaystream_{kind}_channel", id="one"),
        drop(canvas, "relaystream_relay_recoder"),
        drop(canvas, f"relaystream_{kind}_channel", id="two"),
        drop(canvas, "relaystream_destination_decoder"),
        drop(canvas, "relaystream_pdu_file_sink", path=str(received)),
    )
    top = flowgraphs.load(generate(canvas, tmp_path))()
    top.run()
    assert 0 < top.one.counters()["erased"] != top.two.counters()["erased"] > 0
    assert kind != "dcsw" or received.read_bytes() == sent.read_bytes()


def test_a_file_may_come_later(canvas, tmp_path):
    drop(canvas, "parameter", id="in_file", type="str", value='""')
    source = drop(canvas, "relaystream_pdu_file_source", path="in_file")
    assert errors(source) == []
    assert errors(edit(source, path=str(tmp_path / "absent"))) == []
    assert source.params["path"].name == "File (not found)"


@pytest.mark.parametrize("key", DEFINITIONS)
def test_every_parameter_has_a_setter_or_is_watched(key):
    templates = DEFINITIONS[key]["templates"]
    watched = templates.get("make", "").partition("warn_of_controls")[2]
    for parameter in DEFINITIONS[key]["parameters"]:
        name = parameter["id"]
        marks = f"${{{name}}}", f"% ({name},"
        has_setter = any(mark in call for mark in marks for call in templates.get("callbacks", []))
        only_shows_ports = name == "timing_ports"
        if parameter["dtype"] not in ("enum", "gui_hint") and not only_shows_ports:
            assert has_setter != bool(re.search(rf"\b{name}={name}\b", watched)), name


def test_a_slider_on_a_fixed_parameter_is_named_before_the_start(platform, tmp_path, capsys):
    from PyQt5.QtWidgets import QApplication

    application = QApplication.instance() or QApplication([])
    graph = platform.make_flow_graph(str(EXAMPLES / "erasure_lab.grc"))
    flowgraphs.load(generate(graph, tmp_path))().timeline.widget().timer.stop()
    assert "no effect" not in capsys.readouterr().err

    drop(graph, "variable_qtgui_range", id="knob", rangeType="int", value="9")
    drop(graph, "variable", id="twice", value="2 * knob")
    edit(graph.get_block("plan"), T="knob")
    edit(graph.get_block("relay"), grace="knob")
    edit(graph.get_block("hop1"), seed="twice + 1")
    (tmp_path / "edited").mkdir()
    top = flowgraphs.load(generate(graph, tmp_path / "edited"))()
    top.timeline.widget().timer.stop()
    application.processEvents()
    warnings = re.findall(
        r"'(\w+)' has no effect on (\w+) of block '(\w+)'", capsys.readouterr().err
    )
    assert sorted(warnings) == [("knob", "grace", "relay"), ("knob", "seed", "hop1")]
    assert top.plan.T == 9


def test_a_hier_block_warns_once_when_a_fixed_parameter_moves(canvas, tmp_path, capsys):
    edit(canvas.options_block, generate_options="hb")
    drop(canvas, "parameter", id="deadline", type="intx", value="8")
    drop(canvas, PLAN, T="deadline")
    delay = drop(canvas, "relaystream_pdu_delay", queue_limit="deadline")
    connect(canvas, delay, delay)
    hier = flowgraphs.load(generate(canvas, tmp_path))()
    assert "no effect" not in capsys.readouterr().err
    hier.set_deadline(9)
    hier.set_deadline(10)
    assert capsys.readouterr().err.count("'deadline' has no effect on queue_limit") == 1
    assert hier.get_deadline() == getattr(hier, f"{PLAN}_0").T == 10


def test_the_printer_finds_nodes_inside_hier_blocks(tmp_path):
    script = tmp_path / "nested.py"
    script.write_text(
        "from gnuradio import gr, relaystream as rs\n"
        "none, top, plan = gr.io_signature(0, 0, 0), gr.top_block(), rs.design(1, 2, 1, 3, 8)\n"
        "top.outer = gr.hier_block2('outer', none, none)\n"
        "top.outer.inner = gr.hier_block2('inner', none, none)\n"
        "top.outer.inner.relay, top.outer.inner.parent = rs.relay_recoder(plan), top.outer\n"
        "top.outer.modem, top.source = rs.packet_tx(), rs.source_encoder(plan)\n"
        "rs.counter_printer(top, 0)\n"
    )
    with Node(script) as node:
        assert set(node.finish()) == {"outer.inner.relay", "outer.modem", "source"}


@pytest.mark.parametrize("key", blocks_with("mark_erasures"))
def test_the_channels_warn_of_the_stock_crc_block(key):
    page = (ROOT / "docs/reference/blocks.md").read_text()
    for text in (DEFINITIONS[key]["documentation"], page):
        assert "crc32_async_bb(True)" in text and "mark_erasures=False" in text


def test_execute_shows_the_loopbacks_result_in_a_console_and_a_terminal(platform, tmp_path):
    graph = platform.make_flow_graph(str(EXAMPLES / "loopback.grc"))
    edit(graph.get_block("in_file"), value=str(ROOT / "LICENSE"))
    command = graph.get_run_command(str(generate(graph, tmp_path)), split=True)
    console = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=PATIENCE)
    counts = {name: int(count) for name, count in re.findall(r"(\w+): +(\d+)", console)}
    assert counts["Delivered"] == counts["Sent"] == 176 and counts["Lost"] == 0
    assert counts["Erased"] > 0 and counts["Recovered"] > 0 and "Enter" not in console

    for arguments, status, last in (([], 0, b"Delivered: 176"), (["--a1=9"], 1, b"ValueError")):
        screen, terminal = pty.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
        process = subprocess.Popen([*command, *arguments], cwd=tmp_path, **streams)
        os.close(terminal)
        with open(screen, "r+b", buffering=0) as user:
            shown = b""
            while b"Press Enter" not in shown:
                shown += user.read(4096)
            assert last in shown and process.poll() is None
            user.write(b"\n")
            assert process.wait(PATIENCE) == status


def test_every_example_without_a_window_keeps_its_terminal():
    (command,) = {OPTIONS[path]["run_command"] for path in examples_of("no_gui")}
    assert "relaystream.companion.terminal" in command


OPEN_WINDOWS = """
import json, sys
from gnuradio.relaystream.companion import flowgraphs
from PyQt5.QtWidgets import QApplication

application, seen = QApplication([]), []
for script in sys.argv[1:]:
    for saved_geometry in (None, (700, 300, 634, 430)):
        top = flowgraphs.load(script)()
        if saved_geometry:
            top.setGeometry(*saved_geometry)
        top.show()
        application.processEvents()
        seen.append({
            "window": top.geometry().getCoords(),
            "scrolls": top.top_widget.size() != top.top_scroll.maximumViewportSize(),
        })
print(json.dumps(seen))
"""


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb-run")
def test_every_window_opens_with_all_in_view_on_a_small_screen(platform, tmp_path):
    scripts = [
        generate(platform.make_flow_graph(str(path)), tmp_path) for path in examples_of("qt_gui")
    ]
    screen = ["xvfb-run", "--auto-servernum", "-s", "-screen 0 1366x768x24 -dpi 96"]
    output = subprocess.check_output(
        [*screen, sys.executable, "-c", OPEN_WINDOWS, *scripts],
        env=os.environ | {"QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": str(tmp_path)},
        text=True,
        timeout=PATIENCE,
    )
    seen = json.loads(next(line for line in output.splitlines() if line.startswith("[{")))
    assert len(seen) == 2 * len(scripts) >= 4
    for each in seen:
        left, top, right, bottom = each["window"]
        assert not each["scrolls"]
        assert 0 <= left < right < 1366 and 0 <= top < bottom < 768
        assert bottom - top < 680, "a desktop's panels and the title bar need the rest"


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_what_execute_leaves_is_ignored_by_ruff_and_git(tmp_path):
    for name in (".gitignore", ".ignore", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    scripts = {path.with_name(f"{options['id']}.py") for path, options in OPTIONS.items()}
    written = {script.with_name("received.bin") for script in scripts}
    labs = set(EXAMPLES.rglob("*.py")) - scripts
    for path in scripts | written | labs:
        copy = tmp_path / path.relative_to(EXAMPLES.parent)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.touch()

    def names_from(*command):
        lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
        return {Path(line).name for line in lines if "examples/" in line}

    expected = {path.name for path in labs}
    assert len(expected) >= 5
    if shutil.which("ruff"):
        assert names_from("ruff", "check", "--show-files") == expected
    names_from("git", "init", "--quiet")
    assert names_from("git", "ls-files", "--others", "--exclude-standard") == expected
