# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the race against SRT: ./run python docs/figures/against_srt.py FILE

FILE is what `bench/race.py --save FILE` wrote.
"""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

COLOURS = ("#0072B2", "#D55E00", "#E69F00")  # Okabe and Ito's
PANELS = {
    "Lost or late (%)": (lambda run: 100 * run["missed"] / run["sent"], ".2f"),
    "Bytes, over the plain traffic's": (lambda run: run["bytes"], ".2f"),
    "Median added delay (ms)": (lambda run: run["median_ms"], ".1f"),
}


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    runs = json.loads(Path(sys.argv[1]).read_text())
    links, rivals = (list(dict.fromkeys(run[key] for run in runs)) for key in ("link", "rival"))
    figure = Figure(figsize=(10, 5), layout="constrained")
    panels, height = figure.subplots(1, len(PANELS), sharey=True), 0.8 / len(rivals)
    for axes, (title, (value, form)) in zip(panels, PANELS.items(), strict=True):
        for place, rival in enumerate(rivals):
            own = [run for run in runs if run["rival"] == rival]
            rows = [links.index(run["link"]) - 0.4 + (place + 0.5) * height for run in own]
            values = [value(run) for run in own]
            bars = axes.barh(rows, values, height, color=COLOURS[place], label=rival)
            labels = [format(each, form) if each else "0" for each in values]
            axes.bar_label(bars, labels, padding=2, fontsize=8)
        axes.set_title(title, fontsize=11)
        axes.margins(x=0.15, y=0.02)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_yticks(range(len(links)), links)
    panels[0].invert_yaxis()
    panels[0].legend(loc="upper right", frameon=False, fontsize=9)
    figure.savefig(Path(__file__).parent.parent / "img" / "against-srt.png", dpi=110)


if __name__ == "__main__":
    main()
