# SPDX-License-Identifier: GPL-3.0-or-later
"""Move the adaptive link's sliders, and take its picture.

./run python docs/figures/adaptive_window.py
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from window import ROOT, on_virtual_screen

# The second, the slider, and its new value.
MOVES = [(5, "loss", 10), (11, "delay", 80), (19, "loss", 0)]
SECONDS = 30


def draw(picture: Path) -> None:
    from gnuradio.relaystream.companion import flowgraphs
    from PyQt5 import QtCore, QtWidgets

    application = QtWidgets.QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        link = flowgraphs.load(
            flowgraphs.compile_grc(ROOT / "examples/adaptive_link.grc", folder)
        )()
    for second, name, value in MOVES:
        box = getattr(link, f"_{name}_win").findChild(QtWidgets.QDoubleSpinBox)
        QtCore.QTimer.singleShot(1000 * second, partial(box.setValue, value))
    QtCore.QTimer.singleShot(1000 * SECONDS, application.quit)
    link.start()
    link.show()
    application.exec()
    saved = link.grab().save(str(picture))
    link.stop()
    link.wait()
    if not saved:
        sys.exit(f"cannot write {picture}")


if __name__ == "__main__":
    sys.exit(on_virtual_screen(draw, "adaptive-window.png"))
