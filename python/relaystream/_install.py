# SPDX-License-Identifier: GPL-3.0-or-later
"""How this copy was installed, so that advice fits it."""

import sys
from pathlib import Path

from .resources import BLOCKS

# Only the Debian package links its files there. CMake can install under /usr too.
FROM_APT = BLOCKS.resolve().parent == Path("/usr/share/gr-relaystream")


def command_to_add(module: str) -> str:
    """The command that installs a library for this Python."""
    name = module.partition(".")[0]
    if sys.prefix == "/usr" and Path("/etc/debian_version").exists():
        return f"sudo apt install python3-{name.lower()}"  # pip refuses to change Debian's Python
    import numpy

    # Naming the NumPy in use keeps pip from bringing one that breaks GNU Radio.
    return f"pip install {name} numpy=={numpy.__version__}"
