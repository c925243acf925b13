# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive nodes' processor time, beside sliding nodes': ./run python bench/adaptive.py"""

import sys
from collections.abc import Sequence
from pathlib import Path

from gnuradio import relaystream as rs
from gnuradio.relaystream.cli.node import sizing

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from native import harness  # noqa: E402

DATAGRAM = 1316
FIXED = rs.design_sliding("2/3", 20)
# As node --scheme sliding --rate 2/3 --bit-rate 10M --deadline-ms 100, with its headroom of 1.5.
PICKED = sizing.for_scheme(lambda T: rs.design_sliding("2/3", T), 1.5 * 10e6, 0.1, 1500)


def native(plans: Sequence[object], *arguments: object) -> list[float]:
    command = [harness.build("speed_adaptive"), *arguments]
    output = harness.run(command, plans, capture_output=True, check=True).stdout
    return [float(word) for word in output.split()]


def main() -> None:
    print(f"Three nodes, {DATAGRAM} B datagrams, 5% loss on each hop, a deadline of 100 ms")
    print(f"fixed:  {FIXED!r}, a datagram in each slot")
    print(f"picked: {PICKED.plan!r}, for its bytes in full slots of {PICKED.size} B")
    for mode in ("resending", "one-way"):
        costs = []
        for rate in (10e6, 100e6):
            fixed, slot, ours, lost = native(
                [FIXED, PICKED.plan], rate, mode, DATAGRAM, PICKED.size
            )
            picked = slot * DATAGRAM / PICKED.size
            (peak,) = native([], rate, mode)
            costs.append(ours)
            print(
                f"{mode:10}{rate / 1e6:4.0f} Mbit/s: {ours:6.0f} ns a datagram; "
                f"/ {fixed:.0f} fixed = {ours / fixed:.2f}; / {picked:.0f} picked = "
                f"{ours / picked:.2f}; {lost:.3%} lost; peak {peak / 1024:.1f} MiB"
            )
        print(f"{mode:10}a byte at 100 Mbit/s over one at 10: {costs[1] / costs[0]:.2f}")


if __name__ == "__main__":
    main()
