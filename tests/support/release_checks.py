# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what would break a program that was written against a release's listing."""

import ast
import importlib
from collections.abc import Iterator
from typing import Any

from gnuradio import relaystream as rs
from release_listing import Listing, members, signatures

NO_DEFAULT = object()


def _parse(signature: str) -> tuple[ast.arguments, dict[str, Any]]:
    parsed = ast.parse(f"def f{signature}: ...").body[0].args
    ordered = parsed.posonlyargs + parsed.args
    values = [None] * (len(ordered) - len(parsed.defaults)) + parsed.defaults + parsed.kw_defaults
    return parsed, {
        each.arg: NO_DEFAULT if value is None else ast.literal_eval(value)
        for each, value in zip(ordered + parsed.kwonlyargs, values, strict=True)
    }


def accepts(new: str, old: str) -> bool:
    """Whether every call that fits the old signature means the same with the new one."""
    (now, defaults), (then, old_defaults) = _parse(new), _parse(old)
    order, old_order = ([each.arg for each in one.args] for one in (now, then))
    return (
        order[: len(old_order)] == old_order
        and all(name in defaults for name in old_defaults)
        and all(name in old_defaults for name in defaults if defaults[name] is NO_DEFAULT)
        and all(value in (NO_DEFAULT, defaults[name]) for name, value in old_defaults.items())
        and (not then.vararg or (now.vararg is not None and order == old_order))
        and (not then.kwarg or now.kwarg is not None)
    )


def _find(name: str, modules: set[str]) -> Any:
    """The object as an old program reaches it, so that a module may have moved."""
    if name in modules:
        return importlib.import_module(rs.__name__ + name.removeprefix("rs"))
    parent, _, last = name.rpartition(".")
    return getattr(_find(parent, modules), last)


def _python_fault(kind: str, name: str, old: list[str], modules: set[str]) -> Any:
    try:
        value = _find(name, modules)
    except (ImportError, AttributeError):
        return "is gone"
    if kind == "module":
        return _lacks([each for each in old if not hasattr(value, each)])
    if kind == "fields":
        return _lacks([each for each in old if each not in members(value)])
    parent, _, last = name.rpartition(".")
    owner = _find(parent, modules)
    new = members(owner).get(last, []) if isinstance(owner, type) else signatures(value)
    kept = all(any(accepts(form, each) for form in new) for each in old)
    return not kept and f"was {old}, and is {new}"


def _lacks(names: list[str]) -> Any:
    return names and f"lacks {names}"


def _flag_kept(old: dict[str, Any], new: dict[str, Any]) -> bool:
    wider = {None: ("?", "*", "+"), "?": ("*",), "+": ("*",)}.get(old.get("nargs"), ())
    # A flag without a default gets its value in the command, where the command's tests hold it.
    both = "default" in old and "default" in new
    return (
        new.get("nargs") in (old.get("nargs"), *wider)
        and (not both or old["default"] == new["default"])
        and ("choices" not in new or set(old.get("choices", [None])) <= set(new["choices"]))
    )


def _defaults_kept(old: list[str], new: list[str]) -> bool:
    same = all(one in ("", other) for one, other in zip(old, new, strict=False))
    return same and len(new) >= len(old) and all(new[len(old) :])


def _listed_fault(kind: str, old: Any, new: Any) -> Any:
    if new is None:
        return "is gone"
    if kind in ("command", "needed-ports"):
        added = [each for each in new if each not in old]
        return added and f"now needs {added}"
    if kind == "flag":
        return not _flag_kept(old, new) and f"was {old}, and is {new}"
    if kind == "defaults":
        kept = all(any(_defaults_kept(each, form) for form in new) for each in old)
        return not kept and f"were {old}, and are {new}"
    return _lacks([each for each in old if each not in new])


def source_faults(release: Listing, today: Listing) -> Iterator[str]:
    """What breaks a release's programs, flowgraphs and command lines."""
    modules = {key.split()[1] for key in release if key.startswith("module ")}
    for key, old in release.items():
        kind, name = key.split(" ", 1)
        if kind in ("module", "python", "fields"):
            fault = _python_fault(kind, name, old, modules)
        else:
            fault = kind not in ("binary", "soname") and _listed_fault(kind, old, today.get(key))
        if fault:
            yield f"{key} {fault}"


def binary_changes(release: Listing, today: Listing) -> list[str]:
    """What breaks a C++ program that was compiled against a release. Additions do not."""
    return [key for key in release if key.startswith("binary ") and today.get(key) != release[key]]
