# SPDX-License-Identifier: GPL-3.0-or-later
"""End-to-end codes as plain linear algebra. The tests use it as their oracle.

It shares no code with the engine. A symbol is a row of coefficients, one for each message symbol
of the whole stream, and a frame is n such rows. Its bytes are those rows times all the symbols.

>>> from gnuradio import relaystream as rs
>>> plan = rs.design_sliding("1/2", T=2, window=1)
>>> frames = source(plan, slots=8)
>>> sorted(set(range(6)) - delivered(plan, erase(frames, {2, 3})))
[2]
>>> sorted(set(range(6)) - delivered(plan, erase(relay(plan, erase(frames, {3})), {2})))
[]
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple

import galois
import numpy as np

from ..codes import EndToEndPlan
from .split_deadline import GF


class Frame(NamedTuple):
    rows: galois.FieldArray
    is_patch: bool = False


Frames = Sequence[Frame | None]


def source(plan: EndToEndPlan, slots: int) -> Frames:
    """The source's frames. Messages before slot 0 are zero."""
    rows = np.zeros((slots, plan.n, slots, plan.k), np.uint8)
    for slot in range(slots):
        rows[slot, : plan.k, slot] = np.identity(plan.k)
        for x, terms in enumerate(plan.parities, plan.k):
            for age, j, coefficient in terms:
                if age <= slot:
                    rows[slot, x, slot - age, j] = coefficient
    return [Frame(GF(frame.reshape(plan.n, -1))) for frame in rows]


def erase(frames: Frames, erased: Container[int]) -> Frames:
    """What is left after a hop."""
    return [None if slot in erased else frame for slot, frame in enumerate(frames)]


def patch_matrix(n: int, age: int) -> galois.FieldArray:
    """How the frame that is `age` slots old goes into a patch."""
    x, y = np.indices((n, n), np.uint32)
    bits = (np.uint32(age << 16) | x << 8 | y) * np.uint32(0x9E3779B1)
    bits = (bits ^ bits >> 15) * np.uint32(0x85EBCA77)
    bits = (bits ^ bits >> 13) * np.uint32(0xC2B2AE3D)
    return GF(1 + (bits >> 16) % 255)


def relay(plan: EndToEndPlan, frames: Frames) -> Frames:
    """Forward what came, and fill each empty slot with a mix of the source's recent frames."""
    sent = []
    for slot, frame in enumerate(frames):
        if frame is None:
            rows = GF.Zeros((plan.n, len(frames) * plan.k))
            for age in range(1, min(plan.patch_window, slot) + 1):
                if (held := frames[slot - age]) and not held.is_patch:
                    rows += patch_matrix(plan.n, age) @ held.rows
            frame = Frame(rows, is_patch=True)
        sent.append(frame)
    return sent


def delivered(plan: EndToEndPlan, frames: Frames) -> set[int]:
    """The messages that the frames up to their deadline determine. The last T are never due."""
    found = set()
    for i in range(len(frames) - plan.T):
        heard = frames[: i + plan.T + 1]
        # The symbols that came as they are need no solving.
        missed = [slot for slot, frame in enumerate(heard) if frame is None or frame.is_patch]
        if i in missed:
            order = [*(slot for slot in missed if slot != i), i]
            columns = [slot * plan.k + j for slot in order for j in range(plan.k)]
            rows = [frame.rows[:, columns] for frame in heard if frame] or [GF.Zeros(len(columns))]
            reduced = np.array(GF(np.vstack(rows)).row_reduce())
            own_rows = reduced[~reduced[:, : -plan.k].any(axis=1)]
            if np.count_nonzero(own_rows.any(axis=1)) < plan.k:
                continue
        found.add(i)
    return found
