# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel blocks: the C++ erasure channel, with each model's own arguments and setters.

With ``mark_erasures`` a block sends a marker in place of an erased PDU; without, nothing.
"""

import os
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from . import channels
from ._engine import native


def _setter(name: str) -> Callable[[Any, float], None]:
    def setter(block: Any, value: float) -> None:
        block.set_parameter(name, value)

    setter.__doc__ = f"Give {name} a new `value`, also while the flowgraph runs."
    return setter


class dcsw_channel(native.erasure_channel):
    """Erases PDUs in admissible patterns only. See :class:`channels.Dcsw`.

    Args:
        a: the most erasures in a window, if they are scattered.
        b: the longest burst.
        window: the slots in a window; a plan's is `plan.hops[u].window`.
        probability: of erasing a slot that the model allows to be erased.
        seed: the same seed gives the same pattern on every machine.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is an
            empty PDU, which crashes the stock crc32_async_bb(True).
        worst_case: pack full bursts and sets of `a` scattered erasures as closely as the model
            allows.
    """

    def __init__(
        self,
        a: int,
        b: int,
        window: int,
        probability: float = 0.3,
        seed: int = 0,
        mark_erasures: bool = True,
        worst_case: bool = False,
    ) -> None:
        model = channels.Dcsw(a, b, window, probability, seed, worst_case)
        super().__init__(model, mark_erasures, "dcsw_channel")

    set_probability = _setter("probability")
    set_worst_case = _setter("worst_case")


class independent_channel(native.erasure_channel):
    """Erases each PDU with the same probability.

    Args:
        probability: of an erasure, from 0 to 1.
        seed: the same seed gives the same pattern on every machine.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is an
            empty PDU, which crashes the stock crc32_async_bb(True).
    """

    def __init__(self, probability: float, seed: int = 0, mark_erasures: bool = True) -> None:
        model = channels.Independent(probability, seed)
        super().__init__(model, mark_erasures, "independent_channel")

    set_probability = _setter("probability")


class gilbert_elliott_channel(native.erasure_channel):
    """Erases PDUs in bursts. See :class:`channels.GilbertElliott`.

    Args:
        p: the probability, in each slot, of leaving the good state.
        r: the probability, in each slot, of leaving the bad state.
        loss_good: the probability of an erasure in the good state.
        loss_bad: the probability of an erasure in the bad state.
        seed: the same seed gives the same pattern on every machine.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is an
            empty PDU, which crashes the stock crc32_async_bb(True).
    """

    def __init__(
        self,
        p: float,
        r: float,
        loss_good: float = 0.0,
        loss_bad: float = 1.0,
        seed: int = 0,
        mark_erasures: bool = True,
    ) -> None:
        model = channels.GilbertElliott(p, r, loss_good, loss_bad, seed)
        super().__init__(model, mark_erasures, "gilbert_elliott_channel")

    set_p = _setter("p")
    set_r = _setter("r")
    set_loss_good = _setter("loss_good")
    set_loss_bad = _setter("loss_bad")


class fritchman_channel(native.erasure_channel):
    """Erases PDUs in bursts of a typical length. See :class:`channels.Fritchman`.

    Args:
        p: the probability, in each slot, of leaving the good state.
        r: the probability, in each slot, of leaving a bad state for the next.
        bad_states: the length of the chain of bad states, which always erase.
        loss_good: the probability of an erasure in the good state.
        seed: the same seed gives the same pattern on every machine.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is an
            empty PDU, which crashes the stock crc32_async_bb(True).
    """

    def __init__(
        self,
        p: float,
        r: float,
        bad_states: int,
        loss_good: float = 0.0,
        seed: int = 0,
        mark_erasures: bool = True,
    ) -> None:
        model = channels.Fritchman(p, r, bad_states, loss_good, seed)
        super().__init__(model, mark_erasures, "fritchman_channel")

    set_p = _setter("p")
    set_r = _setter("r")
    set_bad_states = _setter("bad_states")
    set_loss_good = _setter("loss_good")


class trace_channel(native.erasure_channel):
    """Erases PDUs as a sequence of 0 and 1 says, or the trace in a file, over and over.

    Args:
        pattern: a sequence of 0 and 1 (erased), or the path of a trace file.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is an
            empty PDU, which crashes the stock crc32_async_bb(True).
    """

    def __init__(self, pattern: ArrayLike | os.PathLike[str], mark_erasures: bool = True) -> None:
        super().__init__(channels.Trace(pattern), mark_erasures, "trace_channel")
