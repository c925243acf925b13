# SPDX-License-Identifier: GPL-3.0-or-later
"""Take the erasure lab's picture as it opens on a laptop: ./run python docs/figures/window.py"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
MESSAGES = 2000
SCREEN = "-screen 0 1366x768x24 -dpi 96"


def has_shown_all(top: Any) -> bool:
    seen = top.timeline.counters()
    frames = MESSAGES + top.deadline + top.b1 + top.b2
    fates = seen["clean"] + seen["recovered"] + seen["lost"]
    return fates >= MESSAGES and min(seen["hop1_slots"], seen["hop2_slots"]) >= frames


def draw(picture: Path) -> None:
    from gnuradio import relaystream as rs
    from gnuradio.relaystream.companion import flowgraphs
    from PyQt5.QtWidgets import QApplication

    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        script = flowgraphs.compile_grc(ROOT / "examples/erasure_lab.grc", folder)
        top = flowgraphs.load(script)()
        # A finite input, unpaced, makes the picture the same every time.
        data = Path(folder) / "payloads"
        data.write_bytes(bytes(MESSAGES))
        finite = rs.pdu_file_source(str(data), payload_size=1)
        top.msg_disconnect(top.payloads, "out", top.source, "in")
        top.msg_connect(finite, "out", top.source, "in")
        top.start()
        while not has_shown_all(top):
            application.processEvents()
        top.stop()
        top.wait()
    top.show()
    top.timeline.widget().refresh()
    application.processEvents()
    if not top.grab().save(str(picture)):
        sys.exit(f"cannot write {picture}")


def on_virtual_screen(draw: Callable[[Path], None], name: str) -> int:
    """Run this program again on a laptop's screen, where `draw` takes the picture."""
    if os.environ.get("ON_VIRTUAL_SCREEN"):
        draw(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs/img" / name)
        return 0
    with tempfile.TemporaryDirectory() as settings:  # so that no saved window size is restored
        changes = {"ON_VIRTUAL_SCREEN": "1", "QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": settings}
        command = ["xvfb-run", "--auto-servernum", "-s", SCREEN, sys.executable, *sys.argv]
        return subprocess.call(command, env=os.environ | changes)


if __name__ == "__main__":
    sys.exit(on_virtual_screen(draw, "window.png"))
