# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the released names of modules that have moved. An old name gives the new module itself."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    f"{__package__}.{old}": f"{__package__}.{new}"
    for old, new in {
        "channel_blocks": "channels",
        "loopback": "_loopback",
        "radio.counters": "blocks.counters",
        "radio.udp": "blocks",
        "simulation.channel": "channels.recipe",
    }.items()
}


class _Importer(MetaPathFinder, Loader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever sys.modules holds under the name once this has run.
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install() -> None:
    """Make `import` find the old names, ahead of any file that an older install left behind."""
    sys.meta_path.insert(0, _Importer())


def submodule(package: str, name: str) -> ModuleType:
    """A moved module as an attribute of its old package, for that package's `__getattr__`."""
    if f"{package}.{name}" not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")
