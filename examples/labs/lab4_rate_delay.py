# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 4: rate against delay, and where the model breaks. See docs/labs/4-rate-delay.md."""

import argparse

from gnuradio import relaystream as rs
from gnuradio.relaystream.simulation import Result

LOSS = 0.02  # on each hop
MESSAGES = 200_000


def gilbert(mean_burst: float) -> str:
    """A channel that erases LOSS of the frames, in bursts of that mean length."""
    r = 1 / mean_burst
    return f"gilbert-elliott:p={r * LOSS / (1 - LOSS)},r={r}"


def describe(result: Result) -> str:
    low, high = result.loss_interval
    return f"{result.loss:6.2%} ({low:.2%} to {high:.2%})"


def other_plans(channel: str, name: str) -> None:
    print(f"C. Other ways to spend T = 12, with {name}\n")
    print("  a  b   rate    lost")
    for a, b in ((1, 1), (1, 3), (3, 3), (1, 4), (4, 4), (1, 6)):
        plan = rs.design(a, b, a, b, 12)
        result = rs.simulate(plan, channel, channel, MESSAGES)
        print(f"  {a}  {b}  {float(plan.rate):.3f}  {describe(result)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--independent", action="store_true", help="part C, with no bursts")
    if parser.parse_args().independent:
        other_plans(f"independent:{LOSS}", "independent erasures")
        return

    print("A. (a, b) = (1, 3) on both hops, over Gilbert channels with a mean burst of 2\n")
    print("   T   rate  bound  mean delay    lost")
    for T in (6, 9, 12, 18, 30):
        plan = rs.design(1, 3, 1, 3, T)
        result = rs.simulate(plan, gilbert(2), gilbert(2), MESSAGES)
        rates = f"{float(plan.rate):.3f}  {float(plan.bound):.3f}"
        print(f"  {T:2}  {rates}  {result.mean_delay:10.1f}  {describe(result)}")

    print("\nB. The plan with T = 12, as the same 2% of erasures come in longer bursts\n")
    print("  mean burst  bursts over b  uncoded    lost")
    plan = rs.design(1, 3, 1, 3, 12)
    for mean in (1, 1.5, 2, 4, 8, 16):
        channels = gilbert(mean), gilbert(mean)
        uncoded = rs.simulate(None, *channels, MESSAGES).loss
        coded = describe(rs.simulate(plan, *channels, MESSAGES))
        print(f"  {mean:10}  {(1 - 1 / mean) ** plan.hops[0].b:13.0%}  {uncoded:7.2%}  {coded}")

    print()
    other_plans(gilbert(2), "a mean burst of 2")


if __name__ == "__main__":
    main()
