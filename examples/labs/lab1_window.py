# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 1: bursts, random erasures and the sliding window. The handout is docs/labs/1-window.md."""

import argparse

import numpy as np
from gnuradio import relaystream as rs
from gnuradio.relaystream.simulation import LOST, RECOVERED, fates

PLAN = rs.design(a1=1, b1=2, a2=1, b2=3, T=8)
HOP = PLAN.hops[0]
PATTERNS = [
    "..x.................",
    "..xx................",
    "..xxx...............",
    "..x.x...............",
    "..x..x..............",
    "..xx.....xx.........",
]


def is_admissible(window: np.ndarray) -> bool:
    """At most a erasures, or all of them within b consecutive slots."""
    erased = np.flatnonzero(window)
    return len(erased) <= HOP.a or erased[-1] - erased[0] < HOP.b


def broken_windows(pattern: np.ndarray) -> list[bool]:
    padded = np.pad(pattern, HOP.window - 1)
    return [not is_admissible(padded[i : i + HOP.window]) for i in range(len(padded))]


def show(text: str) -> None:
    pattern = np.array([int(mark in "xX1") for mark in text])
    outcome = fates(PLAN, np.pad(pattern, (0, 2 * PLAN.T)), "none", len(text))
    marks = "".join("L" if f == LOST else "r" if f & RECOVERED else "." for f in outcome)
    verdict = "breaks the model" if any(broken_windows(pattern)) else "admissible"
    print(f"  hop 1     {text}  {verdict}\n  messages  {marks}\n")


def checked(text: str) -> str:
    if not text or set(text) - set("xX1.0"):
        raise argparse.ArgumentTypeError(f"{text!r} is not a pattern of x (erased) and . (arrived)")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="*", type=checked, help="of hop 1, such as ..xx....x...")
    patterns = parser.parse_args().pattern
    print(f"A. Hop 1 has a = {HOP.a}, b = {HOP.b}, window = {HOP.window}.")
    print("   x erased, r recovered, L lost\n")
    for text in patterns or PATTERNS:
        show(text)
    if patterns:
        return

    print("B. Four channels that each erase about 5% of hop 1's frames\n")
    print("  channel                          erased  windows broken  messages lost")
    slots = 50_000
    for name, model in {
        "DCSW": rs.channels.Dcsw(HOP.a, HOP.b, HOP.window, probability=0.06, seed=1),
        "independent": rs.channels.Independent(0.05, seed=1),
        "Gilbert-Elliott, mean burst 1.25": rs.channels.GilbertElliott(0.8 / 19, 0.8, seed=1),
        "Gilbert-Elliott, mean burst 5": rs.channels.GilbertElliott(0.2 / 19, 0.2, seed=1),
    }.items():
        pattern = model.pattern(slots)
        broken = np.mean(broken_windows(pattern))
        loss = rs.simulate(PLAN, pattern, "none").loss
        print(f"  {name:32} {pattern.mean():6.2%}  {broken:14.2%}  {loss:13.2%}")


if __name__ == "__main__":
    main()
