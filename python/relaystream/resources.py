# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the package's own files are, in a checkout and in every kind of install."""

from pathlib import Path

BLOCKS = Path(__file__).parent / "grc"
EXAMPLES = Path(__file__).parent / "examples"
MANUAL = Path(__file__).parent / "docs"
