# SPDX-License-Identifier: GPL-3.0-or-later
"""Make GNU Radio Companion find the blocks of a pip install.

GRC does not look inside a virtual environment. This makes links in your home folder: to
the block definitions, and to this package, which GRC's own Python imports to check a plan.
"""

import argparse
import site
from pathlib import Path

from ..resources import BLOCKS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--undo", action="store_true", help="remove the links")


def _links() -> dict[Path, Path]:
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    folder = Path(Config(version=gr.version()).hier_block_lib_dir)
    # A link for each file, since GRC does not follow links to folders.
    links = {folder / block.name: block for block in sorted(BLOCKS.glob("*.yml"))}
    links[Path(site.getusersitepackages(), "gnuradio", "relaystream")] = BLOCKS.parent
    return links


def run(args: argparse.Namespace) -> int:
    links = _links()
    for link in links:
        if link.exists() and not link.is_symlink() and link != links[link]:
            raise ValueError(f"{link} is in the way, and is not a link; move it and try again")
    for link, target in links.items():
        if link == target:  # installed with pip install --user
            continue
        link.unlink(missing_ok=True)
        if not args.undo:
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(target)
    folders = " and ".join(sorted({str(link.parent) for link in links}))
    if args.undo:
        print(f"Removed the links from {folders}.")
    else:
        print(f"Made links in {folders}. Restart GRC, and look under Relay Stream.")
    return 0
