# SPDX-License-Identifier: GPL-3.0-or-later
"""What the simulated source and sink have in common."""

import math
import threading
from collections.abc import Sequence

from ...blocks.base import CountingBlock
from .air import Air, default_air
from .hardware import Hardware

# A block that waits for the air returns to the scheduler this often, so that it can be stopped.
PATIENCE = 0.1


class Radio(CountingBlock):
    """A block that is tuned to a frequency of an air."""

    def __init__(
        self,
        name: str,
        signature: tuple[Sequence[type], Sequence[type]],
        counters: Sequence[str],
        frequency: float,
        samp_rate: float,
        hardware: Hardware | None,
        air: Air | None,
    ) -> None:
        for label, value in (("frequency", frequency), ("samp_rate", samp_rate)):
            if not 0 < value < math.inf:
                raise ValueError(f"{label} must be above 0, not {value}")
        if not isinstance(hardware, Hardware | None):
            raise TypeError(f"hardware must be a Hardware or None, not {hardware!r}")
        if not isinstance(air, Air | None):
            raise TypeError(f"air must be an Air or None, not {air!r}")
        super().__init__(name, *signature, counters)
        self.hardware = hardware or Hardware()
        self.air = air or default_air()
        self.running: bool | None = None
        self._own_rate = self.hardware.real_rate(samp_rate)  # By its own clock, not the air's.
        self._rate = self._own_rate * self.hardware.speed
        self._carrier = frequency * self.hardware.speed
        self._moved = threading.Condition(self.air.lock)
        self.air.stations.append(self)

    def start(self) -> bool:
        self.running = True
        self.air._start()
        return True

    def stop(self) -> bool:
        self.running = False
        return True

    def next_event(self) -> float:
        """The air's time at which this radio next has something to do."""
        return math.inf

    def needs_from(self) -> float:
        """The air's time before which this radio needs no signal."""
        return self.air.now

    def is_behind(self) -> bool:
        """Whether virtual time must wait for this radio's flowgraph."""
        return False

    def advance(self) -> None:
        """Catch up with the air's time. The caller holds the air's lock."""
        self._moved.notify()
