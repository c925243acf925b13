# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 6: a split deadline and a shared one. The handout is docs/labs/6-deadline.md."""

from gnuradio import relaystream as rs

T, MESSAGES = 12, 100_000
PLANS = {
    "split (1, 4, 1, 4)": rs.design(1, 4, 1, 4, T),
    "split (3, 3, 3, 3)": rs.design(3, 3, 3, 3, T),
    "shared (1, 6)": rs.design_end_to_end(1, 6, T),
    "shared, sliding": rs.design_sliding("2/3", T),
}
# The erased slots of hop 1, and those of hop 2.
BURSTS = {
    "6 on hop 1": (range(20, 26), range(0)),
    "4 on each": (range(20, 24), range(26, 30)),
}


def trace(erased: range) -> list[int]:
    return [int(slot in erased) for slot in range(80)]


def main() -> None:
    print(f"A. Messages lost to bursts, with T = {T}\n")
    print(f"  {'plan':18}   rate", *(f"{name:>11}" for name in BURSTS))
    for name, plan in PLANS.items():
        lost = [rs.simulate(plan, *map(trace, hops)).lost for hops in BURSTS.values()]
        print(f"  {name:18}  {float(plan.rate):.3f}", *(f"{count:11}" for count in lost))

    print("\nB. Each hop erases 5% of its frames, independently\n")
    print(f"  {'plan':18}    lost  mean delay")
    for name, plan in PLANS.items():
        result = rs.simulate(plan, hops=["independent:0.05"] * 2, messages=MESSAGES)
        print(f"  {name:18}  {result.loss:6.2%}  {result.mean_delay:10.1f}")

    print("\nC. The sliding code over more of those hops\n")
    print("  hops  uncoded  forwarding  patching")
    plans = None, rs.design_sliding("2/3", T, patch_window=0), rs.design_sliding("2/3", T)
    for count in (1, 2, 3, 4):
        hops = ["independent:0.05"] * count
        bare, forwarded, patched = (rs.simulate(p, hops=hops, messages=MESSAGES) for p in plans)
        print(f"  {count:4}  {bare.loss:7.2%}  {forwarded.loss:10.2%}  {patched.loss:8.2%}")


if __name__ == "__main__":
    main()
