# SPDX-License-Identifier: GPL-3.0-or-later
"""A split-deadline plan as plain data: a code for each hop, between which the relay decodes.

The constructors accept any sequences and store tuples. They check that a plan can be run, and
name the field if not. Whether it keeps the guarantee is for `verify` to prove.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from ..bounds import capacity
from ..checks import MAX_SYMBOLS, MAX_T, brief, integer, integers, scheme_name, sequence, store
from ..layers.layer import Hop, Layer
from ..planfile import StoredPlan, check_fields, fingerprint_of, inside


@dataclass(frozen=True, repr=False)
class Plan(StoredPlan):
    """A code for both hops, with the deadline T. `design` makes one, and `load` reads one.

    Args:
        T: the deadline, in slots.
        hops: the channel and the code of hop 1, and of hop 2.
        delay_profile: (t, tau) for each symbol j. The relay sends symbol j of message i in slot i +
            t, and the destination has it by slot i + t + tau.
        scheme: only a label, which == ignores.
    """

    T: int
    hops: tuple[Hop, Hop]
    delay_profile: tuple[tuple[int, int], ...]
    scheme: str = field(default="custom", compare=False)

    _version: ClassVar[int] = 1

    def __post_init__(self) -> None:
        T = integer("T", self.T, 2, MAX_T)
        hops = sequence("hops", self.hops, 2)
        if len(hops) != 2 or not all(isinstance(hop, Hop) for hop in hops):
            raise ValueError(f"hops must be two Hops, not {brief(self.hops)}")
        scheme_name(self.scheme)
        for u, hop in enumerate(hops):
            window = T - hops[1 - u].b + 1
            if hop.window != window:
                raise ValueError(
                    f"hops[{u}].window must be T - b{2 - u} + 1 = {window}, not {hop.window}"
                )
        k = hops[0].k
        if hops[1].k != k:
            raise ValueError(f"hops[1].layers must carry {k} symbols like hops[0], not {hops[1].k}")
        pairs = sequence("delay_profile", self.delay_profile, MAX_SYMBOLS)
        if len(pairs) != k:
            raise ValueError(
                f"delay_profile must have {k} pairs, one for each symbol, not {len(pairs)}"
            )
        profile = tuple(integers(f"delay_profile[{j}]", pairs[j], 2, MAX_T) for j in range(k))
        for j, pair in enumerate(profile):
            if len(pair) != 2:
                raise ValueError(f"delay_profile[{j}] must be a pair [t, tau], not {list(pair)}")
            if sum(pair) > T:
                raise ValueError(
                    f"delay_profile[{j}] must add up to at most T = {T}, not {pair[0]} + {pair[1]}"
                )
        store(self, T=T, hops=hops, delay_profile=profile)

    @property
    def k(self) -> int:
        """The number of symbols that a message is cut into."""
        return len(self.delay_profile)

    @property
    def n1(self) -> int:
        """The number of symbols in a frame of the source."""
        return self.hops[0].n

    @property
    def n2(self) -> int:
        """The number of symbols in a frame of the relay."""
        return self.hops[1].n

    @property
    def rate(self) -> Fraction:
        """k / max(n1, n2)."""
        return Fraction(self.k, max(self.n1, self.n2))

    @property
    def bound(self) -> Fraction:
        """The paper's upper bound on the rate for these channels and this deadline."""
        return min(capacity(hop.a, hop.b, hop.window - 1) for hop in self.hops)

    @cached_property
    def fingerprint(self) -> int:
        """32 bits that two nodes share when they run the same plan, whatever it is called."""
        hops = [
            [hop.a, hop.b, [[each.symbols, each.parity, each.placement] for each in hop.layers]]
            for hop in self.hops
        ]
        return fingerprint_of([self.T, hops, self.delay_profile])

    def __repr__(self) -> str:
        # GRC shows this as the value of the variable, so it stays on one line.
        first, second = self.hops
        return (
            f"<Plan {self.scheme} ({first.a}, {first.b}, {second.a}, {second.b}, T={self.T}): "
            f"k={self.k}, n1={self.n1}, n2={self.n2}, rate {self.rate}, {self.fingerprint:08x}>"
        )

    def _to_fields(self) -> dict[str, Any]:
        hops = [{"a": hop.a, "b": hop.b, "layers": [*map(asdict, hop.layers)]} for hop in self.hops]
        return {
            "scheme": self.scheme,
            "T": self.T,
            "hops": hops,
            "delay_profile": self.delay_profile,
        }

    @staticmethod
    def _from_fields(top: dict[str, Any]) -> Plan:
        check_fields("", top, ("format", "version", "T", "hops", "delay_profile"), ("scheme",))
        T = integer("T", top["T"], 2, MAX_T)
        hops = sequence("hops", top["hops"], 2)
        if len(hops) != 2:
            raise ValueError(f"hops must have 2 entries, not {len(hops)}")
        for u, hop in enumerate(hops):
            check_fields(f"hops[{u}]", hop, ("a", "b", "layers"), ("window",))
        b1, b2 = (integer(f"hops[{u}].b", hop["b"], 1, MAX_T) for u, hop in enumerate(hops))
        if b1 + b2 > T:
            raise ValueError(f"T must be at least hops[0].b + hops[1].b = {b1 + b2}, not {T}")
        return Plan(
            T,
            (_hop("hops[0]", hops[0], T - b2 + 1), _hop("hops[1]", hops[1], T - b1 + 1)),
            top["delay_profile"],
            top.get("scheme", "custom"),
        )


def _hop(name: str, fields: dict[str, Any], window: int) -> Hop:
    layers = []
    for i, layer in enumerate(sequence(f"{name}.layers", fields["layers"], MAX_SYMBOLS)):
        check_fields(f"{name}.layers[{i}]", layer, ("symbols", "parity", "placement"))
        with inside(f"{name}.layers[{i}]."):
            layers.append(Layer(layer["symbols"], layer["parity"], layer["placement"]))
        if sum(each.k for each in layers) > MAX_SYMBOLS:
            raise ValueError(f"{name}.layers must carry at most {MAX_SYMBOLS} symbols")
    with inside(f"{name}."):
        return Hop(fields["a"], fields["b"], fields.get("window", window), tuple(layers))
