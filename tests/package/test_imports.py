# SPDX-License-Identifier: GPL-3.0-or-later
"""No module of the package imports itself by way of others, even inside a function."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2] / "python"


def imports_in(node):
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.ImportFrom) and child.level:
            yield child
        elif not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield from imports_in(child)


def test_there_is_no_import_circle():
    paths = {
        ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCE.rglob("*.py")
    }
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        package = ".".join(path.parent.relative_to(SOURCE).parts)
        for line in imports_in(ast.parse(path.read_text())):
            base = resolve_name("." * line.level + (line.module or ""), package)
            graph[name] |= {
                f"{base}.{each.name}" if f"{base}.{each.name}" in paths else base
                for each in line.names
            }
    assert "relaystream.codes.planfile" in graph["relaystream.codes.split_deadline.plan"]
    TopologicalSorter(graph).prepare()
