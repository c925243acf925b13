# SPDX-License-Identifier: GPL-3.0-or-later
"""How a command is told its plan: a scheme's numbers, the same by name, or a plan file.

A command calls `add_options` on its parser, and `chosen_plan` on what that parsed. One that
compares plans calls `chosen_schemes` instead, and then `make_plan` for each.
"""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from ..codes import (
    END_TO_END_SCHEMES,
    SCHEMES,
    AnyPlan,
    EndToEndPlan,
    Plan,
    design,
    design_end_to_end,
    design_sliding,
)


class _Scheme(NamedTuple):
    make: Callable[..., AnyPlan]
    numbers: tuple[str, ...]  # required, in the order in which they are given without names
    options: tuple[str, ...]

    def takes(self, name: str) -> bool:
        return name in self.numbers + self.options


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


_SCHEMES = {
    **{s: _Scheme(partial(design, scheme=s), (*DEFAULT_CODE,), ("max_symbols",)) for s in SCHEMES},
    "end-to-end": _Scheme(design_end_to_end, ("a", "b", "T"), ("patch_window", "max_symbols")),
    "sliding": _Scheme(design_sliding, ("rate", "T"), ("window", "patch_window")),
}


def flag(name: str) -> str:
    """An option as it is typed."""
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def add_options(
    parser: argparse.ArgumentParser, positional: bool = True, several: bool = False
) -> None:
    """Add the plan's options.

    Args:
        parser: the command's.
        positional: False if the command has other positional arguments.
        several: whether the command compares plans, and so takes --plan and --scheme repeatedly.
    """
    group = parser.add_argument_group("the plan")
    if positional:
        group.add_argument(
            "words",
            nargs="*",
            metavar="PLAN",
            help="five numbers, a1 b1 a2 b2 T; for --scheme end-to-end, a b T; "
            "for --scheme sliding, RATE T; or a plan file",
        )
    else:
        parser.set_defaults(words=[])
    repeat = "; may be repeated" * several
    default = "uncoded, and the schemes that the other options describe" if several else "layered"
    group.add_argument(
        "--plan", action="append", default=[], metavar="FILE", help=f"a plan file{repeat}"
    )
    group.add_argument(
        "--scheme",
        action="append" if several else "store",
        choices=[*_SCHEMES, *["uncoded"] * several],
        help=f"the construction{repeat} (default: {default})",
    )
    for name, text in _HELP.items():
        flags = (flag(name), "--T") if name == "T" else (flag(name),)
        kind, metavar = (str, "K/N") if name == "rate" else (int, "N")
        group.add_argument(*flags, type=kind, metavar=metavar, help=text)


def plan_files(args: argparse.Namespace) -> list[str]:
    """The plan files that the arguments name."""
    return [*args.words * _names_a_file(args.words), *args.plan]


def given_options(args: argparse.Namespace) -> list[str]:
    """The plan's options that the arguments use, as the user knows them."""
    used = [*_named(args), *(name for name in ("scheme", "plan") if getattr(args, name))]
    return [*["PLAN"] * bool(args.words), *map(flag, used)]


def chosen_plan(args: argparse.Namespace, defaults: Mapping[str, Any] | None = None) -> AnyPlan:
    """The plan. `defaults` has values for the scheme's numbers that were not given."""
    named, words = _named(args), _words(args)
    if files := plan_files(args):
        if named or words or args.scheme:
            raise ValueError("a plan file is complete: give no numbers or scheme with it")
        return Plan.load(files[-1])
    label = args.scheme or "layered"
    _check_owners(named, [label])
    unnamed = _unnamed(_SCHEMES[label], named, words) if words or not defaults else {}
    return make_plan(label, {**(defaults or {}), **named, **unnamed})


def chosen_schemes(args: argparse.Namespace, wanted: bool) -> tuple[list[str], dict[str, Any]]:
    """The schemes to compare, "uncoded" included, and the values to make their plans from.

    Args:
        args: from a parser that takes several plans.
        wanted: whether to design plans even if no option describes one.
    """
    values, schemes = _named(args), args.scheme or []
    if words := _words(args):
        coded = {*schemes} - {"uncoded"}
        values |= _unnamed(_SCHEMES[coded.pop() if len(coded) == 1 else "layered"], values, words)
    if not schemes:
        own = values.keys() - {"T", "patch_window", "max_symbols"}
        schemes = [label for label, each in _SCHEMES.items() if any(map(each.takes, own))]
        schemes = [*(schemes or (SCHEMES if wanted or "T" in values else ())), "uncoded"]
    only_uncoded = {*schemes} == {"uncoded"}
    _check_owners(values.keys() - (DEFAULT_CODE if only_uncoded else ()), schemes)
    values = {**DEFAULT_CODE, "a": 1, **values}
    for label in {*END_TO_END_SCHEMES} & {*schemes}:
        _check_complete(label, values)
    return list(dict.fromkeys(schemes)), values


def make_plan(label: str, values: Mapping[str, Any]) -> AnyPlan:
    """The plan of a scheme, from those of the values that it takes."""
    _check_complete(label, values)
    scheme = _SCHEMES[label]
    return scheme.make(**{name: value for name, value in values.items() if scheme.takes(name)})


def gives_deadline(args: argparse.Namespace) -> bool:
    """Whether the arguments fix T: by name, as the last of the numbers, or in a plan file."""
    named = _named(args)
    unnamed = set(_SCHEMES[args.scheme or "layered"].numbers) - set(named)
    return bool(plan_files(args)) or "T" in named or len(_words(args)) >= len(unnamed)


def _check_owners(names: Iterable[str], labels: list[str]) -> None:
    for name in sorted(names):
        owners = [label for label, scheme in _SCHEMES.items() if scheme.takes(name)]
        if not {*owners} & {*labels}:
            raise ValueError(
                f"{flag(name)} is for --scheme {' or '.join(owners)}, not {' or '.join(labels)}"
            )


def _check_complete(label: str, values: Mapping[str, Any]) -> None:
    if missing := [flag(name) for name in _SCHEMES[label].numbers if name not in values]:
        raise ValueError(f"the {label} scheme needs {' and '.join(missing)}")


def _names_a_file(words: list[str]) -> bool:
    return len(words) == 1 and not re.fullmatch(r"[-\d\s,()]+|\(?\d*[./]\d+[\d\s,)]*", words[0])


def _words(args: argparse.Namespace) -> list[str]:
    if _names_a_file(args.words):
        return []
    # Commas and brackets are let through, so that "(1, 2, 1, 3, 8)" can be pasted from the paper.
    return re.findall(r"[^\s,()]+", " ".join(args.words))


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
