# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 2: diagonal against staggered embedding. The handout is docs/labs/2-embedding.md."""

import numpy as np
from gnuradio import relaystream as rs
from gnuradio.relaystream.simulation import LOST, fates

# Each code is MDS: its parity rows, and the slot offset of each message symbol and parity.
CODES = {
    "[3,2] diagonal": ([(1, 1)], (0, 1, 2)),
    "[3,2] staggered": ([(1, 1)], (0, 2, 4)),
    "[5,3] diagonal": ([(1, 1, 1), (1, 2, 3)], (0, 1, 2, 3, 4)),
}
PATTERNS = ["x", "xx", "xxx", "x.x", "x..x"]


def one_hop_plan(parity: list[tuple[int, ...]], placement: tuple[int, ...]) -> rs.Plan:
    """The code on hop 1, and nothing on a perfect hop 2. T is the span of a codeword."""
    k, T = len(parity[0]), placement[-1]
    coded = rs.Hop(1, 1, T, (rs.Layer(tuple(range(k)), tuple(parity), placement),))
    plain = rs.Hop(1, 1, T, (rs.Layer(tuple(range(k)), (), (0,) * k),))
    return rs.Plan(T, (coded, plain), tuple((T - offset, 0) for offset in placement[:k]))


def draw(name: str, k: int, placement: tuple[int, ...]) -> None:
    symbols = {offset: f"m{i}" if i < k else f"p{i - k}" for i, offset in enumerate(placement)}
    print(f"  {name:16}", *(symbols.get(slot, " .") for slot in range(placement[-1] + 1)))


def main() -> None:
    plans = {name: one_hop_plan(*code) for name, code in CODES.items()}
    print("A. The slots that one codeword uses\n")
    for name, (parity, placement) in CODES.items():
        draw(name, len(parity[0]), placement)

    print("\nB. Messages lost to one pattern of erasures\n")
    print(f"  {'code':16} rate  T", *(f"{text:>5}" for text in PATTERNS))
    for name, plan in plans.items():
        lost = []
        for text in PATTERNS:
            pattern = np.pad([int(mark == "x") for mark in text], 30)
            outcome = fates(plan, pattern, "none")
            lost.append(np.count_nonzero(outcome == LOST))
        print(f"  {name:16} {plan.rate!s:>4} {plan.T:2}", *(f"{count:5}" for count in lost))

    print("\nC. Share of messages lost when 2% of the frames are erased\n")
    pairs = np.repeat(rs.channels.Independent(0.02, seed=2).pattern(100_000), 2)
    print(f"  {'code':16} one at a time  in pairs")
    for name, plan in plans.items():
        single = rs.simulate(plan, "independent:0.02", "none", len(pairs)).loss
        print(f"  {name:16} {single:13.3%} {rs.simulate(plan, pairs, 'none').loss:9.3%}")


if __name__ == "__main__":
    main()
