# SPDX-License-Identifier: GPL-3.0-or-later
"""The medium that simulated radios share, and its clock."""

import functools
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .idle import others_are_idle

Samples = NDArray[np.complex64]

LOG_LIMIT = 1_000_000
LONGEST_STEP = 0.005


@dataclass
class Burst:
    """One transmission in the air's log.

    Args:
        sender: the name of its radio.
        number: how many bursts that radio had sent before it.
        frequency: what that radio was tuned to, in Hz.
        start: when it began, in the air's seconds.
        end: when it ended.
        gain: the factor by which it faded.
    """

    sender: str
    number: int
    frequency: float
    start: float
    end: float
    gain: float = 1.0


class Signal(NamedTuple):
    """Samples on the air, with their true time, rate and carrier, and the radio that sent them."""

    samples: Samples
    start: float
    rate: float
    carrier: float
    sender: object

    @property
    def end(self) -> float:
        return self.start + len(self.samples) / self.rate


class Station(Protocol):
    """What the air needs of a radio."""

    running: bool | None  # None until its flowgraph starts.

    def next_event(self) -> float: ...
    def needs_from(self) -> float: ...
    def is_behind(self) -> bool: ...
    def advance(self) -> None: ...


class Air:
    """Carries the signals of simulated radios in one process. Those on one frequency add up.

    Its time starts at 0 when all its radios have started. `now` is that time, and `bursts` is a
    log of the last million bursts.

    Args:
        real_time: follow the host's clock. Otherwise time is virtual: it moves only while the
            process has nothing left to do, and never faster than the host's clock.
        fade: a function that is given each Burst as it begins, and returns its gain.
        seed: the seed of the receivers' noise.
    """

    def __init__(
        self, real_time: bool = False, fade: Callable[[Burst], float] | None = None, seed: int = 0
    ) -> None:
        if fade is not None and not callable(fade):
            raise TypeError(f"fade must be a function of a burst, not {fade!r}")
        self.real_time, self.fade, self.seed = real_time, fade, seed
        self.now = 0.0
        self.bursts: deque[Burst] = deque(maxlen=LOG_LIMIT)
        self.lock = threading.RLock()
        self.stations: list[Station] = []
        self.signals: list[Signal] = []
        self._busy_until = 0.0  # When the last burst so far ends, whether or not it fades.
        self._clock: threading.Thread | None = None

    def collisions(self) -> list[tuple[Burst, Burst]]:
        """Return the pairs of logged bursts that overlapped on one frequency."""
        with self.lock:
            bursts = sorted(self.bursts, key=lambda burst: burst.start)
        pairs: list[tuple[Burst, Burst]] = []
        active: list[Burst] = []
        for burst in bursts:
            active = [other for other in active if other.end > burst.start + 1e-9]
            pairs += [(other, burst) for other in active if other.frequency == burst.frequency]
            active.append(burst)
        return pairs

    def wait_until_quiet(self, seconds: float) -> None:
        """Wait until no radio has sent anything for a while, or until all radios have stopped.

        Receivers never end by themselves, so this tells when to stop a flowgraph that has some.

        Args:
            seconds: for how long, in the air's time, counted from this call at the earliest.
        """
        if not 0 <= seconds < math.inf:
            raise ValueError(f"seconds must be 0 or more, not {seconds}")
        called = self.now
        while any(each.running is not False for each in self.stations):
            if self.now >= max(called, self._busy_until) + seconds:
                return
            time.sleep(0.05)

    def _heard(self, start: float, count: int, rate: float, carrier: float) -> Samples:
        """The sum of the signals in a receiver's band, at its own sampling instants."""
        total = np.zeros(count, np.complex64)
        for signal in self.signals:
            shift = signal.carrier - carrier
            # Each end fades over one sample, so that the pieces of a burst join without a seam.
            first = max(0, math.floor((signal.start - 1 / signal.rate - start) * rate) + 1)
            last = min(count, math.ceil((signal.end - start) * rate))
            if first >= last or abs(shift) >= rate / 2:
                continue
            elapsed = np.arange(first, last) / rate
            places = (elapsed + (start - signal.start)) * signal.rate + 1
            index = places.astype(np.intp)
            padded = np.concatenate((np.zeros(1, "F"), signal.samples, np.zeros(2, "F")))
            part = padded[index]
            part += (padded[index + 1] - part) * (places - index).astype(np.float32)
            turns = shift * elapsed + shift * start % 1
            angle = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
            total[first:last] += part * (np.cos(angle) + 1j * np.sin(angle))
        return total

    def _start(self) -> None:
        with self.lock:
            if self._clock is None and all(each.running is not None for each in self.stations):
                self._clock = threading.Thread(target=self._keep_time, daemon=True)
                self._clock.start()

    def _keep_time(self) -> None:
        origin = time.monotonic() - self.now
        while True:
            with self.lock:
                running = [each for each in self.stations if each.running]
                if not running:
                    self._clock = None
                    return
                target = min(self.now + LONGEST_STEP, *(each.next_event() for each in running))
            if not self.real_time:
                origin = time.monotonic() - self.now
                self._wait_for_flowgraphs()
            time.sleep(max(0, origin + target - time.monotonic()))
            with self.lock:
                self.now = target
                for each in running:
                    if each.running:  # It may have stopped meanwhile.
                        each.advance()
                needed = min(each.needs_from() for each in running)
                self.signals = [signal for signal in self.signals if signal.end > needed]

    def _wait_for_flowgraphs(self) -> None:
        while running := [each for each in self.stations if each.running]:
            if not any(each.is_behind() for each in running) and others_are_idle():
                return
            time.sleep(0.0005)


@functools.cache
def default_air() -> Air:
    """Return the air of radios that are given none. It runs in real time."""
    return Air(real_time=True)
