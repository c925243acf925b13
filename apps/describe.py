# SPDX-License-Identifier: GPL-3.0-or-later
"""Write the command's manual pages and its bash completion, from its own parser.

    python apps/describe.py FOLDER

Debian 12's libraries for this fall short: its shtab offers only the first of a list of choices,
and its argparse-manpage drops the titles of groups. Like them, this reads argparse's private
lists, since a parser has no public one.
"""

import argparse
import re
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path
from string import Template

from gnuradio.relaystream import __version__
from gnuradio.relaystream.cli import _parser

Parser = argparse.ArgumentParser


def subcommands(parser: Parser) -> dict[str, Parser]:
    for action in parser._actions:
        if isinstance(action.choices, dict) and action.nargs == argparse.PARSER:
            return action.choices
    return {}


def commands(parser: Parser) -> Iterator[Parser]:
    """The parser and all those below it."""
    yield parser
    for below in subcommands(parser).values():
        yield from commands(below)


def shown(actions: list[argparse.Action]) -> list[argparse.Action]:
    return [action for action in actions if action.help != argparse.SUPPRESS]


def completion(top: Parser) -> str:
    offers: dict[str, list[str]] = {}
    for parser in commands(top):
        actions = shown(parser._actions)
        offers[parser.prog] = [
            str(each) for one in actions if not one.option_strings for each in one.choices or ()
        ]
        offers[f"{parser.prog} -"] = [flag for one in actions for flag in one.option_strings]
        for action in actions:
            for flag in action.option_strings if action.nargs != 0 else ():
                offers[f"{parser.prog} {flag}"] = [str(each) for each in action.choices or ()]
    rows = (f"[{shlex.quote(key)}]={shlex.quote(' '.join(words))}" for key, words in offers.items())
    template = Template(Path(__file__).with_name("completion.bash.in").read_text())
    return template.safe_substitute(OFFERS="\n        ".join(rows))


def roff(text: str) -> str:
    """Plain text in roff, with `code` in bold."""
    for plain, escaped in ("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"):
        text = text.replace(plain, escaped)
    return re.sub(r"(?m)^\.", r"\\&.", re.sub(r"`(.+?)`", r"\\fB\1\\fR", text))


def paragraphs(text: str) -> Iterator[str]:
    """Prose is filled, and indented lines are kept as they are."""
    for part in re.findall(r"(?m)(?:^ .*\n)+|(?:^\S.*\n)+", text + "\n"):
        body = roff(part.rstrip())
        yield f".PP\n.EX\n{body}\n.EE" if part.startswith(" ") else f".PP\n{body}"


def argument(action: argparse.Action, prog: str) -> str:
    words = [", ".join(rf"\fB{roff(flag)}\fR" for flag in action.option_strings)]
    if action.nargs != 0:
        choices = "|".join(map(str, action.choices or ()))
        name = action.metavar or choices or (action.dest.upper() if words[0] else action.dest)
        words.append(rf"\fI{roff(name if isinstance(name, str) else ' '.join(name))}\fR")
    meaning = (action.help or "") % {**vars(action), "prog": prog}
    return f".TP\n{' '.join(filter(None, words))}\n{roff(meaning)}".rstrip()


def page_name(parser: Parser) -> str:
    return parser.prog.replace(" ", "-")


def link(parser: Parser) -> str:
    return rf"\fB{roff(page_name(parser))}\fR(1)"


def page(parser: Parser, above: list[Parser]) -> Iterator[str]:
    """The lines of one command's page. `above` holds the commands that lead to it."""
    summary, _, rest = description(parser, above).partition("\n")
    yield f'.TH {roff(page_name(parser).upper())} 1 "" "gr\\-relaystream {__version__}"'
    yield ".nh\n.ad l"
    yield f".SH NAME\n{roff(page_name(parser))} \\- {roff(summary.rstrip('.'))}"
    yield ".SH SYNOPSIS"
    for form in parser.format_usage().split(parser.prog)[1:]:
        yield f'.SY "{roff(parser.prog)}"\n{roff(" ".join(form.split()))}\n.YS'
    if rest.strip():
        yield ".SH DESCRIPTION"
        yield from paragraphs(rest)
    if subcommands(parser):
        yield ".SH COMMANDS"
    for below in subcommands(parser).values():
        yield f".TP\n{link(below)}"
        yield from map(roff, (below.description or "").splitlines()[:1])
    yield ".SH OPTIONS"
    for group in parser._action_groups:
        actions = [each for each in shown(group._group_actions) if each.nargs != argparse.PARSER]
        if actions and group not in (parser._positionals, parser._optionals):
            yield f".SS {roff(group.title[0].upper() + group.title[1:])}"
        yield from paragraphs(group.description or "")
        yield from (argument(action, parser.prog) for action in actions)
    if parser.epilog:
        yield ".SH NOTES"
        yield from paragraphs(parser.epilog)
    yield ".SH SEE ALSO"
    yield ", ".join(map(link, above)) or roff(
        "The manual is in /usr/share/doc/gr-relaystream, and starts at README.md."
    )


def description(parser: Parser, above: list[Parser]) -> str:
    """A command without a description, such as a role of `node`, has that of the one above."""
    return parser.description or description(above[-1], above[:-1])


def write_pages(parser: Parser, above: list[Parser], folder: Path) -> None:
    (folder / f"{page_name(parser)}.1").write_text("\n".join(page(parser, above)) + "\n", "utf-8")
    for below in subcommands(parser).values():
        write_pages(below, [*above, parser], folder)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    top = _parser()
    write_pages(top, [], folder)
    (folder / top.prog).write_text(completion(top), "utf-8")
