# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's delay-constrained sliding-window channel, which a plan is designed for."""

from __future__ import annotations

from collections.abc import Mapping

from .._engine import native
from ..codes import AnyPlan, EndToEndPlan
from .base import RandomModel, setter
from .registry import register


def dcsw_limits(plan: AnyPlan, hop: int = 1) -> tuple[int, int, int]:
    """Return the (a, b, window) of the DCSW channel that a plan is built for.

    An end-to-end plan has one such limit, which all of its hops share. If it claims none, the
    limit is what `verify` proves.

    Args:
        plan: a plan of either family.
        hop: 1 or 2. An end-to-end plan ignores it.
    """
    if not isinstance(plan, EndToEndPlan):
        if hop not in (1, 2):
            raise ValueError(f"hop must be 1 or 2 with a {plan.scheme} plan, not {hop}")
        model = plan.hops[hop - 1]
        return model.a, model.b, model.window
    if plan.b:
        return plan.a, plan.b, plan.T + 1
    from ..codes.verifier import verify

    if (proved := verify(plan).survives) is None:
        raise ValueError(
            f"{plan} cannot repair even one erasure, so no DCSW channel suits it; "
            "lower its rate or widen its window"
        )
    return (*proved, plan.T + 1)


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
        self._seed, self._hop = seed, 0
        self._first = probability, worst_case  # the block applies later changes to each model

    @classmethod
    def for_plan(
        cls,
        plan: AnyPlan,
        hop: int = 0,
        probability: float = 0.3,
        seed: int = 0,
        mark_erasures: bool = True,
        worst_case: bool = False,
    ) -> dcsw_channel:
        """Return a channel that keeps to a plan's model, and to those given to `set_plan`.

        Args:
            plan: a plan of either family.
            hop: whose limits to use: 1 or 2, or 0 for the hop that the frames state.
            probability: of erasing a slot that the model allows to be erased.
            seed: the same seed gives the same pattern on every machine.
            mark_erasures: send a marker in place of an erased PDU, instead of nothing.
            worst_case: pack the erasures as closely as the model allows.
        """
        channel = cls(*dcsw_limits(plan, hop or 1), probability, seed, mark_erasures, worst_case)
        channel._hop = hop
        channel.set_plan(plan)
        return channel

    def set_plan(self, plan: AnyPlan) -> None:
        """Keep to this `plan`'s model from when its frames come. See also `for_plan`."""
        probability, worst_case = self._first
        for hop in (1, 2):
            a, b, window = dcsw_limits(plan, self._hop or hop)
            self.add_plan(plan, hop, Dcsw(a, b, window, probability, self._seed, worst_case), b)

    set_probability = setter("probability")
    set_worst_case = setter("worst_case")
