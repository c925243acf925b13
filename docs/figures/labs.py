# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the figures of the lab handouts: ./run python docs/figures/labs.py

They show other codes than the questions ask about, so that they give no answer away.
"""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"


def cell(axes: Axes, x: float, y: float, colour: str, text: str = "", width: float = 1) -> None:
    axes.add_patch(Rectangle((x, y - 0.4), width, 0.8, facecolor=colour, edgecolor="white", lw=1.5))
    ink = "black" if colour == ORANGE else "white"
    axes.text(x + width / 2, y, text, ha="center", va="center", color=ink)


def frame(axes: Axes, title: str, rows: list[str], slots: int) -> None:
    axes.set(xlim=(-0.5, slots - 0.5), ylim=(len(rows) - 0.5, -0.5), xticks=range(slots))
    axes.set(xlabel="slot", yticks=range(len(rows)), yticklabels=rows)
    axes.set_title(title, loc="left", fontsize=11)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def window(figure: Figure) -> None:
    axes = figure.subplots()
    rows = {
        "admissible: at most a": (2, 8),
        "admissible: within b slots": (4, 5, 6, 7),
        "not admissible": (3, 4, 8),
    }
    for row, erased in enumerate(rows.values()):
        for slot in range(12):
            cell(axes, slot - 0.5, row, *((RED, "x") if slot in erased else ("0.88", "")))
    axes.add_patch(Rectangle((1.5, -0.48), 8, 2.96, fill=False, edgecolor=BLUE, lw=2))
    frame(axes, "One window of w = 8 slots, with a = 2 and b = 4", list(rows), 12)


def embedding(figure: Figure) -> None:
    codes = {"Diagonal": (0, 1, 2, 3), "Staggered": (0, 3, 6, 9)}
    burst = range(2, 5)
    for axes, (name, placement) in zip(figure.subplots(1, 2), codes.items(), strict=True):
        for row, offset in enumerate(placement):
            for slot in range(11):
                colour = {offset: BLUE, offset + 1: ORANGE}.get(slot, "0.88")
                cell(axes, slot - 0.5, row, colour, "x" * (slot in burst and colour != "0.88"))
        axes.axvspan(burst[0] - 0.5, burst[-1] + 0.5, fill=False, edgecolor=RED, lw=2)
        hit = len(set(burst) & set(placement))
        title = f"{name} {placement}: the blue codeword loses {hit}"
        frame(axes, title, ["m0", "m1", "m2", "parity"], 11)


def flip(figure: Figure) -> None:
    waits = (6, 4, 2)
    orders = {"In the same order": (9, 6, 3), "Flipped": (3, 6, 9)}
    for axes, (name, taus) in zip(figure.subplots(1, 2), orders.items(), strict=True):
        for row, (t, tau) in enumerate(zip(waits, taus, strict=True)):
            cell(axes, 0, row, BLUE, f"t = {t}", t)
            cell(axes, t, row, ORANGE, f"τ = {tau}", tau)
        worst = max(map(sum, zip(waits, taus, strict=True)))
        axes.axvline(worst, color="black", linestyle="--")
        frame(axes, f"{name}: T must be {worst}", ["m0", "m1", "m2"], 16)
        axes.set_xlabel("slots since the message was sent")


def round_trip(figure: Figure) -> None:
    delay, deadline = 4, 6
    ways = {
        "Asking again": [(1, "next", BLUE), (1 + delay, "report", GREEN), (9, "resend", ORANGE)],
        "Repairing ahead": [(1, "next", BLUE), (3, "repair", ORANGE)],
    }
    for axes, (name, packets) in zip(figure.subplots(1, 2), ways.items(), strict=True):
        axes.hlines([0, 1], -0.5, 14, color="0.6")
        axes.plot([0, delay / 2], [0, 0.5], color=RED, marker="x", markevery=[1], ms=9)
        axes.text(delay / 2 - 0.5, 0.5, "lost", color=RED, ha="right")
        for time, label, colour in packets:
            start = int(label == "report")
            arrow = {"arrowstyle": "->", "color": colour, "lw": 1.5, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (time + delay, 1 - start), (time, start), arrowprops=arrow)
            axes.text(time, 1.14 if start else -0.06, label, ha="center")
        axes.vlines(delay + deadline, 0.75, 1.05, color="black", linestyle="--")
        axes.text(delay + deadline, 1.14, "too late from here", ha="center")
        frame(axes, name, ["sender", "receiver"], 15)
        axes.set(xticks=[], xlabel="time →", ylim=(1.2, -0.2))


def main() -> None:
    for draw, height in (window, 1.9), (embedding, 2.4), (flip, 2.2), (round_trip, 2.5):
        figure = Figure(figsize=(10, height), layout="constrained")
        draw(figure)
        name = f"lab-{draw.__name__.replace('_', '-')}.png"
        figure.savefig(Path(__file__).parent.parent / "img" / name, dpi=100)


if __name__ == "__main__":
    main()
