# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks as GRC sees them, and flowgraphs that were saved with a release."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import relaystream as rs
from gnuradio.relaystream.companion import flowgraphs
from gnuradio.relaystream.resources import BLOCKS, EXAMPLES

GOLDEN = Path(__file__).parents[1] / "golden"
DEFINITIONS = {path.name: yaml.safe_load(path.read_text()) for path in BLOCKS.glob("*.block.yml")}


def edit_plan(platform, **values):
    graph = platform.make_flow_graph(str(EXAMPLES / "loopback.grc"))
    block = graph.get_block("code")
    for name, value in values.items():
        block.params[name].set_value(str(value))
    graph.rewrite()
    graph.validate()
    return graph, block


@pytest.mark.parametrize("name", sorted(DEFINITIONS))
def test_every_block_is_listed_and_documented(platform, name):
    block = platform.blocks[DEFINITIONS[name]["id"]]
    assert block.category[0] == "Relay Stream"
    assert len(block.documentation[""]) > 100


@pytest.mark.parametrize(
    "values, reason",
    [
        ({"T": 4}, "at least b1 + b2 = 5"),
        ({"a1": 3}, "a1"),
        ({"origin": "file", "path": "missing.json"}, "missing.json"),
    ],
)
def test_impossible_parameters_turn_the_plan_red_with_the_reason(platform, values, reason):
    _, block = edit_plan(platform, **values)
    assert not block.is_valid()
    assert reason in block.get_error_messages()[-1].splitlines()[-1]


def test_the_plan_block_takes_a_plan_file(platform, tmp_path):
    plan = rs.design(2, 3, 1, 2, 9)
    plan.save(tmp_path / "my plan.json")
    graph, block = edit_plan(platform, origin="file", path=tmp_path / "my plan.json")
    assert graph.is_valid()
    assert graph.evaluate("code") == plan
    code = block.get_var_make().partition("self.code = code = ")[2]
    assert eval(code, {"relaystream": rs}) == plan


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("*.grc")), ids=lambda path: path.name)
def test_a_released_flowgraph_still_runs(path, tmp_path, monkeypatch):
    for block in yaml.safe_load(path.read_text())["blocks"]:
        if definition := DEFINITIONS.get(f"{block['id']}.block.yml"):
            known = {parameter["id"] for parameter in definition["parameters"]}
            assert set(block["parameters"]) <= known | {"comment"}
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(bytes(range(256)) * 40)
    top = flowgraphs.load(flowgraphs.compile_grc(path, tmp_path))()
    top.set_loss(0.0)
    top.run()
    assert Path("received").read_bytes() == Path("sent").read_bytes()
    assert top.destination.counters()["recovered"] > 0


def test_starting_a_flowgraph_imports_nothing_heavy():
    code = (
        "import sys; from gnuradio import relaystream as rs;"
        "rs.source_encoder(rs.design(1, 2, 1, 3, 8));"
        "print(*{'galois', 'numba', 'matplotlib', 'PyQt5'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize(
    "values, plan",
    [
        ({"origin": "end_to_end", "a": 2, "patch_window": 0}, rs.design_end_to_end(2, 4, 8, 0)),
        ({"origin": "sliding", "rate": "3/5", "window": 6}, rs.design_sliding("3/5", 8, 6)),
    ],
)
def test_the_plan_block_designs_end_to_end_plans(platform, values, plan):
    graph, block = edit_plan(platform, **values)
    assert graph.is_valid()
    assert graph.evaluate("code") == plan
    code = block.get_var_make().partition("self.code = code = ")[2]
    assert eval(code, {"relaystream": rs, "deadline": 8, "plan": ""}) == plan
