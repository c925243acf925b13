# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the public names of a release, for tests/package/test_releases.py. At each release:

./run python tests/support/release_listing.py > tests/golden/releases/VERSION.json
"""

import argparse
import ast
import importlib
import inspect
import json
import pkgutil
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType, WrapperDescriptorType
from typing import Any

import yaml
from gnuradio import relaystream as rs
from gnuradio.relaystream import cli
from header_listing import list_headers

ROOT = Path(__file__).resolve().parents[2]
# The modules inside a subpackage that the manual, the examples or the GRC blocks import.
INNER_MODULES = ("radio.burst", "radio.presets", "radio.simulated")
PROTOCOLS = ("__bool__", "__call__", "__enter__", "__getitem__", "__iter__", "__len__")
Listing = dict[str, Any]


def _literal(text: str) -> str:
    try:
        return repr(ast.literal_eval(text))
    except (ValueError, SyntaxError):
        return "..."


def _compiled_signatures(function: Any, method: bool) -> list[str]:
    """pybind11 gives signatures only in the docstring, one for each overload."""
    found = []
    for text in re.findall(r"^(?:\d+\. )?\w+\((.*)\) -> ", function.__doc__ or "", re.MULTILINE):
        parameters = re.findall(r"(?:^|, )(\w+): [^=]*?(?: = (.*?))?(?=, \w+: |$)", text)
        each = (f"{name}={_literal(value)}" if value else name for name, value in parameters)
        found.append(f"({', '.join(list(each)[method:])})")
    return found


def signatures(function: Any, method: bool = False) -> list[str]:
    """The ways to call a function or a class, such as "(plan, mtu=1500, *, seed=0)"."""
    if inspect.isclass(function) and not issubclass(function, tuple):
        function, method = function.__init__, True
    if isinstance(function, WrapperDescriptorType):  # a class that only the library makes
        return []
    if type(function).__name__ in ("builtin_function_or_method", "instancemethod"):
        return _compiled_signatures(function, method)
    shown = []
    for each in list(inspect.signature(function).parameters.values())[method:]:
        if each.default is not each.empty:
            each = each.replace(default=ast.literal_eval(_literal(repr(each.default))))
        shown.append(each.replace(annotation=each.empty))
    return [str(inspect.Signature(shown)).replace("=Ellipsis", "=...")]


def _is_ours(value: Any) -> bool:
    module = getattr(value, "__module__", None) or ""
    return module.startswith(rs.__name__) and "._" not in module


def members(kind: type) -> dict[str, list[str]]:
    """The signatures of a class's methods; none for its properties and fields."""
    found = {}
    for base in filter(_is_ours, kind.__mro__):
        for name in *vars(base), *vars(base).get("__annotations__", ()):
            if not name.startswith("_") or name in PROTOCOLS:
                value, own = getattr(kind, name, None), inspect.getattr_static(kind, name, None)
                method = not isinstance(own, staticmethod | classmethod)
                found[name] = signatures(value, method) if callable(value) else []
    return found


def _modules(package: ModuleType) -> Iterator[ModuleType]:
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith("_") and found.name != "relaystream_python":
            module = importlib.import_module(f"{package.__name__}.{found.name}")
            yield from [module] if module is cli else _modules(module)


def _exports(module: ModuleType) -> list[str]:
    """`__all__`, or else what the module itself defines. The package adds its lazy names."""
    names = [*getattr(module, "__all__", ()), *getattr(module, "_LAZY", ())]
    if not names:
        for node in ast.parse(inspect.getsource(module)).body:
            for target in getattr(node, "targets", [getattr(node, "target", node)]):
                names.append(getattr(target, "id", getattr(target, "name", "_")))
    return sorted({name for name in names if not name.startswith("_")})


def list_python() -> Listing:
    """Each public module and name. A class's members stand under the first name that it has."""
    listing: Listing = {}
    described = set()
    paths = {module: module.__name__.removeprefix(rs.__name__) for module in _modules(rs)}
    inner = [m for m, path in paths.items() if "." in path[1:] and path[1:] not in INNER_MODULES]
    public = [getattr(m, name) for m in paths if m not in inner for name in _exports(m)]
    callables = {id(value) for value in public if callable(value)}
    for module, path in paths.items():
        names = _exports(module)
        if module in inner:  # it keeps the public classes and functions that it defines
            names = [name for name in names if id(getattr(module, name)) in callables]
        listing[f"module rs{path}"] = names
        for name in [] if module in inner else names:
            value = getattr(module, name)
            if not (callable(value) and _is_ours(value)):
                continue
            listing[f"python rs{path}.{name}"] = signatures(value)
            if inspect.isclass(value) and value not in described:
                described.add(value)
                for member, forms in sorted(members(value).items()):
                    if forms:
                        listing[f"python rs{path}.{name}.{member}"] = forms
                    else:
                        listing.setdefault(f"fields rs{path}.{name}", []).append(member)
    return listing


def list_command(parser: argparse.ArgumentParser) -> Listing:
    """Each flag and positional argument of a command and its subcommands."""
    listing: Listing = {f"command {parser.prog}": []}
    position = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                listing |= list_command(command)
        elif not isinstance(action, argparse._HelpAction):
            position += not action.option_strings
            default = action.default
            facts = {
                "nargs": action.nargs,
                "default": default if isinstance(default, str | int | float | list) else None,
                "choices": action.choices and list(action.choices),
            }
            for flag in action.option_strings or [f"#{position}"]:
                listing[f"flag {parser.prog} {flag}"] = {
                    name: value for name, value in facts.items() if value is not None
                }
            if action.required and action.nargs != "*":
                listing[f"command {parser.prog}"].append(flag)
    return listing


def list_grc(root: Path) -> Listing:
    """Each block's parameters and ports, and each example's flags."""
    listing: Listing = {}
    for path in sorted(root.glob("grc/*.block.yml")):
        block = yaml.safe_load(path.read_text())
        parameters = block.get("parameters", [])
        listing[f"block {block['id']}"] = [each["id"] for each in parameters]
        for each in parameters:
            if each.get("dtype") == "enum":
                listing[f"options {block['id']} {each['id']}"] = [*map(str, each["options"])]
        ports, needed = [], []
        for side in "inputs", "outputs":
            for number, port in enumerate(block.get(side, [])):
                ports.append(f"{side}:{port.get('id') or (number, port['dtype'])}")
                needed += [] if port.get("optional") else ports[-1:]
        listing[f"ports {block['id']}"] = ports
        listing[f"needed-ports {block['id']}"] = needed
    for path in sorted(root.glob("examples/**/*.grc")):
        blocks = yaml.load(path.read_text(), yaml.CSafeLoader)["blocks"]
        flags = sorted(each["name"] for each in blocks if each["id"] == "parameter")
        listing[f"example {path.relative_to(root / 'examples')}"] = flags
    return listing


def soname(root: Path) -> str:
    """The soname that the build in this checkout gives the library."""
    rules = (root / "build/build.ninja").read_text()
    return re.findall(r"SONAME = (libgnuradio-relaystream\S+)", rules)[0]


def list_release(root: Path = ROOT) -> Listing:
    """All that is public in a checkout, which must be the one that Python imports."""
    cpp = {"soname library": soname(root), **list_headers(root / "include")}
    return list_python() | list_command(cli._parser()) | list_grc(root) | cpp


if __name__ == "__main__":
    entries = list_release(*map(Path, sys.argv[1:])).items()
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries)
    print("{", ",\n".join(lines), "}", sep="\n")
