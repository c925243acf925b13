# SPDX-License-Identifier: GPL-3.0-or-later
"""The two constructions of end-to-end plans. What they return never changes once it is released."""

from __future__ import annotations

import hashlib
from fractions import Fraction
from functools import lru_cache

from ..checks import MAX_T, brief, integer
from ..layers.catalogue import Catalogue, assemble
from ..layers.mixing import best_mix
from .plan import MAX_FRAME_SYMBOLS, EndToEndPlan, most_symbols

END_TO_END_SCHEMES = ("end-to-end", "sliding")


def design_end_to_end(
    a: int, b: int, T: int, patch_window: int | None = None, max_symbols: int | None = None
) -> EndToEndPlan:
    """Return a plan for long bursts, with a guarantee that holds over any number of hops.

    Every message arrives within T slots if, in each window of T + 1 slots, the slots that are
    erased on any hop number at most a, or lie in one burst of up to b.

    Args:
        a: the most scattered erasures in a window, on all hops together.
        b: the longest burst; at least a.
        T: the deadline, in slots; from b to 100.
        patch_window: the slots whose frames a relay mixes into a patch. The default is T.
        max_symbols: a limit on k, the symbols in a message. The default is 32, or less if T > 64.

    >>> design_end_to_end(a=1, b=6, T=12).rate
    Fraction(2, 3)
    """
    T = integer("T", T, 2, MAX_T)
    a = integer("a", a, 1)
    b = integer("b", b, 1)
    if not a <= b <= T:
        raise ValueError(f"b must be from a = {a} to T = {T}, not {brief(b)}")
    limit = 32 if max_symbols is None else integer("max_symbols", max_symbols, 1, 255)
    return _end_to_end(a, b, T, _patch_window(patch_window, T), min(limit, most_symbols(T)))


@lru_cache(maxsize=1024)
def _end_to_end(a: int, b: int, T: int, patch_window: int, max_symbols: int) -> EndToEndPlan:
    # The search is for two hops. Here they are the same one, and each must carry all k symbols.
    catalogue = Catalogue(a, b, T)
    while True:
        # The rate 1 / (1 + a) is always possible, by repeating one symbol a times.
        mix = best_mix([catalogue] * 2, [(T, -1), (-1, T)], max_symbols, Fraction(1, 1 + a))
        assert mix is not None
        hop, _ = assemble(catalogue, T + 1, mix.layers[0], range(mix.k))
        if hop.n <= MAX_FRAME_SYMBOLS:
            break
        max_symbols = mix.k - 1
    # A term that is older than T covers a message that is known by then, and is left out.
    parities = tuple(
        tuple(
            (sent - offset, j, c)
            for c, j, offset in zip(row, layer.symbols, layer.placement, strict=False)
            if c and sent - offset <= T
        )
        for layer in hop.layers
        for row, sent in zip(layer.parity, layer.placement[layer.k :], strict=True)
    )
    return EndToEndPlan(T, mix.k, tuple(filter(None, parities)), patch_window, a, b, "end-to-end")


def design_sliding(
    rate: str | float | Fraction,
    T: int,
    window: int | None = None,
    patch_window: int | None = None,
) -> EndToEndPlan:
    """Return a plan for scattered loss and short bursts, over any number of hops.

    Each parity covers every symbol of the last `window` slots. `verify` says what that is proved
    to survive.

    Args:
        rate: k/n, such as "2/3". A float counts as the fraction that it is nearest to.
        T: the deadline, in slots; at most 100.
        window: the slots that a parity covers. The default is T.
        patch_window: the slots whose frames a relay mixes into a patch. The default is T.

    >>> design_sliding("2/3", T=12, window=8).n
    3
    """
    T = integer("T", T, 2, MAX_T)
    window = T if window is None else integer("window", window, 1, T)
    fraction = _rate(rate)
    k, n = fraction.numerator, fraction.denominator
    if k > most_symbols(T) or n > MAX_FRAME_SYMBOLS:
        raise ValueError(
            f"rate must be a fraction k/n with k <= {most_symbols(T)} and n <= "
            f"{MAX_FRAME_SYMBOLS} at T = {T}, not {fraction}"
        )
    return _sliding(k, n, T, window, _patch_window(patch_window, T))


@lru_cache(maxsize=1024)
def _sliding(k: int, n: int, T: int, window: int, patch_window: int) -> EndToEndPlan:
    parities = tuple(
        tuple((age, j, _coefficient(q, age, j)) for age in range(1, window + 1) for j in range(k))
        for q in range(n - k)
    )
    return EndToEndPlan(T, k, parities, patch_window, scheme="sliding")


def _coefficient(q: int, age: int, j: int) -> int:
    return 1 + int.from_bytes(hashlib.sha256(bytes([q, age, j])).digest()[:4], "big") % 255


def _patch_window(value: int | None, T: int) -> int:
    return T if value is None else integer("patch_window", value, 0, T)


def _rate(value: str | float | Fraction) -> Fraction:
    try:
        exact = Fraction(value)
    except (ValueError, TypeError, ArithmeticError):
        raise ValueError(f"rate must be a fraction such as '2/3', not {brief(value)}") from None
    rate = exact.limit_denominator(10**6)
    if not 0 < rate < 1:
        raise ValueError(f"rate must be above 0 and below 1, not {brief(value)}")
    return rate
