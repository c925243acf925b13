# SPDX-License-Identifier: GPL-3.0-or-later
"""Fixtures for all tests."""

import os
from pathlib import Path

import pytest
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Reference data under other licences, in a folder beside the checkout."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("no reference data beside the checkout")
    return folder


@pytest.fixture(scope="module")
def platform():
    """GRC's library of blocks."""
    editor = Platform(version=gr.version(), prefs=gr.prefs())
    editor.build_library()
    return editor
