# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw a flowgraph as GRC does: ./run python docs/figures/flowgraph.py [X.grc OUT.png]"""

import argparse
import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHOWN = {"TOGGLE_SHOW_BLOCK_COMMENTS", "TOGGLE_SHOW_PARAMETER_EVALUATION"}


def draw(flowgraph: Path, picture: Path) -> None:
    import gi

    gi.require_version("Gtk", "3.0")
    gi.require_version("PangoCairo", "1.0")
    # GRC's modules import each other in a circle, which only this order gets through.
    from gnuradio.grc.gui.Platform import Platform

    # isort: split
    from gi.repository import Gio, GLib
    from gnuradio import gr
    from gnuradio.grc.gui import Actions, Utils
    from gnuradio.grc.gui.Application import Application
    from gnuradio.grc.gui.MainWindow import MainWindow

    platform = Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
        install_prefix=gr.prefix(),
    )
    platform.build_library()
    application = Application([], platform)
    application.set_flags(Gio.ApplicationFlags.NON_UNIQUE)
    application.register()
    MainWindow(application, platform)  # the canvas looks for one
    for toggle in vars(Actions):
        if toggle.startswith("TOGGLE_"):
            getattr(Actions, toggle).set_state(GLib.Variant("b", toggle in SHOWN))
    graph = platform.make_flow_graph(str(flowgraph))
    graph.update()
    Utils.make_screenshot(graph, str(picture))
    for element, message in graph.iter_error_messages():
        print(f"{element}: {message}", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flowgraph", nargs="?", type=Path, default=ROOT / "examples/loopback.grc")
    parser.add_argument("picture", nargs="?", type=Path, default=ROOT / "docs/img/loopback.png")
    args = parser.parse_args()
    if not os.environ.get("DISPLAY"):
        os.execvp("xvfb-run", ["xvfb-run", "--auto-servernum", sys.executable, *sys.argv])
    draw(args.flowgraph, args.picture)


if __name__ == "__main__":
    main()
