# SPDX-License-Identifier: GPL-3.0-or-later
"""Plan files: versioned JSON, described in docs/reference/plan-files.md."""

from __future__ import annotations

import difflib
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..text import read_text
from . import AnyPlan
from .checks import MAX_SYMBOLS, MAX_T, brief, integer, sequence
from .end_to_end_plan import EndToEndPlan
from .plan import Hop, Layer, Plan

FORMAT = "relaystream-plan"
# Version 2 is for end-to-end plans. The others are still written as version 1.
VERSION = 2
MAX_BYTES = 4 * 2**20

# A string, to be left alone, or the blanks that web pages and word processors put between tokens.
_STRING_OR_BLANK = re.compile(r'("(?:[^"\\\n]|\\.)*"?)|[\u00a0\u2000-\u200b\u202f\u3000]')
_TERMS = re.compile(r"\[(?:\s*\[\d+, \d+, \d+\],?)+\s*\]")
_FLAT_LIST = re.compile(r"\[\n[\d\s,]*\]")


_END_TO_END_FIELDS = ("scheme", "T", "k", "a", "b", "patch_window", "parities")


def to_dict(plan: AnyPlan) -> dict[str, Any]:
    """Return the JSON object of a plan file."""
    if isinstance(plan, EndToEndPlan):
        fields = {name: getattr(plan, name) for name in _END_TO_END_FIELDS}
        return {"format": FORMAT, "version": 2, **fields}
    return {
        "format": FORMAT,
        "version": 1,
        "scheme": plan.scheme,
        "T": plan.T,
        "hops": [
            {
                "a": hop.a,
                "b": hop.b,
                "layers": [
                    {"symbols": layer.symbols, "parity": layer.parity, "placement": layer.placement}
                    for layer in hop.layers
                ],
            }
            for hop in plan.hops
        ],
        "delay_profile": plan.delay_profile,
    }


def format_json(value: object) -> str:
    """Indent JSON, but keep each list of numbers on one line so that a matrix looks like one."""
    text = json.dumps(value, indent=2)
    text = _FLAT_LIST.sub(lambda match: json.dumps(json.loads(match.group())), text)
    # A parity's terms share a line, or the largest plans would exceed the limit on a file.
    before, key, terms = text.partition('"parities": ')
    return before + key + _TERMS.sub(lambda match: json.dumps(json.loads(match.group())), terms)


def save(plan: AnyPlan, path: str | os.PathLike[str]) -> None:
    """Write a plan file."""
    Path(path).write_text(format_json(to_dict(plan)) + "\n", encoding="ascii")


def load(path: str | os.PathLike[str]) -> AnyPlan:
    """Read a plan file."""
    if not os.fspath(path):
        raise ValueError("the path of the plan file is empty")
    text = read_text(path, MAX_BYTES)
    with _inside(f"{os.fspath(path)}: "):
        return parse(text)


def parse(text: str) -> AnyPlan:
    """Return the plan in the text of a plan file, or raise ValueError."""
    top = _json(text)
    if not isinstance(top, dict) or top.get("format") != FORMAT:
        raise ValueError(
            f'not a plan file, which is a JSON object with "format": "{FORMAT}"; '
            "'relaystream design --save' writes one"
        )
    # The version comes before all else, since a later one may have other fields.
    if "version" in top and integer("version", top["version"], 1) > VERSION:
        raise ValueError(
            f"version must be at most {VERSION}, not {brief(top['version'])}: "
            "the file needs a newer gr-relaystream"
        )
    if top.get("version") == 2:
        if "hops" in top:
            raise ValueError("version must be 1, not 2, in a plan that has hops")
        required = ("format", "version", "T", "k", "patch_window", "parities")
        _check_fields("", top, required, ("scheme", "a", "b"))
        return EndToEndPlan(**{name: top[name] for name in _END_TO_END_FIELDS if name in top})
    _check_fields("", top, ("format", "version", "T", "hops", "delay_profile"), ("scheme",))
    T = integer("T", top["T"], 2, MAX_T)
    hops = sequence("hops", top["hops"], 2)
    if len(hops) != 2:
        raise ValueError(f"hops must have 2 entries, not {len(hops)}")
    for u, hop in enumerate(hops):
        _check_fields(f"hops[{u}]", hop, ("a", "b", "layers"), ("window",))
    b1, b2 = (integer(f"hops[{u}].b", hop["b"], 1, MAX_T) for u, hop in enumerate(hops))
    if b1 + b2 > T:
        raise ValueError(f"T must be at least hops[0].b + hops[1].b = {b1 + b2}, not {T}")
    return Plan(
        T,
        (_hop("hops[0]", hops[0], T - b2 + 1), _hop("hops[1]", hops[1], T - b1 + 1)),
        top["delay_profile"],
        top.get("scheme", "custom"),
    )


