# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual pages and the completion hold every command and flag that --help shows."""

import contextlib
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio.relaystream import cli

ROOT = Path(__file__).resolve().parents[2]


def helps(parser, *words):
    """The words of each command, with its help."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, pytest.raises(SystemExit):
        parser.parse_args([*words, "--help"])
    text = printed.getvalue()
    yield ("relaystream", *words), text
    if not words:
        below = re.findall(r"^    (\S+)", text.partition("  COMMAND\n")[2], re.MULTILINE)
    else:
        below = ",".join(re.findall(r"\{(\S+)\} \.\.\.", text)).replace(",", " ").split()
    for word in below:
        yield from helps(parser, *words, word)


def options(text):
    """Each flag in a help, with what stands for its value."""
    for entry in re.findall(r"^  (-\S.*?)(?:  |$)", text, re.MULTILINE):
        value = entry.rpartition(", ")[2].partition(" ")[2]
        yield from ((form.split()[0], value) for form in entry.split(", "))


@pytest.fixture(scope="module")
def commands():
    found = dict(helps(cli._parser()))
    assert {("relaystream", "link-grc"), ("relaystream", "node", "relay")} <= set(found)
    return found


@pytest.fixture(scope="module")
def described(tmp_path_factory):
    folder = tmp_path_factory.mktemp("described")
    subprocess.run([sys.executable, ROOT / "apps/describe.py", folder], check=True)
    return folder


def test_each_command_has_a_page_with_its_flags(commands, described):
    for words, text in commands.items():
        name = "-".join(words)
        groff = ["groff", "-man", "-Tutf8", "-P-cbou", "-ww", "-rLL=500n", described / f"{name}.1"]
        page = subprocess.run(groff, capture_output=True, text=True, check=True)
        assert not page.stderr
        entries = re.sub(r"(?m)^ +", "  ", page.stdout.partition("\nOPTIONS\n")[2])
        listed = set(re.findall(r"(?m)(?:^  |, )(-[\w-]+)", entries))
        assert {flag for flag, _ in options(text)} <= listed
        assert len(words) == 1 or name in (
            (described / f"{'-'.join(words[:-1])}.1").read_text().replace("\\", "")
        )


def test_bash_completes_each_command_flag_and_choice(commands, described):
    wanted = {}
    for words, text in commands.items():
        if below := {each[-1] for each in commands if each[:-1] == words}:
            wanted[(*words, "")] = below
        wanted[(*words, "-")] = {flag for flag, _ in options(text)}
        for flag, value in options(text):
            if value.startswith("{"):
                wanted[(*words, flag, "")] = set(value.strip("{}").split(","))
            elif value == "FILE":
                wanted[(*words, flag, "")] = set()  # so that bash offers files
    script = [f". {shlex.quote(str(described / 'relaystream'))}"]
    for line in wanted:
        script.append(f"COMP_WORDS=({shlex.join(line)}) COMP_CWORD={len(line) - 1}")
        script.append(f"_relaystream relaystream {shlex.join([line[-1], line[-2]])}")
        script.append('echo "${COMPREPLY[*]}"')
    printed = subprocess.check_output(["bash", "-u"], input="\n".join(script), text=True)
    offered = [set(each.split()) for each in printed.splitlines()]
    assert dict(zip(wanted, offered, strict=True)) == wanted
