# SPDX-License-Identifier: GPL-3.0-or-later
"""A hop's channel as a recipe for a model. Each run makes its own, and meets the same erasures."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._engine import native
from ..codes import AnyPlan, Hop, Plan
from ..traces import read_trace
from ..traces.bursts import as_pattern, run_lengths
from .admissible import dcsw_limits
from .base import ErasureModel
from .registry import KINDS, Kind
from .trace import Trace


@dataclass(frozen=True, eq=False)
class Channel:
    """A model with its parameters, a trace, or a model object from `channels`. See `Channel.of`.

    Args:
        kind: a key of KINDS, "trace" or "model".
        parameters: the values of that kind's parameters, by name.
        pattern: a trace's 0 and 1 (erased).
        prototype: the model object, of which each run takes a copy.
    """

    kind: str
    parameters: dict[str, float] = field(default_factory=dict)
    pattern: NDArray[np.uint8] | None = None
    prototype: ErasureModel | None = None

    @staticmethod
    def of(value: ChannelLike) -> Channel:
        """From a description, a trace file's path, a sequence of 0 and 1, or a model."""
        if isinstance(value, Channel):
            return value
        if isinstance(value, str) and Channel.is_description(value):
            return Channel._parse(value)
        if isinstance(value, str | os.PathLike):
            return Channel("trace", pattern=read_trace(Channel.trace_path(value)))
        if isinstance(value, ErasureModel):
            return Channel("model", prototype=value)
        return Channel("trace", pattern=as_pattern(value))

    @staticmethod
    def is_description(text: str) -> bool:
        """Whether the text names a model, as 'independent:0.05' does."""
        return text.partition(":")[0].lower().replace("_", "-") in KINDS

    @staticmethod
    def trace_path(text: str | os.PathLike[str]) -> str:
        """The path, if it exists: a misspelt model should not be reported as a missing file."""
        path = os.fspath(text)
        if not os.path.exists(path):
            raise FileNotFoundError(
                f"{path!r} is neither a trace file nor one of the models {', '.join(sorted(KINDS))}"
            )
        return path

    @staticmethod
    def _parse(text: str) -> Channel:
        kind, _, arguments = text.partition(":")
        channel = Channel(kind.lower().replace("_", "-"))
        for index, argument in enumerate(filter(None, arguments.split(","))):
            name, named, value = (part.strip() for part in argument.rpartition("="))
            if not named:
                name = channel.names[index] if index < len(channel.names) else argument
            if name in channel.parameters:
                raise ValueError(f"{text}: {name} is given twice")
            try:
                number = float({"true": "1", "false": "0"}.get(value.lower(), value))
            except ValueError:
                raise ValueError(f"{text}: {name} must be a number, not {value!r}") from None
            channel = channel.with_parameter(name, number)
        return channel

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters that this kind of channel takes."""
        return (*self._kind.required, *self._kind.optional)

    @property
    def _kind(self) -> Kind:
        return KINDS.get(self.kind, Kind())

    def with_parameter(self, name: str, value: float) -> Channel:
        """A copy with one parameter set."""
        if name not in self.names:
            known = ", ".join(self.names) or "no parameters"
            raise ValueError(f"the {self.kind} channel takes {known}; not {name!r}")
        if self._kind.types[name] in (int, bool):
            if not (float(value).is_integer() and 0 <= value < 2**31):
                raise ValueError(f"{name} must be a whole number from 0 to 2**31, not {value:g}")
            value = int(value)
        return replace(self, parameters={**self.parameters, name: value})

    def with_model(self, a: int, b: int, window: int) -> Channel:
        """A DCSW channel takes whichever of a, b and window it was not given."""
        if self.kind != "dcsw":
            return self
        own = {"a": a, "b": b, "window": window}
        return replace(self, parameters={**own, **self.parameters})

    def for_hop(self, hop: Hop) -> Channel:
        """`with_model` for one of a plan's hops."""
        return self.with_model(hop.a, hop.b, hop.window)

    def model(self, seed: int) -> ErasureModel:
        """A new erasure model at its first slot."""
        if self.prototype is not None:
            return ErasureModel(self.prototype)
        kind = self._kind
        if self.kind != "trace" and self.kind not in KINDS:
            raise ValueError(f"no channel model is named {self.kind!r}")
        if kind.model is None:  # a trace, or no loss
            return Trace([0] if self.pattern is None else self.pattern)
        if absent := [each for each in kind.required if each not in self.parameters]:
            raise ValueError(f"the {self.kind} channel needs {' and '.join(absent)}")
        arguments: dict[str, Any] = {"seed": seed, **self.parameters}
        for name, value in arguments.items():
            if kind.types.get(name) is bool:
                arguments[name] = bool(value)
        return kind.model(**arguments)

    def memory(self) -> float:
        """The length of a long burst, which a short run may never have met."""
        model = self._kind.model
        if model is not None and (known := model.long_burst(self.parameters)) is not None:
            return known
        random = model is not None or self.prototype is not None
        pattern = self.model(0).pattern(1 << 20) if random else self.pattern
        return 1 if pattern is None else int(run_lengths(pattern)[1].max(initial=1))

    def __str__(self) -> str:
        values = ",".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return f"{self.kind}:{values}" if values else self.kind


def for_plan(hops: Sequence[Channel], plan: AnyPlan | None) -> list[Channel]:
    """The channels of a path, checked against the plan, with DCSW's defaults taken from it.

    An end-to-end guarantee is for all hops together, so it gives defaults only to a lone hop.
    """
    if isinstance(plan, Plan):
        if len(hops) != 2:
            raise ValueError(
                f"a {plan.scheme} plan needs exactly two hops, not {len(hops)}; the end-to-end and "
                "sliding schemes take any number"
            )
        return [each.with_model(*dcsw_limits(plan, hop)) for hop, each in enumerate(hops, 1)]
    if plan and plan.b and len(hops) == 1:
        return [hops[0].with_model(*dcsw_limits(plan))]
    return list(hops)


def hop_models(hops: Sequence[Channel], seed: int) -> list[ErasureModel]:
    """A new model for each hop of a path. No two of them draw the same random numbers.

    A description with no seed of its own gets 2 * seed or 2 * seed + 1, by turns, so that runs
    with different seeds share none. A hop whose seed an earlier hop has gets another.
    """
    models = [hop.model(2 * seed + index % 2) for index, hop in enumerate(hops)]
    return native.with_distinct_seeds(models)


ChannelLike: TypeAlias = "Channel | ErasureModel | os.PathLike[str] | ArrayLike"
