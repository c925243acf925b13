# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive code's loss and bytes on simulated links: ./run python bench/adaptive_links.py"""

import sys
from pathlib import Path

from gnuradio.relaystream.simulation import simulate_adaptive, traffic

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.adaptive_links import BUDGET, DEADLINE, ROWS  # noqa: E402

SECONDS = 600

if __name__ == "__main__":
    print(f"{'Link':18}{'Uncoded':>9}{'Lost':>9}{'Bytes':>7}")
    for name, row in ROWS.items():
        coded, bare = (
            simulate_adaptive([row.link] * 2, traffic(row.traffic, SECONDS), DEADLINE, 1, coded)
            for coded in (True, False)
        )
        print(f"{name:18}{bare.loss():9.1%}{coded.loss(BUDGET):9.3%}{coded.overhead():7.3f}")
