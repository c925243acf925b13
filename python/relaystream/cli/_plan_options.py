# SPDX-License-Identifier: GPL-3.0-or-later
"""How a command is told its plan: a scheme's numbers, the same by name, or a plan file.

A command calls `add_options` on its parser, and `chosen_plan` on what that parsed.
"""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from ..codes import SCHEMES, AnyPlan, EndToEndPlan, Plan, design, design_end_to_end, design_sliding


class _Scheme(NamedTuple):
    make: Callable[..., AnyPlan]
    numbers: tuple[str, ...]  # required, in the order in which they are given without names
    options: tuple[str, ...]


DEFAULT_CODE: dict[str, Any] = {"a1": 1, "b1": 2, "a2": 1, "b2": 3, "T": 8}

_HELP = {
    "a1": "hop 1 erases up to this many frames anywhere in a window",
    "b1": "or a burst of up to this many",
    "a2": "as --a1, for hop 2",
    "b2": "as --b1, for hop 2",
    "T": "the deadline, in slots",
    "a": "end-to-end: all hops together erase up to this many slots in any T + 1",
    "b": "end-to-end: or a burst of up to this many",
    "rate": "sliding: the code's rate, such as 2/3",
    "window": "sliding: the slots that a parity covers (default: T)",
    "patch_window": "end-to-end and sliding: the slots that a relay mixes in a patch (default: T)",
    "max_symbols": "limit k (default: the larger of 32 and T; for end-to-end, 32)",
}


def _schemes() -> dict[str, _Scheme]:
    numbers = ("a1", "b1", "a2", "b2", "T")
    return {
        **{s: _Scheme(partial(design, scheme=s), numbers, ("max_symbols",)) for s in SCHEMES},
        "end-to-end": _Scheme(design_end_to_end, ("a", "b", "T"), ("patch_window", "max_symbols")),
        "sliding": _Scheme(design_sliding, ("rate", "T"), ("window", "patch_window")),
    }


def _flag(name: str) -> str:
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def add_options(parser: argparse.ArgumentParser, positional: bool = True) -> None:
    """Add the plan's options. A command with other positional arguments gets --plan FILE."""
    group = parser.add_argument_group("the plan")
    if positional:
        group.add_argument(
            "plan",
            nargs="*",
            metavar="PLAN",
            help="five numbers, a1 b1 a2 b2 T; for --scheme end-to-end, a b T; "
            "for --scheme sliding, RATE T; or a plan file",
        )
    else:
        group.add_argument("--plan", dest="plan_file", metavar="FILE", help="a plan file")
    group.add_argument("--scheme", choices=list(_schemes()), help="(default: layered)")
    for name, text in _HELP.items():
        flags = (_flag(name), "--T") if name == "T" else (_flag(name),)
        kind, metavar = (str, "K/N") if name == "rate" else (int, "N")
        group.add_argument(*flags, type=kind, metavar=metavar, help=text)


def plan_file(args: argparse.Namespace) -> str | None:
    """The plan file that the arguments name, if they do."""
    words = getattr(args, "plan", [])
    if len(words) == 1 and not re.fullmatch(r"[-\d\s,()]+|\(?\d*[./]\d+[\d\s,)]*", words[0]):
        return str(words[0])
    return getattr(args, "plan_file", None)


def is_chosen(args: argparse.Namespace) -> bool:
    """Whether the arguments say anything of the plan."""
    return bool(_named(args) or args.scheme or getattr(args, "plan", []) or plan_file(args))


def chosen_plan(args: argparse.Namespace, defaults: Mapping[str, Any] | None = None) -> AnyPlan:
    """The plan. `defaults` has values for the scheme's numbers that were not given."""
    named = _named(args)
    if (path := plan_file(args)) is not None:
        if named or args.scheme:
            raise ValueError("a plan file is complete: give no numbers or scheme with it")
        return Plan.load(path)
    schemes, label = _schemes(), args.scheme or "layered"
    scheme = schemes[label]
    for name in named:
        if name not in scheme.numbers + scheme.options:
            owners = " or ".join(s for s, x in schemes.items() if name in x.numbers + x.options)
            raise ValueError(f"{_flag(name)} is for --scheme {owners}, not {label}")
    words = _words(args)
    if defaults and not words:
        named = {name: defaults[name] for name in scheme.numbers if name in defaults} | named
    return scheme.make(**named, **_unnamed(scheme, named, words))


def gives_deadline(args: argparse.Namespace) -> bool:
    """Whether the arguments fix T: by name, as the last of the numbers, or in a plan file."""
    named = _named(args)
    unnamed = set(_schemes()[args.scheme or "layered"].numbers) - set(named)
    return bool(plan_file(args)) or "T" in named or len(_words(args)) >= len(unnamed)


def _words(args: argparse.Namespace) -> list[str]:
    # Commas and brackets are let through, so that "(1, 2, 1, 3, 8)" can be pasted from the paper.
    return re.findall(r"[^\s,()]+", " ".join(getattr(args, "plan", [])))


def _named(args: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in _HELP if (value := getattr(args, name)) is not None}


def _unnamed(scheme: _Scheme, named: Mapping[str, Any], words: list[str]) -> dict[str, Any]:
    """Give the words, in order, to the scheme's numbers that were not named."""
    missing = [name for name in scheme.numbers if name not in named]
    pairs = dict(zip(missing, words, strict=False))
    whole = all(name == "rate" or re.fullmatch(r"-?\d+", word) for name, word in pairs.items())
    if len(words) == len(missing) and whole:
        return {name: word if name == "rate" else int(word) for name, word in pairs.items()}
    given = f"; got {' '.join(words)}" if words else ""
    if not missing:
        raise ValueError(f"all the numbers are already given by name{given}")
    wanted = "a plan file, or " if len(missing) == len(scheme.numbers) else ""
    kind = "a value" if "rate" in missing else "a whole number"
    raise ValueError(f"give {wanted}{kind} for each of {' '.join(missing)}{given}")


def title(plan: AnyPlan) -> str:
    """One line that names the plan."""
    if not isinstance(plan, EndToEndPlan):
        first, second = plan.hops
        code = f"a1={first.a} b1={first.b} a2={second.a} b2={second.b}"
    elif plan.b:
        code = f"a={plan.a} b={plan.b}"
    else:
        code = f"rate={plan.rate} window={plan.window}"
    return f"{plan.scheme} plan for {code} T={plan.T} (fingerprint {plan.fingerprint:08x})"
