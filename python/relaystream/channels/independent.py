# SPDX-License-Identifier: GPL-3.0-or-later
"""Erasures that do not depend on each other."""

from collections.abc import Mapping

from .._engine import native
from .base import RandomModel, setter
from .registry import register


@register("independent")
class Independent(RandomModel):
    """Erases each slot with the same probability.

    Args:
        probability: of an erasure, from 0 to 1.
        seed: the same seed gives the same pattern on every machine.
    """

    def __init__(self, probability: float, seed: int = 0) -> None:
        super().__init__("independent", seed, probability=probability)

    @staticmethod
    def long_burst(parameters: Mapping[str, float]) -> float:
        return 1


class independent_channel(native.erasure_channel):
    """Erases each PDU with the same probability.

    Args:
        probability: of an erasure, from 0 to 1.
        seed: the same seed gives the same pattern on every machine.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is an
            empty PDU, which crashes the stock crc32_async_bb(True).
    """

    def __init__(self, probability: float, seed: int = 0, mark_erasures: bool = True) -> None:
        model = Independent(probability, seed)
        super().__init__(model, mark_erasures, "independent_channel")

    set_probability = setter("probability")
