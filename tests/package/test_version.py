# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything gives the version that CMakeLists.txt states."""

import re
import subprocess
from pathlib import Path

import pytest
from gnuradio import relaystream as rs

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def version():
    """The version as the wheel's build finds it."""
    pattern = re.search(r"^regex = '(.*)'", (ROOT / "pyproject.toml").read_text(), re.MULTILINE)[1]
    return re.search(pattern, (ROOT / "CMakeLists.txt").read_text())["value"]


def test_python_has_it_from_the_compiled_code(version):
    assert rs.__version__ == version


def test_the_command_prints_it(version):
    printed = subprocess.check_output(["relaystream", "--version"], text=True)
    assert printed == f"relaystream {version}\n"
