# SPDX-License-Identifier: GPL-3.0-or-later
"""The stub tells the truth about the compiled module, and help() names every parameter."""

import ast
import importlib
import inspect
import re
from pathlib import Path

import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream._engine import native

STUB = {
    node.name: node
    for node in ast.parse(Path(rs.__file__).with_name("relaystream_python.pyi").read_text()).body
    if isinstance(node, ast.ClassDef | ast.FunctionDef)
}
PLAIN_TYPES = {"int", "float", "bool", "str", "bytes", "None", "Plan"}


def is_public(name):
    return name == "__init__" or not name.startswith("_")


def public_objects():
    packages = ("codes", "radio", "simulation", "traces", "widgets")
    modules = [importlib.import_module(f"{rs.__name__}.{name}") for name in packages]
    found = {}
    for module in rs, rs.codec, rs.channels, *modules:
        for name in getattr(module, "__all__", dir(module)):
            value = getattr(module, name)
            if callable(value) and is_public(name) and value.__module__.startswith(rs.__name__):
                found[name] = value
    return found


PUBLIC = public_objects()


def has_constructor(kind):
    return not isinstance(kind.__init__, type(object.__init__))


def stubbed_members(name):
    members = {}
    for base in STUB[name].bases:
        base = ast.unparse(base).partition("[")[0]
        members |= stubbed_members(base) if base in STUB else {}
    for node in STUB[name].body:
        if isinstance(node, ast.FunctionDef):
            members[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            members[node.target.id] = node
    return members


def compiled_signature(function):
    """pybind11 gives a signature only as the first line of the docstring."""
    line = function.__doc__.partition("\n")[0]
    return ast.parse(f"def {line}: ...").body[0]


def parameters(definition):
    return [each for each in definition.args.args if each.arg != "self"]


def assert_same_signature(function, stubbed):
    compiled = compiled_signature(function)
    assert [each.arg for each in parameters(compiled)] == [each.arg for each in parameters(stubbed)]
    assert [*map(ast.unparse, compiled.args.defaults)] == [*map(ast.unparse, stubbed.args.defaults)]
    pairs = zip(parameters(compiled), parameters(stubbed), strict=True)
    types = [(one.annotation, other.annotation) for one, other in pairs]
    for one, other in *types, (compiled.returns, stubbed.returns):
        assert not re.search(r"\b(handle|object)\b", ast.unparse(one))
        if ast.unparse(one) in PLAIN_TYPES:
            assert ast.unparse(one) == ast.unparse(other)


def test_the_stub_has_the_compiled_names():
    assert set(filter(is_public, STUB)) == set(filter(is_public, vars(native)))


@pytest.mark.parametrize("name", sorted(filter(is_public, STUB)))
def test_the_stub_has_the_compiled_signatures(name):
    value = getattr(native, name)
    if not inspect.isclass(value):
        assert_same_signature(value, STUB[name])
        return
    members = stubbed_members(name)
    compiled = set(filter(is_public, vars(value)))
    assert set(members) == compiled - (set() if has_constructor(value) else {"__init__"})
    for member, node in members.items():
        if isinstance(node, ast.FunctionDef) and node.decorator_list:
            assert isinstance(vars(value)[member], property)
        elif isinstance(node, ast.FunctionDef):
            assert_same_signature(getattr(value, member), node)


def parameter_names(value):
    if inspect.isclass(value):
        return parameter_names(value.__init__) if has_constructor(value) else []
    if inspect.isfunction(value):
        return [name for name in inspect.signature(value).parameters if name != "self"]
    return [each.arg for each in parameters(compiled_signature(value))]


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_a_docstring_describes_each_parameter(name):
    value = PUBLIC[name]
    assert value.__doc__
    section = re.search(r"^(Args|Attributes):\n((    .*\n?)+)", inspect.getdoc(value), re.MULTILINE)
    described = re.findall(r"^    (\w+): \S", section[2], re.MULTILINE) if section else []
    is_record = name in STUB and inspect.isclass(value) and not has_constructor(value)
    expected = list(stubbed_members(name)) if is_record else parameter_names(value)
    assert described == expected


def test_every_lazy_name_is_exported():
    assert set(rs._LAZY) <= set(rs.__all__)
