# SPDX-License-Identifier: GPL-3.0-or-later
"""What the public C++ headers declare, as far as a compiled program depends on it.

The headers are read as text, so that the listing is the same with every compiler and processor.
"""

import re
from collections.abc import Iterator
from pathlib import Path

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/|^#[^\n]*|::|[\w.]+|\S', re.S | re.M)
_IGNORED = {"RELAYSTREAM_API", "explicit"}
_TYPE_WORDS = {"bool", "char", "short", "int", "long", "float", "double", "unsigned"}
Tokens = list[str]


def _text(tokens: Tokens) -> str:
    return re.sub(r" (?=[^\w\"])|(?<=[^\w,&*>)]) ", "", " ".join(tokens))


def _closing(tokens: Tokens, start: int) -> int:
    opening, depth = tokens[start], 0
    closing = {"(": ")", "{": "}", "<": ">"}[opening]
    for at in range(start, len(tokens)):
        depth += (tokens[at] == opening) - (tokens[at] == closing)
        if depth == 0:
            return at
    raise ValueError(f"{opening} is not closed in: {_text(tokens)}")


def _declarations(tokens: Tokens) -> Iterator[tuple[Tokens, Tokens | None]]:
    """Each declaration in a scope, and what stands between its braces."""
    start = at = 0
    while at < len(tokens):
        head = tokens[start:at]
        if tokens[at] == "(":
            at = _closing(tokens, at)
        elif tokens[at] == "{":
            end = _closing(tokens, at)
            yield head, tokens[at + 1 : end]
            at, start = end, end + 1
        elif tokens[at] == ";" or head in (["public"], ["protected"], ["private"]):
            if head and tokens[at] == ";":
                yield head, None
            start = at + 1
        at += 1


def _before(tokens: Tokens, mark: str) -> Tokens:
    return tokens[: tokens.index(mark)] if mark in tokens else tokens


def _parameters(tokens: Tokens) -> list[tuple[str, str]]:
    """The type and the default of each. A parameter's name is nothing to a C++ caller."""
    found, start, at = [], 0, 0
    while tokens and at <= len(tokens):
        if at == len(tokens) or tokens[at] == ",":
            kind = _before(tokens[start:at], "=")
            default = tokens[start + len(kind) + 1 : at]
            named = kind[-1].isidentifier() and kind[-1] not in _TYPE_WORDS
            if named and kind[-2:-1] not in ([], ["::"], ["const"]):
                kind = kind[:-1]
            found.append((_text(kind), _text(default)))
            start = at + 1
        elif tokens[at] in ("(", "{") or (tokens[at] == "<" and "=" not in tokens[start:at]):
            at = _closing(tokens, at)
        at += 1
    return found


def _opening(head: Tokens) -> int | None:
    """Where a function's parameters begin; None if this declares no function."""
    at = 0
    while at < len(head) and head[at] != "(":
        if head[at] == "operator":
            return head.index("(", at + 2)
        if head[at] == "=":
            return None
        at = _closing(head, at) + 1 if head[at] == "<" else at + 1
    return at if at < len(head) else None


def _scope(tokens: Tokens, scope: str, listing: dict[str, list]) -> list[str]:
    """List a scope's contents, and return its layout: the data and virtual functions, in order."""
    layout = []
    for head, body in _declarations(tokens):
        opening = _opening(head)
        if head[0] == "namespace":
            _scope(body or [], scope, listing)
        elif head[0] == "enum":
            for number, item in enumerate(filter(None, _text(body or []).split(","))):
                listing.setdefault(f"binary {scope}{_text(head)}: {item.strip()}", [number])
        elif head[0] in ("class", "struct") and body is not None:
            members = _scope(body, f"{scope}{head[1]}::", listing)
            listing[f"binary {scope}{head[1]}"] = [_text(head[2:]), *members]
        elif head[0] == "using" and "=" in head:
            listing[f"binary {scope}{head[1]}"] = [_text(head[3:])]
        elif opening is not None:
            end = _closing(head, opening)
            parameters = _parameters(head[opening + 1 : end])
            name, result = head[opening - 1], _text(head[: opening - 1])
            types = ", ".join(kind for kind, _ in parameters)
            call = f"{name}({types}){' const' * ('const' in head[end:])}"
            if "virtual" in head:
                layout.append(f"{result} {call}")
            elif body is None and "=" not in head[end:]:  # it is a symbol of the library
                listing[f"binary {scope}{call}"] = [result]
            if any(default for _, default in parameters):
                overloads = listing.setdefault(f"defaults {scope}{name}", [])
                overloads.append([default for _, default in parameters])
        elif scope and not {"static", "friend", "class", "struct", "using"} & set(head):
            layout.append(_text(_before(head, "=")))
    return layout


def list_headers(folder: Path) -> dict[str, list]:
    """The binary interface and the default arguments of the headers under a folder."""
    listing: dict[str, list] = {}
    for header in sorted(folder.rglob("*.h")):
        tokens = _TOKEN.findall(header.read_text())
        code = [each for each in tokens if not each.startswith(("//", "/*", "#"))]
        _scope([each for each in code if each not in _IGNORED], "", listing)
    return listing
