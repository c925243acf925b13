# SPDX-License-Identifier: GPL-3.0-or-later
"""Make GNU Radio Companion find the blocks of a pip install.

GRC does not look inside a virtual environment. This links the package into your own Python
packages, where GRC's Python finds it, and adds its blocks to local_blocks_path in your GNU Radio
config.conf. If the environment is removed, GRC passes over both. The Debian package needs
neither, so there this only removes what an earlier pip install left.
"""

import argparse
import os
import re
import site
from pathlib import Path

from gnuradio import gr

from .._install import FROM_APT
from ..resources import BLOCKS

_SECTION, _OPTION = "grc", "local_blocks_path"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--undo", action="store_true", help="remove the link and the setting")


def _config_file() -> Path:
    folder = gr.paths.userconf() if hasattr(gr, "paths") else gr.userconf_path()
    return Path(folder, "config.conf")


def _is_ours(folder: str | Path) -> bool:
    return Path(folder).parts[-3:] == ("gnuradio", "relaystream", "grc")


def _with_blocks(config: str, blocks: Path | None) -> str:
    """The text of config.conf with `blocks` as our only folder, and all its other lines kept.

    GNU Radio's own prefs.save() would drop the comments, and copy in every system-wide setting.
    """
    lines = config.splitlines()
    section, header, at = "", None, None
    value, comment = gr.prefs().get_string(_SECTION, _OPTION, ""), ""  # the system's, if any
    for index, line in enumerate(lines):
        if found := re.match(r"\s*\[(.*?)\]", line):
            section = found[1].strip().lower()
            header = index if section == _SECTION else header
        elif section == _SECTION and (found := re.match(rf"\s*{_OPTION}\s*=(.*?)(\s*#.*)?$", line)):
            at, value, comment = index, found[1].strip(), found[2] or ""
    before = [folder for folder in value.split(os.pathsep) if folder]
    after = [folder for folder in before if not _is_ours(folder)]
    if blocks:
        after.append(str(blocks))
    if after == before:
        return config
    setting = [f"{_OPTION} = {os.pathsep.join(after)}{comment}"] if after else []
    if at is not None:
        lines[at : at + 1] = setting
    elif header is not None:
        lines[header + 1 : header + 1] = setting
    else:
        lines += [f"[{_SECTION}]", *setting]
    return "".join(f"{line}\n" for line in lines)


def _remove_block_links() -> None:
    """Release 1.0 linked each block into GRC's folder of hier blocks, where it would load twice."""
    folders = [os.path.expanduser("~/.grc_gnuradio"), os.environ.get("GRC_HIER_PATH")]
    if hasattr(gr, "paths"):
        folders.append(gr.paths.persistent())
    for folder in filter(None, folders):
        for link in Path(folder).glob("*.yml"):
            if link.is_symlink() and _is_ours(link.readlink().parent):
                link.unlink()


def run(args: argparse.Namespace) -> int:
    package, undo = BLOCKS.parent, args.undo or FROM_APT
    link = Path(site.getusersitepackages(), "gnuradio", "relaystream")
    if link.exists() and not link.is_symlink() and link != package:
        raise ValueError(f"{link} is in the way, and is not a link; move it and try again")
    # They are the same after pip install --user, and when this runs through the link.
    if link.is_symlink() and (undo or link != package):
        link.unlink()
    if not undo and link != package:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(package)
    _remove_block_links()

    config = _config_file()
    old = config.read_text("utf-8", "surrogateescape") if config.exists() else ""
    new = _with_blocks(old, None if undo else link / BLOCKS.name)
    if new != old:
        config.parent.mkdir(parents=True, exist_ok=True)
        config.write_text(new, "utf-8", "surrogateescape")
    if FROM_APT:
        print("GRC finds the blocks of the Debian package with no setting.")
    elif undo:
        print(f"GRC no longer finds the blocks through {link} and {config}.")
    else:
        print(f"Linked {link}, and added its blocks to {config}.")
        print("Restart GRC, and look under Relay Stream.")
    return 0
