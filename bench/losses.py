# SPDX-License-Identifier: GPL-3.0-or-later
"""Loss and delay of end-to-end plans through the real nodes: ./run python bench/losses.py FOLDER

FOLDER holds the logs that docs/reference/loss.md names. Each row runs a stated code,
and then the one that `fit` chooses. The command fails if a stated code is over a tenth above its
target, which is the loss that a separate simulation of the equations' ranks gave.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import relaystream as rs
from gnuradio.relaystream.codes import END_TO_END_SCHEMES

FITTED_SLOTS = 100_000


def gilbert(loss: float, *bursts: float) -> list[Any]:
    """A hop for each mean burst."""
    return [
        rs.channels.GilbertElliott(loss / (1 - loss) / burst, 1 / burst, seed=seed)
        for seed, burst in enumerate(bursts)
    ]


def independent(loss: float, hops: int) -> list[Any]:
    return [rs.channels.Independent(loss, seed=seed) for seed in range(hops)]


def rows(folder: Path) -> Iterator[tuple[str, list[Any], rs.EndToEndPlan, float]]:
    """Each row's name, hops, stated code and target."""
    logs = [rs.read_trace(folder / f"{name}.txt") for name in ("sigfox_usrp", "tsch_node5")]
    wifi = [np.fromfile(folder / f"wifi_{load}.bin", np.uint8) for load in (50, 70)]
    sliding, burst = rs.design_sliding, rs.design_end_to_end
    yield "Sigfox, TSCH 5", logs, sliding("1/2", 12, 6), 0.0049
    yield "Sigfox, TSCH 5", logs, sliding("2/3", 20, 20, patch_window=10), 0.0143
    yield "Wi-Fi", wifi, burst(1, 12, 12), 0.0186
    yield "Wi-Fi", wifi, burst(1, 10, 20), 0.0345
    yield "independent 5%", independent(0.05, 2), sliding("2/3", 8), 0.0015
    yield "Gilbert 5%, 1.5, 2", gilbert(0.05, 1.5, 2), sliding("2/3", 20), 0.0042
    yield "Gilbert 3%, 3", gilbert(0.03, 3, 3), burst(1, 12, 12), 0.0029
    yield "4 x independent 5%", independent(0.05, 4), sliding("2/3", 12), 0.0024


def summary(result: Any) -> str:
    low, high = result.loss_interval
    plan = result.plan
    code = f"({plan.a}, {plan.b})" if plan.b else f"window {plan.window}"
    return f"{code:9} {result.loss:.3%} ({low:.3%} to {high:.3%}), delay {result.mean_delay:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--slots", type=int, default=4_000_000, help="of each random model")
    args = parser.parse_args()
    missed = 0
    for name, hops, plan, target in rows(args.folder):
        measured = isinstance(hops[0], np.ndarray)
        slots = None if measured else args.slots
        stated = rs.simulate(plan, hops=hops, messages=slots)
        # Drawing the traces moves the models on, so the choice is then run on other slots.
        traces = hops if measured else [hop.pattern(FITTED_SLOTS) for hop in hops]
        found = rs.fit(hops=traces, T=plan.T, min_rate=plan.rate, schemes=END_TO_END_SCHEMES)
        fitted = found.best if measured else rs.simulate(found.plan, hops=hops, messages=slots)
        missed += stated.loss > 1.1 * target
        print(f"{name}; T = {plan.T}, rate {plan.rate}; uncoded {found.uncoded.loss:.1%}")
        print(f"  stated  {summary(stated)}; {stated.loss / target:.2f} of the target {target:.2%}")
        print(f"  fitted  {summary(fitted)}; held out {found.held_out_loss:.3%}", flush=True)
    if missed:
        sys.exit(f"rows over a tenth above their target: {missed}")


if __name__ == "__main__":
    main()
