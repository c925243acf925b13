# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the released names of modules that have moved. An old name gives the new module itself."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

_TOP = __name__.removesuffix("._moved")
MOVED = {
    f"{_TOP}.{old}": f"{_TOP}.{new}"
    for old, new in {
        "channel_blocks": "channels",
        "codes.catalogue": "codes.layers.catalogue",
        "codes.convolution": "codes.end_to_end.convolution",
        "codes.diagonal": "codes.layers.diagonal",
        "codes.end_to_end_plan": "codes.end_to_end.plan",
        "codes.layered": "codes.split_deadline.layered",
        "codes.message_wise": "codes.split_deadline.message_wise",
        "codes.mixing": "codes.layers.mixing",
        "codes.plan": "codes.split_deadline.plan",
        "codes.recovery": "codes.layers.recovery",
        "codes.schemes": "codes.split_deadline.schemes",
        "codes.sde": "codes.split_deadline.sde",
        "codes.stored": "codes.planfile",
        "console": "textio.console",
        "flowgraphs": "companion.flowgraphs",
        "listening": "companion.listening",
        "loopback": "_moved.loopback",
        "radio.counters": "blocks.counters",
        "radio.udp": "blocks",
        "reference_end_to_end": "reference.end_to_end",
        "simulation.channel": "channels.recipe",
        "terminal": "companion.terminal",
        "text": "textio.files",
        "traces.formats.common": "traces.formats",
        "traces.formats.g192": "traces.formats.samples",
        "traces.formats.gzipped": "traces.formats",
        "traces.formats.mat": "traces.formats.arrays",
        "traces.formats.npy": "traces.formats.arrays",
        "traces.formats.raw": "traces.formats.samples",
        "traces.table": "traces.layout",
        "traces.tabular": "traces.table_reader",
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

    def get_code(self, fullname: str) -> CodeType:
        """For `python -m OLD`, which is the Run Command of users' flowgraphs."""
        source = f"import runpy; runpy.run_module({MOVED[fullname]!r}, run_name='__main__')"
        return compile(source, fullname, "exec")


def install() -> None:
    """Make `import` find the old names, ahead of any file that an older install left behind."""
    sys.meta_path.insert(0, _Importer())


def submodule(package: str, name: str) -> ModuleType:
    """A moved module as an attribute of its old package, for that package's `__getattr__`."""
    if f"{package}.{name}" not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")
