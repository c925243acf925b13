# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw loss against rate for both families: ./run python docs/figures/families.py FOLDER

FOLDER holds the published logs that docs/reference/loss.md names and credits.
"""

import argparse
from pathlib import Path

import numpy as np
from gnuradio import relaystream as rs
from gnuradio.relaystream.codes import SCHEMES
from matplotlib.figure import Figure

T = 12
LINKS = {
    "Sigfox, then TSCH node 5": ("sigfox_usrp.txt", "tsch_node5.txt"),
    "LoRaWAN, then TSCH node 4": ("lorawan_helium.txt", "tsch_node4.txt"),
    "Wi-Fi, 50% then 70% cross traffic": ("wifi_50.bin", "wifi_70.bin"),
}
SERIES = {
    "split-deadline (best scheme)": (list(SCHEMES), "#D55E00", "s"),
    "sliding": (["sliding"], "#0072B2", "o"),
    "end-to-end": (["end-to-end"], "#009E73", "^"),
}
CREDIT = (
    "Logs: SensorLab, Jožef Stefan Institute (Sigfox); Vilgelm, Gürsu, Zoppi and Kellerer (TSCH); "
    "Donsez and Alphand (LoRaWAN); Domanovitz (Wi-Fi)"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    figure = Figure(figsize=(11, 4), layout="constrained")
    for axes, (title, names) in zip(figure.subplots(1, len(LINKS)), LINKS.items(), strict=True):
        hops = [
            np.fromfile(folder / name, np.uint8) if name.endswith(".bin") else folder / name
            for name in names
        ]
        for label, (schemes, colour, marker) in SERIES.items():
            found = rs.fit(hops=hops, T=T, schemes=schemes)
            points = [(float(each.rate), 100 * each.loss) for each in found.trade_off]
            axes.plot(*zip(*points, strict=True), color=colour, marker=marker, ms=4, label=label)
            print(f"{title}: {found.plan}: {found.best.loss:.2%}, delay", end=" ")
            print(f"{found.best.mean_delay:.1f}, held out {found.held_out_loss:.2%}")
        axes.axhline(100 * found.uncoded.loss, color="0.4", linestyle="--", label="no coding")
        axes.set(title=title, xlabel="rate", ylabel=f"messages lost (%), T = {T}")
        axes.set_ylim(0, 108 * found.uncoded.loss)
        axes.grid(alpha=0.3)
    figure.axes[-1].legend(loc="lower right")
    figure.supxlabel(CREDIT, fontsize=8)
    figure.savefig(Path(__file__).parent.parent / "img" / "families.png", dpi=100)


if __name__ == "__main__":
    main()
