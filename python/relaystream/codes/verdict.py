# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of verifying a plan."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true only if the plan is proved.

    Attributes:
        status: "proved"; "broken"; "misstated", if the plan meets T but claims too low a tau; or
            "undecided", if a layer has too many patterns to try and none of a sample breaks it.
        reason: the same in a sentence.
        erasures: for a broken plan, the slots to erase on each hop, counted from the stream's
            start.
        lost: for a broken plan, the slot of a message that those erasures lose.
        survives: for a proved end-to-end plan, the (a, b) that is proved. If the plan claims none,
            this is the most that the verifier could prove.
    """

    status: Literal["proved", "broken", "misstated", "undecided"]
    reason: str
    erasures: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())
    lost: int | None = None
    survives: tuple[int, int] | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def pattern(self, hop: int, length: int) -> list[int]:
        """Return the erasures of hop 1 or 2 for `trace_channel`: a 1 for each erased slot."""
        erased = {1: self.erasures[0], 2: self.erasures[1]}[hop]
        return [int(slot in erased) for slot in range(length)]
