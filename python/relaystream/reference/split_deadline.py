# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's scheme on one page, to be read beside it (arXiv:2207.04025, Construction 1).

It favours clarity over speed, handles a whole stream at once, and shares no code with the
designer or the engine, so the tests use it as their oracle. A stream is an array indexed by
[slot, symbol, byte]. Everything before slot 0 is zero.

>>> code = RelayCode(a1=1, b1=2, a2=1, b2=3, T=8)
>>> code.k, code.t, code.tau
(2, [4, 2], [3, 6])
>>> messages = GF.Random((30, code.k, 4), seed=1)
>>> forwarded = code.relay(code.source(messages), erased={10, 11})
>>> decoded = code.destination(forwarded, erased={14, 15, 16})
>>> np.array_equal(decoded, messages[: 30 - 8])
True
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import TypeAlias

import galois
import numpy as np

GF = galois.GF(2**8, irreducible_poly=0x11D)
Stream: TypeAlias = galois.FieldArray


def delayed(stream: Stream, delays: Sequence[int]) -> Stream:
    """Move symbol j later by delays[j] slots, or earlier if that is negative."""
    moved = GF.Zeros(stream.shape)
    for j, delay in enumerate(delays):
        kept = max(len(stream) - abs(delay), 0)
        source, target = max(-delay, 0), max(delay, 0)
        moved[target : target + kept, j] = stream[source : source + kept, j]
    return moved


class StaggeredCode:
    """One hop: a [k + a, k] MDS code, spread so that a burst of b erases only a of its symbols."""

    def __init__(self, k: int, a: int, b: int) -> None:
        self.k, self.n = k, k + a
        # Symbol j of the codeword that starts in slot i is sent in slot i + placement[j].
        self.placement = [j + (b - a) * (j // a) for j in range(self.n)]
        # At worst, a message symbol waits for the end of its codeword.
        self.delays = [self.placement[-1] - offset for offset in self.placement[:k]]
        # A Cauchy matrix, scaled so that the first parity is a plain sum.
        x, y = GF.Range(0, a)[:, None], GF.Range(a, a + k)
        self.generator = np.vstack([GF.Identity(k), y / (x + y)])

    def encode(self, messages: Stream) -> Stream:
        """Return the frames: in each slot the k symbols of its message, then a parities."""
        frames = GF.Zeros((len(messages), self.n, messages.shape[2]))
        frames[:, : self.k] = messages
        for p in range(self.k, self.n):
            ages = [self.placement[p] - offset for offset in self.placement[: self.k]]
            terms = self.generator[p, :, None] * delayed(messages, ages)
            frames[:, p] = terms.sum(axis=1)
        return frames

    def decode(self, frames: Stream, erased: Container[int]) -> Stream:
        """Return the messages without reading an erased slot. A lost symbol comes back as zero."""
        messages = frames[:, : self.k].copy()
        for start in range(-self.placement[-1], len(frames)):
            slots = [start + offset for offset in self.placement]
            missing = [j for j in range(self.k) if slots[j] in erased and slots[j] < len(frames)]
            known = [j for j, slot in enumerate(slots) if slot not in erased and slot < len(frames)]
            if not missing:
                continue
            # Any k symbols of an MDS codeword give the message symbols.
            solved = received = GF.Zeros((self.k, frames.shape[2]))
            if len(known) >= self.k:
                for row, j in enumerate(known[: self.k]):
                    received[row] = frames[slots[j], j] if slots[j] >= 0 else 0
                solved = np.linalg.inv(self.generator[known[: self.k]]) @ received
            for j in missing:
                messages[slots[j], j] = solved[j]
        return messages


class RelayCode:
    """Both hops. The relay flips the symbols, so the slowest on one hop is fastest on the other."""

    def __init__(self, a1: int, b1: int, a2: int, b2: int, T: int) -> None:
        a = max(a1, a2)
        b1, b2 = max(b1, a), max(b2, a)
        self.T = T
        # Outside its Theorem 2 the paper's k can miss the deadline, so count down from it.
        for k in range(a * (T - min(b1, b2) - a + 1) // max(b1, b2), 0, -1):
            self.k, self.first, self.second = k, StaggeredCode(k, a, b1), StaggeredCode(k, a, b2)
            self.t, self.tau = self.first.delays, self.second.delays[::-1]
            if all(t + tau <= T for t, tau in zip(self.t, self.tau, strict=True)):
                return
        raise ValueError(f"T must be at least {b1 + b2} for the paper's construction, not {T}")

    def source(self, messages: Stream) -> Stream:
        """Return the source's frames."""
        return self.first.encode(messages)

    def relay(self, frames: Stream, erased: Container[int] = ()) -> Stream:
        """Return the relay's frames. It forwards symbol j of message i in slot i + t[j]."""
        forwarded = delayed(self.first.decode(frames, erased), self.t)
        return self.second.encode(forwarded[:, ::-1])

    def destination(self, frames: Stream, erased: Container[int] = ()) -> Stream:
        """Return the messages whose deadline has come: all but those of the last T slots."""
        forwarded = self.second.decode(frames, erased)[:, ::-1]
        return delayed(forwarded, [-t for t in self.t])[: max(len(frames) - self.T, 0)]
