# SPDX-License-Identifier: GPL-3.0-or-later
"""A hop's channel as a recipe, so that every plan can meet the very same erasures."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import channels
from ..codes import Hop
from ..traces import read_trace
from ..traces.bursts import as_pattern, run_lengths

# For each kind: its class in `channels`, its required parameters, and its optional ones.
KINDS = {
    "independent": ("Independent", ("probability",), ("seed",)),
    "gilbert-elliott": ("GilbertElliott", ("p", "r"), ("loss_good", "loss_bad", "seed")),
    "fritchman": ("Fritchman", ("p", "r", "bad_states"), ("loss_good", "seed")),
    "dcsw": ("Dcsw", ("a", "b", "window"), ("probability", "worst_case", "seed")),
    "none": ("", (), ()),
}
_INTEGERS = ("a", "b", "window", "bad_states", "seed", "worst_case")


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
    prototype: channels.ErasureModel | None = None

    @staticmethod
    def of(value: ChannelLike) -> Channel:
        """From a description, a trace file's path, a sequence of 0 and 1, or a model."""
        if isinstance(value, Channel):
            return value
        if isinstance(value, str) and Channel.is_description(value):
            return Channel._parse(value)
        if isinstance(value, str | os.PathLike):
            return Channel("trace", pattern=read_trace(Channel.trace_path(value)))
        if isinstance(value, channels.ErasureModel):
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
                f"{path!r} is neither a trace file nor one of the models {', '.join(KINDS)}"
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
        _, required, optional = KINDS.get(self.kind, KINDS["none"])
        return (*required, *optional)

    def with_parameter(self, name: str, value: float) -> Channel:
        """A copy with one parameter set."""
        if name not in self.names:
            known = ", ".join(self.names) or "no parameters"
            raise ValueError(f"the {self.kind} channel takes {known}; not {name!r}")
        if name in _INTEGERS:
            if not (float(value).is_integer() and 0 <= value < 2**31):
                raise ValueError(f"{name} must be a whole number from 0 to 2**31, not {value:g}")
            value = int(value)
        return replace(self, parameters={**self.parameters, name: value})

    def for_hop(self, hop: Hop) -> Channel:
        """A DCSW channel takes from the hop whichever of a, b and window it was not given."""
        if self.kind != "dcsw":
            return self
        own = {"a": hop.a, "b": hop.b, "window": hop.window}
        return replace(self, parameters={**own, **self.parameters})

    def model(self, seed: int) -> channels.ErasureModel:
        """A new erasure model at its first slot."""
        if self.prototype is not None:
            return channels.ErasureModel(self.prototype)
        if self.kind in ("trace", "none"):
            return channels.Trace([0] if self.pattern is None else self.pattern)
        name, required, _ = KINDS[self.kind]
        if absent := [each for each in required if each not in self.parameters]:
            raise ValueError(f"the {self.kind} channel needs {' and '.join(absent)}")
        arguments: dict[str, Any] = {"seed": seed, **self.parameters}
        if "worst_case" in arguments:
            arguments["worst_case"] = bool(arguments["worst_case"])
        return getattr(channels, name)(**arguments)

    def memory(self) -> float:
        """The length of a long burst, which a short run may never have met."""
        if "r" in self.parameters:
            return 2 * self.parameters.get("bad_states", 1) / max(self.parameters["r"], 1e-12)
        pattern = self.pattern if self.prototype is None else self.model(0).pattern(1 << 20)
        return 1 if pattern is None else int(run_lengths(pattern)[1].max(initial=1))

    def __str__(self) -> str:
        values = ",".join(f"{name}={value:g}" for name, value in self.parameters.items())
        return f"{self.kind}:{values}" if values else self.kind


ChannelLike: TypeAlias = "Channel | channels.ErasureModel | os.PathLike[str] | ArrayLike"
