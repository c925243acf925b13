# SPDX-License-Identifier: GPL-3.0-or-later
"""The models that a description such as "independent:0.05" can name."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_type_hints

from .base import RandomModel

_Class = TypeVar("_Class", bound=type[RandomModel])


@dataclass(frozen=True)
class Kind:
    """A model's class and its parameters, in the order in which a description gives them."""

    model: type[Any] | None = None
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    types: dict[str, type] = field(default_factory=dict)


KINDS: dict[str, Kind] = {"none": Kind()}


def register(kind: str) -> Callable[[_Class], _Class]:
    """A class decorator that gives a model its name in descriptions.

    The parameters are those of the constructor. Each is a float, an int or a bool, and one is
    `seed`, which comes last in a description.
    """

    def add(model: _Class) -> _Class:
        if kind in KINDS:
            raise ValueError(f"a channel model is already named {kind!r}")
        given = [
            each for each in inspect.signature(model).parameters.values() if each.name != "seed"
        ]
        KINDS[kind] = Kind(
            model,
            required=tuple(each.name for each in given if each.default is each.empty),
            optional=(*(each.name for each in given if each.default is not each.empty), "seed"),
            types=get_type_hints(model.__init__),
        )
        return model

    return add
