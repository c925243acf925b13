# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 5: record a link, fit a code, replay it. The handout is docs/labs/5-replay.md.

Give your own two recordings as arguments: lab5_fit.py HOP1 HOP2 LATER_HOP1 LATER_HOP2
"""

import sys

from gnuradio import relaystream as rs
from gnuradio.relaystream.resources import EXAMPLES
from gnuradio.relaystream.simulation import Result
from gnuradio.relaystream.traces import load_trace

T, MIN_RATE = 12, 0.6
SHIPPED = [
    EXAMPLES / "traces" / f"{run}_hop{hop}.txt"
    for run in ("radio", "radio_later")
    for hop in (1, 2)
]


def name(plan: rs.Plan | rs.EndToEndPlan | None) -> str:
    if plan is None:
        return "uncoded"
    if isinstance(plan, rs.EndToEndPlan):
        code = f"({plan.a}, {plan.b})" if plan.b else f"(window {plan.window})"
        return f"{plan.scheme} {code}"
    first, second = plan.hops
    return f"{plan.scheme} ({first.a}, {first.b}, {second.a}, {second.b})"


def describe(result: Result) -> str:
    low, high = result.loss_interval
    return f"{result.loss:6.2%} ({low:.2%} to {high:.2%})"


def main() -> None:
    if len(sys.argv) not in (1, 5):
        sys.exit(__doc__)
    traces = [load_trace(path) for path in sys.argv[1:] or SHIPPED]
    for trace in traces:
        print(trace.description, *trace.cautions, sep="\nwarning: ", file=sys.stderr)
    hop1, hop2, *later = (trace.pattern for trace in traces)
    found = rs.fit(hop1, hop2, T, MIN_RATE, schemes="all", jobs=1)

    print("A. The first recording\n")
    print("  hop    lost  mean burst  if independent  longest")
    for hop, each in enumerate(found.statistics, 1):
        means = f"{each.mean_burst:10.2f}  {1 / (1 - each.loss):14.2f}"
        print(f"  {hop:3}  {each.loss:6.2%}  {means}  {each.longest_burst:7}")

    print(f"\nB. The best plans with T = {T} and a rate of at least {MIN_RATE}\n")
    print(f"  {'plan':26}   rate  lost here  in the later recording")
    for result in (*found.trade_off, found.uncoded):
        losses = f"{result.loss:9.2%}  {describe(rs.simulate(result.plan, *later))}"
        print(f"  {name(result.plan):26}  {float(result.rate):.3f}  {losses}")

    print("\n  The best of each scheme")
    for result in found.by_scheme:
        print(f"  {name(result.plan):26}  {float(result.rate):.3f}  {result.loss:9.2%}")

    print("\nC. Chosen on one half of the first recording, and tried on the other\n")
    print(f"  {'plan':26}  lost where chosen  on the other half")
    for half in found.held_out:
        print(f"  {name(half.seen.plan):26}  {half.seen.loss:17.2%}  {describe(half.unseen)}")
    if found.held_out:
        print(f"  {'both halves':26}  {'':17}  {found.held_out_loss:6.2%}")


if __name__ == "__main__":
    main()
