# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts of erasures, from a chain of good and bad states."""

from collections.abc import Mapping

from .._engine import native
from .base import RandomModel, setter
from .registry import register


@register("gilbert-elliott")
class GilbertElliott(RandomModel):
    """A good state, left with probability ``p``, and a bad one, left with probability ``r``.

    Args:
        p: the probability, in each slot, of leaving the good state.
        r: the probability, in each slot, of leaving the bad state.
        loss_good: the probability of an erasure in the good state.
        loss_bad: the probability of an erasure in the bad state.
        seed: the same seed gives the same pattern on every machine.
    """

    def __init__(
        self, p: float, r: float, loss_good: float = 0.0, loss_bad: float = 1.0, seed: int = 0
    ) -> None:
        super().__init__(
            "markov", seed, p=p, r=r, bad_states=1, loss_good=loss_good, loss_bad=loss_bad
        )

    @staticmethod
    def long_burst(parameters: Mapping[str, float]) -> float:
        return 2 / max(parameters["r"], 1e-12)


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
        model = GilbertElliott(p, r, loss_good, loss_bad, seed)
        super().__init__(model, mark_erasures, "gilbert_elliott_channel")

    set_p = setter("p")
    set_r = setter("r")
    set_loss_good = setter("loss_good")
    set_loss_bad = setter("loss_bad")


@register("fritchman")
class Fritchman(RandomModel):
    """A good state, left with probability ``p``, then a chain of states that always erase.

    Each of those is left with probability ``r``, so a burst lasts ``bad_states / r`` on average.

    Args:
        p: the probability, in each slot, of leaving the good state.
        r: the probability, in each slot, of leaving a bad state for the next.
        bad_states: the length of the chain of bad states, which always erase.
        loss_good: the probability of an erasure in the good state.
        seed: the same seed gives the same pattern on every machine.
    """

    def __init__(
        self, p: float, r: float, bad_states: int, loss_good: float = 0.0, seed: int = 0
    ) -> None:
        super().__init__(
            "markov", seed, p=p, r=r, bad_states=bad_states, loss_good=loss_good, loss_bad=1.0
        )

    @staticmethod
    def long_burst(parameters: Mapping[str, float]) -> float:
        return 2 * parameters["bad_states"] / max(parameters["r"], 1e-12)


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
        model = Fritchman(p, r, bad_states, loss_good, seed)
        super().__init__(model, mark_erasures, "fritchman_channel")

    set_p = setter("p")
    set_r = setter("r")
    set_bad_states = setter("bad_states")
    set_loss_good = setter("loss_good")
