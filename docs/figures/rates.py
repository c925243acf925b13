# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw rate against deadline for the bound and each scheme: ./run python docs/figures/rates.py"""

from pathlib import Path

from gnuradio import relaystream as rs
from matplotlib.figure import Figure

CHANNELS = [(1, 2, 1, 3), (2, 6, 3, 4)]
# Okabe and Ito's colours, which colour-blind readers can tell apart.
STYLES = {
    "layered": ("#0072B2", "o", "layered"),
    "sde": ("#D55E00", "s", "sde (the paper's)"),
    "message-wise": ("#009E73", "^", "message-wise"),
}


def main():
    figure = Figure(figsize=(10, 4), layout="constrained")
    for axes, (a1, b1, a2, b2) in zip(figure.subplots(1, 2), CHANNELS, strict=True):
        deadlines = range(b1 + b2, b1 + b2 + 21)
        bound = [float(rs.bound(a1, b1, a2, b2, T)) for T in deadlines]
        axes.plot(deadlines, bound, color="0.75", linewidth=6, label="upper bound")
        for scheme, (colour, marker, label) in STYLES.items():
            rates = [float(rs.design(a1, b1, a2, b2, T, scheme).rate) for T in deadlines]
            axes.plot(deadlines, rates, color=colour, marker=marker, ms=4, lw=1, label=label)
        axes.set_title(f"$(a_1, b_1) = ({a1}, {b1})$,  $(a_2, b_2) = ({a2}, {b2})$")
        axes.set(xlabel="deadline T (slots)", ylabel="rate", xticks=deadlines[::5])
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
    figure.savefig(Path(__file__).parent.parent / "img" / "rates.png", dpi=110)


if __name__ == "__main__":
    main()
