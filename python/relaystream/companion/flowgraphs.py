# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles and loads GRC flowgraphs, as grcc and its scripts do."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

from ..resources import BLOCKS


def compile_grc(path: Path | str, out_dir: Path | str) -> Path:
    """Run grcc with this Python and these blocks, and return the script that it writes."""
    grcc = shutil.which("grcc")
    if grcc is None:
        raise FileNotFoundError("grcc is not on the PATH; it comes with GNU Radio")
    paths = [str(BLOCKS), *filter(None, [os.environ.get("GRC_BLOCKS_PATH")])]
    result = subprocess.run(
        [sys.executable, grcc, "-o", str(out_dir), str(path)],
        env={**os.environ, "GRC_BLOCKS_PATH": os.pathsep.join(paths)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if result.returncode != 0:
        raise ValueError(f"grcc cannot compile {path}:\n{result.stdout}")
    name = yaml.safe_load(Path(path).read_bytes())["options"]["parameters"]["id"]
    return Path(out_dir) / f"{name}.py"


def load(script: Path | str) -> Any:
    """The top block's class in a script that grcc wrote."""
    name = Path(script).stem
    spec = importlib.util.spec_from_file_location(name, script)
    if spec is None or spec.loader is None:
        raise ValueError(f"{script} is not a Python script")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)
