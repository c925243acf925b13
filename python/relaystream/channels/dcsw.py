# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's delay-constrained sliding-window channel, which a plan is designed for."""

from collections.abc import Mapping

from .._engine import native
from .base import RandomModel, setter
from .registry import register


@register("dcsw")
class Dcsw(RandomModel):
    """In every window, at most ``a`` erasures, or all within ``b`` slots in a row.

    Args:
        a: the most erasures in a window, if they are scattered.
        b: the longest burst.
        window: the slots in a window; `channels.dcsw_limits` gives a plan's.
        probability: of erasing a slot that the model allows to be erased.
        seed: the same seed gives the same pattern on every machine.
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
        worst_case: bool = False,
    ) -> None:
        super().__init__(
            "dcsw", seed, a=a, b=b, window=window, probability=probability, worst_case=worst_case
        )

    @staticmethod
    def long_burst(parameters: Mapping[str, float]) -> float:
        return 1  # its bursts fit in T slots, for which the intervals already allow


class dcsw_channel(native.erasure_channel):
    """Erases PDUs only in patterns that an (a, b) hop allows. See :class:`channels.Dcsw`.

    Args:
        a: the most erasures in a window, if they are scattered.
        b: the longest burst.
        window: the slots in a window; `channels.dcsw_limits` gives a plan's.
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
        model = Dcsw(a, b, window, probability, seed, worst_case)
        super().__init__(model, mark_erasures, "dcsw_channel")

    set_probability = setter("probability")
    set_worst_case = setter("worst_case")
