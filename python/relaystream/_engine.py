# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the compiled module, or says what to do about it."""

import importlib
import sys
from pathlib import Path
from typing import Any

_NAME = "relaystream_python"


def _advice(error: ImportError) -> str:
    built = sorted(path.name for path in Path(__file__).parent.glob(f"{_NAME}*.so"))
    if "unknown base type" in str(error):
        return (
            "it was built with another pybind11 or compiler than GNU Radio was. Remove PyPI's "
            "pybind11 (pip uninstall pybind11), install the system's (apt-get install "
            "pybind11-dev), and build again with the system's compiler in an empty build folder"
        )
    if not isinstance(error, ModuleNotFoundError):
        return (
            "a library that it was built with is missing or has changed. Install GNU Radio 3.10 "
            "and ISA-L (apt-get install gnuradio libisal2), and build it again"
        )
    if built:
        return (
            f"it was built for another Python ({', '.join(built)}), and this is Python "
            f"{sys.version_info.major}.{sys.version_info.minor}. Build it again with the Python "
            "that has GNU Radio, and run it with that one"
        )
    return "it has not been built. In a checkout, start Python with ./run python"


def _load() -> Any:
    try:
        importlib.import_module("gnuradio.gr")
    except ImportError as error:
        raise ImportError(
            f"gr-relaystream needs GNU Radio 3.10, which {sys.executable} cannot import ({error}). "
            "Use the Python that has GNU Radio, usually /usr/bin/python3; make a virtual "
            "environment from it with: /usr/bin/python3 -m venv --system-site-packages FOLDER"
        ) from error
    try:
        return importlib.import_module(f".{_NAME}", __package__)
    except ImportError as error:
        raise ImportError(f"gr-relaystream cannot load: {_advice(error)}. ({error})") from error


native = _load()
