# SPDX-License-Identifier: GPL-3.0-or-later
"""What the models and their blocks are built from."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

from .._engine import native

ErasureModel = native.ErasureModel


class RandomModel(ErasureModel):
    """The base of a model that wraps a random C++ model.

    Args:
        name: the name under which the C++ model registers itself.
        seed: the same seed gives the same pattern on every machine.
        parameters: the C++ model's parameters.
    """

    def __init__(self, name: str, seed: int, /, **parameters: float) -> None:
        super().__init__(native.make_model(name, parameters, operator.index(seed) % 2**64))

    @staticmethod
    def long_burst(parameters: Mapping[str, float]) -> float | None:
        """The slots in a long burst, for the simulator's intervals. None has it measured."""
        return None


def setter(name: str) -> Callable[[Any, float], None]:
    """A block's method that changes the parameter `name` of its model."""

    def method(block: Any, value: float) -> None:
        block.set_parameter(name, value)

    method.__doc__ = f"Give {name} a new `value`, also while the flowgraph runs."
    return method
