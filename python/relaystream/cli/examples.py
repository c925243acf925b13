# SPDX-License-Identifier: GPL-3.0-or-later
"""Copy the examples, the lab handouts and the manual into a folder.

They go to FOLDER/examples and FOLDER/docs, and the handouts' commands run from FOLDER. A file that
is already there is kept as it is.
"""

import argparse
import os
import re
from collections.abc import Iterator
from pathlib import Path

from .._install import FROM_APT
from ..resources import EXAMPLES, MANUAL

_LEFT_OUT = {"__pycache__", "figures", "received.bin"}
_FOR_INSTRUCTORS = re.compile(rb"^## For instructors\n.*?(?=^## |\Z)", re.MULTILINE | re.DOTALL)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="made if it does not exist")
    parser.add_argument(
        "--students", action="store_true", help="leave out the labs' answers and model solution"
    )


def _is_answer(path: Path) -> bool:
    return path.parent.name == "labs" and path.name.startswith("answers")


def _files() -> Iterator[Path]:
    for top in EXAMPLES, MANUAL:
        for path in sorted(top.rglob("*")):
            generated = path.suffix == ".py" and path.with_suffix(".grc").exists()
            if (
                path.is_file()
                and not generated
                and _LEFT_OUT.isdisjoint(path.relative_to(top).parts)
            ):
                yield path


def _content(path: Path, students: bool) -> bytes:
    """The file, with its commands as they are typed outside a checkout."""
    content = path.read_bytes()
    if path.suffix not in (".md", ".py") or path.name == "install.md":
        return content
    if students and path.suffix == ".md":
        content = _FOR_INSTRUCTORS.sub(b"", content)
    content = re.sub(rb"\./run (?=grcc|gnuradio-companion|relaystream)", b"", content)
    content = re.sub(rb"\./run (?=demo)", b"relaystream ", content)
    return re.sub(rb"\./run python (?=examples/|build/|docs/labs/)", b"python3 ", content)


def run(args: argparse.Namespace) -> int:
    if args.students and (answers := sorted(filter(_is_answer, args.folder.glob("docs/labs/*")))):
        raise ValueError(f"{answers[0]} holds answers; give another folder for the students' copy")
    copied = 0
    for source in _files():
        if args.students and _is_answer(source):
            continue
        target = args.folder / source.relative_to(EXAMPLES.parent)
        content = _content(source, args.students)
        if not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as file:
                file.write(content)
            copied += 1
        elif not target.is_file() or target.read_bytes() != content:
            print(f"Kept your {target}, which differs.")
    print(f"Copied {copied} files. The labs start at {args.folder / 'docs/labs/README.md'}.")
    if not FROM_APT:
        print("After a pip install, GRC and grcc need `relaystream link-grc` once.")
    return 0
