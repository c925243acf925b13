# SPDX-License-Identifier: GPL-3.0-or-later
"""Plan files: versioned JSON, described in docs/reference/plan-files.md."""

from __future__ import annotations

import difflib
import hashlib
import json
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from ..textio.files import read_text
from .checks import brief, integer

if TYPE_CHECKING:
    from . import AnyPlan

FORMAT = "relaystream-plan"
MAX_BYTES = 4 * 2**20

# A string, to be left alone, or the blanks that web pages and word processors put between tokens.
_STRING_OR_BLANK = re.compile(r'("(?:[^"\\\n]|\\.)*"?)|[\u00a0\u2000-\u200b\u202f\u3000]')
_TERMS = re.compile(r"\[(?:\s*\[\d+, \d+, \d+\],?)+\s*\]")
_FLAT_LIST = re.compile(r"\[\n[\d\s,]*\]")


class StoredPlan(ABC):
    """Gives a plan `save` and `load`. Each family's plans have a file version of their own."""

    _version: ClassVar[int]

    @abstractmethod
    def _to_fields(self) -> dict[str, Any]:
        """The fields of the plan's file, after its format and version."""

    @staticmethod
    @abstractmethod
    def _from_fields(top: dict[str, Any]) -> AnyPlan:
        """The plan in a file's JSON object."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as a JSON plan file."""
        save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> AnyPlan:
        """Read a plan file of either family. A ValueError names the file and the field at fault."""
        return load(path)


def fingerprint_of(contents: object) -> int:
    """The first 32 bits of the SHA-256 of compact JSON."""
    text = json.dumps(contents, separators=(",", ":"))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big")


def to_dict(plan: StoredPlan) -> dict[str, Any]:
    """Return the JSON object of a plan file."""
    return {"format": FORMAT, "version": plan._version, **plan._to_fields()}


def format_json(value: object) -> str:
    """Indent JSON, but keep each list of numbers on one line so that a matrix looks like one."""
    text = json.dumps(value, indent=2)
    text = _FLAT_LIST.sub(lambda match: json.dumps(json.loads(match.group())), text)
    # A parity's terms share a line, or the largest plans would exceed the limit on a file.
    before, key, terms = text.partition('"parities": ')
    return before + key + _TERMS.sub(lambda match: json.dumps(json.loads(match.group())), terms)


def save(plan: StoredPlan, path: str | os.PathLike[str]) -> None:
    """Write a plan file."""
    Path(path).write_text(format_json(to_dict(plan)) + "\n", encoding="ascii")


def load(path: str | os.PathLike[str]) -> AnyPlan:
    """Read a plan file."""
    if not os.fspath(path):
        raise ValueError("the path of the plan file is empty")
    text = read_text(path, MAX_BYTES)
    with inside(f"{os.fspath(path)}: "):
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
    if "version" not in top:
        raise ValueError("version is missing")
    families = {family._version: family for family in StoredPlan.__subclasses__()}
    version = integer("version", top["version"], 1)
    if version not in families:
        raise ValueError(
            f"version must be at most {max(families)}, not {brief(top['version'])}: "
            "the file needs a newer gr-relaystream"
        )
    return families[version]._from_fields(top)


@contextmanager
def inside(prefix: str) -> Iterator[None]:
    """Turn the field that an error starts with into its full path."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{prefix}{error}") from None


def check_fields(
    name: str, value: object, required: tuple[str, ...], optional: tuple[str, ...] = ()
) -> None:
    """Refuse a JSON object that lacks a field, or has an unknown one."""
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
