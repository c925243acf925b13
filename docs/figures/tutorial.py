# SPDX-License-Identifier: GPL-3.0-or-later
"""Make the tutorial's pictures from its own tables: ./run python docs/figures/tutorial.py"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from window import ROOT, on_virtual_screen

PAGE = ROOT / "docs/tutorial.md"
PLACES = {
    "Relay Stream Plan": (328, 8),
    "Counter Printer": (600, 8),
    "PDU File Source": (8, 184),
    "Source Encoder": (200, 184),
    "DCSW Channel": (528, 176),
    "Relay Recoder": (792, 200),
    "DCSW Channel (the second)": (104, 440),
    "Destination Decoder": (368, 448),
    "PDU File Sink": (680, 400),
    "QT GUI Erasure Timeline": (1088, 488),
}


def table(heading: str) -> list[list[str]]:
    """The cells of the table in one of the tutorial's sections."""
    section = PAGE.read_text().partition(f". {heading}\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\|(.*)\|$", section, re.MULTILINE)[2:]
    return [[cell.strip() for cell in row.split("|")] for row in rows]


def follow(platform: Any, connect: bool = True) -> Any:
    """Do to a new flowgraph what the tutorial says, by the names that GRC shows."""
    graph = platform.make_flow_graph(platform.config.default_flow_graph)
    graph.options_block.params["id"].set_value("first")
    blocks = {}
    for name, group, fields in table("Place the blocks"):
        shown = name.removesuffix(" (the second)"), ["Relay Stream", *filter(None, [group])]
        (key,) = (k for k, kind in platform.blocks.items() if (kind.label, kind.category) == shown)
        number = sum(block.key == key for block in graph.blocks)
        block = blocks[name] = graph.new_block(key)
        block.params["id"].set_value(f"{key}_{number}")
        block.states["coordinate"] = PLACES[name]
        graph.rewrite()
        for label, value in re.findall(r"(\w[^`]*) `(.*?)`", fields):
            # A label may end in a hint, such as "File (not found)".
            (field,) = (p for p in block.params.values() if f"{p.name} (".startswith(f"{label} ("))
            field.set_value(value)
    for first, output, second, port in table("Connect them") if connect else []:
        graph.connect(
            blocks[first].get_source(output.strip("`")), blocks[second].get_sink(port.strip("`"))
        )
    graph.rewrite()
    graph.validate()
    return graph


def save(graph: Any, folder: Path) -> Path:
    """Write the flowgraph, and the file that it sends."""
    shutil.copy(ROOT / "LICENSE", folder / "sent.txt")
    graph.parent_platform.save_flow_graph(str(folder / "first.grc"), graph)
    return folder / "first.grc"


def draw(window: Path) -> None:
    from gnuradio import gr
    from gnuradio.grc.core.platform import Platform
    from gnuradio.relaystream.companion import flowgraphs
    from PyQt5.QtWidgets import QApplication

    window = window.resolve()
    platform = Platform(version=gr.version(), prefs=gr.prefs())
    platform.build_library()
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, connect in ("blocks", False), ("flowgraph", True):
            path = save(follow(platform, connect), Path(folder))
            picture = window.with_name(f"tutorial-{name}.png")
            command = [sys.executable, ROOT / "docs/figures/flowgraph.py", path, picture]
            subprocess.run(command, check=True)
        top = flowgraphs.load(flowgraphs.compile_grc(path, folder))()
        top.run()
    top.show()
    top.relaystream_timeline_sink_0.widget().refresh()
    application.processEvents()
    if not top.grab().save(str(window)):
        sys.exit(f"cannot write {window}")


if __name__ == "__main__":
    sys.exit(on_virtual_screen(draw, "tutorial-window.png"))