def _hop(name: str, fields: dict[str, Any], window: int) -> Hop:
    layers = []
    for i, layer in enumerate(sequence(f"{name}.layers", fields["layers"], MAX_SYMBOLS)):
        _check_fields(f"{name}.layers[{i}]", layer, ("symbols", "parity", "placement"))
        with _inside(f"{name}.layers[{i}]."):
            layers.append(Layer(layer["symbols"], layer["parity"], layer["placement"]))
        if sum(each.k for each in layers) > MAX_SYMBOLS:
            raise ValueError(f"{name}.layers must carry at most {MAX_SYMBOLS} symbols")
    with _inside(f"{name}."):
        return Hop(fields["a"], fields["b"], fields.get("window", window), tuple(layers))


@contextmanager
def _inside(prefix: str) -> Iterator[None]:
    """Turn the field that an error starts with into its full path."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{prefix}{error}") from None


def _check_fields(
    name: str, value: object, required: tuple[str, ...], optional: tuple[str, ...] = ()
) -> None:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be an object with {', '.join(required)}, not {brief(value)}")
    known = (*required, *optional, "comment")
    for key in value:
        if key not in known:
            lower = {each.lower(): each for each in known}
            close = difflib.get_close_matches(key[:64].lower(), lower, n=1)
            hint = f"did you mean {lower[close[0]]!r}?" if close else f"use {', '.join(known)}"
            raise ValueError(f"{name or 'the plan'} has an unknown field {brief(key)}; {hint}")
    for key in required:
        if key not in value:
            raise ValueError(f"{name}{'.' if name else ''}{key} is missing")


def _json(text: str) -> object:
    if not text.strip():
        raise ValueError("the file is empty")
    if not text.isascii():
        text = _STRING_OR_BLANK.sub(lambda match: match.group(1) or " ", text)
    try:
        return json.loads(text, object_pairs_hook=_unique, parse_int=_short_int)
    except RecursionError:
        raise ValueError("not a plan file: its brackets are nested too deeply") from None
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}"
        ) from None


def _cause(error: json.JSONDecodeError) -> str:
    """Explain the slips of hand editing, and name the last field before the fault."""
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after:
        cause = "the file ends too early"
    elif after[0] in "'\u2018\u2019\u201c\u201d\u201e":
        cause = 'use straight double quotes (")'
    elif after.startswith("```"):
        cause = "remove the Markdown fence (```) around the plan"
    elif "escape" in error.msg:
        # In Shift JIS and Big5, the second byte of a character can be a backslash.
        cause = "write a backslash as two; if you see none, save the file as UTF-8"
    elif after.startswith(("//", "/*", "#")):
        cause = 'JSON has no comments; use a "comment" field'
    elif re.match(r",\s*[]}]", before[-1:] + after[:200]) or re.match(r",\s*[]}]", after[:200]):
        cause = "remove the comma before the closing bracket"
    elif before.endswith("0") and after[0] in "xX0123456789":
        cause = "write numbers in decimal, with no leading zero"
    else:
        cause = error.msg.removesuffix(" at")
    fields = re.findall(r'"(\w{1,20})"\s*:', before[-100_000:])
    return f'{cause} (after the field "{fields[-1]}")' if fields else cause


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the field {brief(key)} is given twice in one object")
        fields[key] = value
    return fields


def _short_int(digits: str) -> int:
    # Converting a huge number takes quadratic time, and its first digits are as far out of range.
    return int(digits[:30])
