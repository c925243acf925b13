# SPDX-License-Identifier: GPL-3.0-or-later
"""The rows of one stream of a table, with their columns as arrays."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np

from . import clock, words
from .columns import choose
from .layout import Table
from .result import LARGEST_NUMBER, Flags, Ints, Options, offer_streams, pick_stream
from .sequence import check_length, one_range, runs_through, to_slots

_MOST_SENDERS = 150  # among the first 200 rows


class Rows:
    """A table's chosen column and stream. Each decision and doubt is noted for the user."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.column, self.counter = choose(table, options.column, options.form)
        self.name = table.caption if self.column is None else table.name(self.column)
        self.label, self.sample = table.label(self.column), table.sampled(self.column)
        self.others = [c for c in range(table.width) if self.column not in (None, c)]
        self.clocks = [c for c in self.others if clock.NAME.match(table.name(c))]
        self.guessing = options.form is None and options.column is None
        self.said: list[str] = []
        self.cautions: list[str] = []
        self.say, self.doubt = self.said.append, self.cautions.append
        self.streams: list[tuple[str, int]] = []
        self.merged: Ints | None = None  # each row's stream, if none was chosen
        self.chosen: Ints | None = None  # the rows of the chosen stream, if not all
        self.wrap = 0  # the values that the counter in `place` has, or may have

    def read(self, *wanted: tuple[int | None, Callable]) -> list[np.ndarray]:
        """Each column through its converter, which gives None for cells that it cannot read."""
        table, columns = self.table, [c or 0 for c, _ in wanted]
        batches = table.all_cells() if self.column is None else table.columns(columns)
        parts: list[list] = [[] for _ in wanted]
        done = slots = 0
        for batch in batches:
            for (column, convert), cells, part in zip(wanted, batch, parts, strict=True):
                if (values := convert(cells)) is None:
                    bad = next(i for i, cell in enumerate(cells) if convert([cell]) is None)
                    line, cell = table.line_of(done + bad, column), words.clean(cells[bad])[:40]
                    what = f"{repr(cell) if cell else 'an empty cell'} in {table.label(column)}"
                    raise ValueError(f"line {line}: {what} is not {_EXPECTED[convert]}")
                part.append(values)
            done += len(batch[0])
            slots += len(parts[0][-1])
            check_length(slots)
        return [np.concatenate(part)[... if self.chosen is None else self.chosen] for part in parts]

    def place(self, numbers: Ints, column: int | None) -> tuple[Ints, str]:
        """Each row's slot by its sequence number, and a phrase on how they were found."""

        def line_of(row: int) -> int:
            return self.table.line_of(row if self.chosen is None else self.chosen[row], column)

        try:
            found = to_slots(numbers, self.options.wrap, self.options.max_jump, line_of)
            if self.merged is not None and not one_range(found[0], self.merged):
                raise ValueError("their sequence numbers lie apart (--stream all merges them)")
        except ValueError as error:
            if self.merged is None:
                raise
            problem = f"its {len(self.streams):,} streams seem to be different packets: {error}"
            raise ValueError(f"{problem}; {offer_streams(self.streams)}") from None
        size = 1 << int(numbers.max()).bit_length()
        likely = size if found[0].max() >= size else max(size, 256)
        self.wrap = likely if self.options.wrap is None else self.options.wrap
        return found

    def choose_stream(self, merge: bool) -> None:
        """Keep the rows that --stream asks for. Without it, several are merged or refused."""
        table, stream = self.table, self.options.stream
        senders = [c for c in table.named("sender") if c in self.others]
        # A column that hardly ever repeats, such as a random port, tells no streams apart.
        senders = [c for c in senders if stream or len(set(table.sampled(c))) <= _MOST_SENDERS]
        if stream == "all" or (stream is None and not senders):
            return
        if not senders:
            raise ValueError("--stream was given, but no column is named like 'stream' or 'node'")
        labels, key = self._label(senders)
        # The row of a lost packet may name no sender.
        self.streams = [(s, int(n)) for s, n in zip(labels, np.bincount(key), strict=True) if s]
        several = len(self.streams) > 1
        if several and stream is None and merge:
            self.merged = key
            self.doubt(
                f"{len(self.streams):,} streams were merged, which is right if they log the same "
                f"packets (confirm with --stream all); if not, {offer_streams(self.streams)}"
            )
        elif several or stream is not None:
            label, _ = self.streams[pick_stream(self.streams, stream)]
            self.say(f"stream {label!r} of {len(self.streams):,}")
            self.chosen = np.flatnonzero(key == labels.index(label)) if several else None
            if several and "" in labels:
                self.doubt("rows that name no sender were left out")

    def _label(self, senders: list[int]) -> tuple[list[str], Ints]:
        """The streams' labels and each row's stream, by the columns that tell counts apart."""
        found: dict[tuple, int] = defaultdict(count().__next__)
        batches = self.table.columns(senders)
        key = np.fromiter((found[row] for x in batches for row in zip(*x, strict=True)), int)

        def without(*out: int) -> tuple[list[str], Ints]:
            codes: dict[str, int] = defaultdict(count().__next__)
            kept = ([words.clean(x) for i, x in enumerate(row) if i not in out] for row in found)
            new = np.array([codes[" ".join(cells).strip()] for cells in kept])
            return list(codes), new[key]

        idle, counters = [], {self.column, self.counter} & set(self.table.named("sequence"))
        if len(found) > 1 and counters:
            (numbers,) = self.read((counters.pop(), integers))
            idle = [i for i in range(len(senders)) if runs_through(numbers, key, without(i)[1])]
        if len(idle) < len(senders):
            return without(*idle)
        if self.options.stream:
            self.doubt("one count runs through the streams; --stream all joins them")
        return without()


def bits(cells: list[str], parse: Callable = words.flag) -> Flags | None:
    """Parses each spelling of a flag once."""
    values = {cell: parse(cell) for cell in set(cells)}
    if None in values.values():
        return None
    return np.frombuffer(bytes(map(values.__getitem__, cells)), np.uint8)


fates = partial(bits, parse=words.fate)


def unpack(cells: list[str]) -> Flags | None:
    """The digits of runs such as 0010110."""
    runs = list(map(words.clean, cells))
    digits = np.frombuffer("".join(runs).encode("ascii", "replace"), np.uint8) - np.uint8(ord("0"))
    return digits if all(runs) and (digits <= 1).all() else None


def integers(cells: list[str]) -> Ints | None:
    """Sequence numbers. Python's own parsers are much quicker, if all are written as the first."""
    first = "".join(cells[:1])
    parse: Callable = partial(int, base=0) if "x" in first else float if "." in first else int
    bare = [cell.strip("\"'") for cell in cells] if first[:1] in "\"'" else cells
    with suppress(ValueError, OverflowError):
        reals = np.fromiter(map(parse, bare), np.float64, len(cells))
        if ((reals >= 0) & (reals < 2**53) & (reals == np.floor(reals))).all():
            return reals.astype(np.int64)
    values = list(map(words.whole_number, cells))
    fit = all(n is not None and 0 <= n < LARGEST_NUMBER for n in values)
    return np.array(values, np.int64) if fit else None


_EXPECTED: dict[Callable, str] = {
    bits: "0 or 1",
    fates: "a word for lost or received",
    unpack: "a run of 0 and 1",
    integers: "a sequence number (a whole number from 0)",
}
