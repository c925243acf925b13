# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the compiled module, or says what to do about it."""

import ast
import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from ._install import FROM_APT

__all__ = ["native"]

_NAME = "relaystream_python"


def _advice(error: ImportError) -> str:
    if FROM_APT:
        return (
            "its Debian package does not fit this Python or this system. Use /usr/bin/python3. If "
            "that fails too, build the package on this system with ./run deb, and install it"
        )
    built = sorted(path.name for path in Path(__file__).parent.glob(f"{_NAME}*.so"))
    if "unknown base type" in str(error):
        return (
            "it was built with another pybind11 or compiler than GNU Radio was. Remove PyPI's "
            "pybind11 (pip uninstall pybind11), install the system's (apt-get install "
            "pybind11-dev), and build again with the system's compiler in an empty build folder"
        )
    if not isinstance(error, ModuleNotFoundError):
        return (
            "a library that it was built with is missing or has changed. Install GNU Radio 3.10, "
            "ISA-L and libsodium (apt-get install gnuradio libisal2 libsodium23), and build it "
            "again"
        )
    if built:
        return (
            f"it was built for another Python ({', '.join(built)}), and this is Python "
            f"{sys.version_info.major}.{sys.version_info.minor}. Build it again with the Python "
            "that has GNU Radio, and run it with that one"
        )
    return "it has not been built. In a checkout, start Python with ./run python"


def _gnuradio_advice(error: Exception) -> str:
    absent = isinstance(error, ModuleNotFoundError) and (error.name or "").startswith("gnuradio")
    if absent:
        return (
            "Use the Python that has GNU Radio, usually /usr/bin/python3; make a virtual "
            "environment from it with: /usr/bin/python3 -m venv --system-site-packages FOLDER"
        )
    # With the wrong NumPy, GNU Radio says only "initialization failed".
    found = (Path(folder, "numpy").resolve() for folder in sys.path)
    numpys = list(dict.fromkeys(each for each in found if (each / "__init__.py").is_file()))
    if len(numpys) < 2:
        return (
            "GNU Radio needs the Python and the NumPy that it was built with. Use that Python, "
            "usually /usr/bin/python3, and install both again: apt-get install --reinstall "
            "gnuradio python3-numpy"
        )
    # pip in a virtual environment removes nothing outside it.
    inside = numpys[0].is_relative_to(Path(sys.prefix).resolve())
    python = sys.executable if inside else Path(sys.executable).resolve()
    return (
        f"The NumPy in {numpys[0].parent} hides the one in {numpys[-1].parent}, and GNU Radio "
        f"needs the NumPy that it was built with. Remove the first: {python} -m pip uninstall numpy"
    )


def _document(module: ModuleType) -> None:
    """Give the compiled classes the docstrings in the stub, which editors read too."""
    stub = Path(__file__).with_name(f"{_NAME}.pyi").read_text(encoding="utf-8")
    for node in ast.parse(stub).body:
        if isinstance(node, ast.ClassDef) and hasattr(module, node.name):
            getattr(module, node.name).__doc__ = ast.get_docstring(node)


def _load() -> ModuleType:
    try:
        importlib.import_module("gnuradio.gr")
    except (ImportError, AttributeError) as error:
        raise ImportError(
            f"gr-relaystream needs GNU Radio 3.10, which {sys.executable} cannot import ({error}). "
            + _gnuradio_advice(error)
        ) from error
    try:
        module = importlib.import_module(f".{_NAME}", __package__)
    except ImportError as error:
        raise ImportError(f"gr-relaystream cannot load: {_advice(error)}. ({error})") from error
    _document(module)
    return module


if TYPE_CHECKING:
    from . import relaystream_python as native
else:
    native = _load()
