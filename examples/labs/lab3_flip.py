# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 3: why the relay flips. The handout is docs/labs/3-flip.md."""

from dataclasses import replace

from gnuradio import relaystream as rs

CHANNELS = {"a1": 1, "b1": 2, "a2": 1, "b2": 3}
FLIPPED = rs.design(**CHANNELS, T=8, scheme="sde")
MESSAGES = 20_000


def without_the_flip(T: int) -> rs.Plan:
    """The same two codes, but the relay keeps the symbols in the order of hop 1."""
    first, second = FLIPPED.hops
    layer = replace(second.layers[0], symbols=first.layers[0].symbols)
    hops = (
        replace(first, window=T - second.b + 1),
        replace(second, window=T - first.b + 1, layers=(layer,)),
    )
    ts, taus = zip(*FLIPPED.delay_profile, strict=False)
    # The destination gives up at the deadline, however long the symbol would need.
    profile = tuple((t, min(tau, T - t)) for t, tau in zip(ts, reversed(taus), strict=False))
    return rs.Plan(T, hops, profile, "no flip")


def main() -> None:
    print("A. The same admissible erasures, with and without the flip\n")
    hop1, hop2 = (
        rs.channels.Dcsw(hop.a, hop.b, hop.window, seed=seed).pattern(MESSAGES + 100)
        for seed, hop in enumerate(FLIPPED.hops)
    )
    print("  relay     T  rate  (t, tau) of each symbol  worst delay  after slot 8    lost")
    for name, plan in (
        ("flips", FLIPPED),
        ("no flip", without_the_flip(T=10)),
        ("no flip", without_the_flip(T=8)),
    ):
        result = rs.simulate(plan, hop1, hop2, MESSAGES)
        late = sum(result.delays[9:]) / result.messages
        print(
            f"  {name:8} {plan.T:2}  {plan.rate!s:>4}  {plan.delay_profile!s:23}  "
            f"{result.worst_delay:11}  {late:12.2%}  {result.loss:6.2%}"
        )

    print("\nB. Rate of a relay that forwards whole messages, and of one that forwards symbols\n")
    print("   T  message-wise  symbol-wise  bound")
    for T in range(5, 13):
        whole = rs.design(**CHANNELS, T=T, scheme="message-wise")
        symbols = rs.design(**CHANNELS, T=T, scheme="layered")
        print(f"  {T:2}  {whole.rate!s:>12}  {symbols.rate!s:>11}  {symbols.bound!s:>5}")


if __name__ == "__main__":
    main()
