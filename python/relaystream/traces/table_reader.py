# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a table's column as flags, measurements or sequence numbers, and check it by the others."""

import re
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import NDArray

from . import clock, sequence, words
from .columns import are_flags, counts
from .layout import Table
from .result import Flags, Ints, LoadedTrace, Options, Reals, traced
from .rows import Rows, bits, fates, integers, unpack
from .sequence import check_length, counts_packets, missing, rises

_NUMBER, _HOLE, _SPOILED = range(3)


def read_table(table: Table, options: Options, merge: bool = True) -> LoadedTrace:
    """The trace in a table. Unless `merge` is set, several streams need --stream."""
    rows = Rows(table, options)
    if not rows.sample:
        raise ValueError(f"{rows.label} is empty")
    # Counting is much quicker than reading, so a file far too long is refused at once.
    if len(body := table.body) > sequence.MAX_SLOTS:
        check_length(body.count("\n") - 2 * body.count("\n\n"))
        if rows.column is None and set(rows.sample) <= {"0", "1"}:
            check_length(body.count("0") + body.count("1"))
    rows.choose_stream(merge)
    kind = _kind(rows)
    pattern, slots = _read_sequence(rows) if kind == "sequence" else _read_flags(rows, kind)
    if table.titles:
        rows.say(f"title lines skipped: {table.titles}")
    if table.has_gaps():
        rows.doubt("empty lines among the values were skipped, not counted as slots")
    if rows.column is None and table.separator and len(table.sample) > 1 and kind != "packed":
        rows.say(f"rows of {table.width} read left to right")
    times, in_seconds = (None, False) if kind == "packed" else _read_times(rows, slots is None)
    if slots is None:
        # A word such as 'RX' in lines of text may stand on every line, whatever was lost.
        bare = kind == "words" and bool(rows.others) and not table.header and rows.counter is None
        pattern, slots = _check_rows(rows, pattern, times, bare or kind == "measurement")
    elif times is not None and rows.wrap and clock.hides_turns(times, slots, rows.wrap):
        rows.doubt(
            f"the times have a gap of {rows.wrap:,} packets or a multiple, which the numbers do "
            "not show; unless the sender paused, give --form times and another --column"
        )
    timed = (times, slots) if in_seconds else (None, None)
    return traced(pattern, rows.said, rows.cautions, *timed, tuple(dict(rows.streams)))


def _kind(rows: Rows) -> str:
    """What the cells are. A measurement, such as a delay, is what only an arrival has."""
    cells, name, form = rows.sample, rows.name, rows.options.form
    if form == "sequence":
        return form
    # Runs such as 0010110 are packed flags, but 10 and 11 are numbers.
    if not any(x.strip("01") for x in cells) and max(map(len, cells)) > 1:
        long = all(len(x) >= 4 for x in cells[:-1]) and any(x[0] == "0" or x[10:] for x in cells)
        if long or form == "flags" or len(cells) == 1:
            return "packed"
    # Under 'lost', other numbers are counts or the lost packets' own: never arrivals.
    flags, named = are_flags(cells) or words.polarity(name) == "lost", words.names("sequence", name)
    if rows.others and rows.options.column is not None and not (flags or named):
        found = [cell for cell in cells if words.number(cell) is not None]
        uneven = len(found) < len(rows.table.sample) or None in map(words.whole_number, found)
        uneven &= not (are_flags(found) or counts(found))
        if found and (form or uneven or words.names("measurement", name)):
            return "measurement"
    if form or (flags and not (named and len(set(cells)) == len(cells))):
        return "flags" if words.fate(cells[0]) is None else "words"
    return "sequence"


def _gauge(name: str, cells: list[str]) -> NDArray[np.uint8]:
    """What each cell of a measurement holds. In place of a delay, -1 is a hole too."""
    none = (None, -1) if words.names("delay", name) else (None,)
    holes = (cell for cell in set(cells) if words.number(cell) in none)
    kinds = {cell: _SPOILED if _is_spoiled(cell) else _HOLE for cell in holes}
    return np.array([kinds.get(cell, _NUMBER) for cell in cells], np.uint8)


def _is_spoiled(cell: str) -> bool:
    """Whether a cell is like 'about 30' or '30 ms', and not like '-1' or 'timeout after 2 s'."""
    plain = words.number(cell) is not None or words.polarity(cell) == "lost"
    return not plain and any(map(str.isdigit, cell))


def _read_flags(rows: Rows, kind: str) -> tuple[Flags, Ints | None]:
    table, counter = rows.table, rows.counter
    convert = {"flags": bits, "words": fates, "packed": unpack}.get(kind)
    wanted: tuple = rows.column, convert or partial(_gauge, rows.name)
    flags, *numbers = rows.read(wanted, *[(counter, integers)] * (counter is not None))
    if kind == "measurement":
        rows.say(f"a number in {rows.label} is a packet received, all else is lost")
        if spoiled := (flags == _SPOILED).sum():
            rows.doubt(f"cells with digits but no plain number were counted as lost: {spoiled:,}")
        flags = (flags != _NUMBER).astype(np.uint8)
    elif kind == "words":
        rows.say(f"words for lost and received in {rows.label}")
    else:
        flags, phrase, doubts = words.as_losses(flags, rows.options, rows.name, table.notes)
        rows.say(f"0 and 1 in {rows.label}, {phrase}")
        rows.cautions += doubts
    pattern, slots, rivals = flags, None, []
    if kind != "words" and not words.is_known_name(rows.name):
        cells = {c: table.sampled(c) for c in rows.others if not are_flags(table.sampled(c))}
        rivals = [c for c in cells if counts(cells[c]) and not counts(cells[c], share=1)]
    if counter is not None:
        slots, phrase = rows.place(numbers[0], counter)
        pattern = missing(slots, flags == 0)
        absent = missing(slots).sum()
        if not np.array_equal(pattern, flags):
            rows.say(f"placed by {table.label(counter)}: {absent:,} absent and lost, {phrase}")
        elif counter not in table.named("sequence"):
            slots = None  # the index may only count the rows
        # Only a failed checksum is plainly a second way to lose a packet.
        if flags.all() or (absent and flags.any() and not re.search("(?i)crc|fcs", rows.name)):
            rivals = [counter]
    if rows.guessing and table.named("interval"):
        rows.doubt("is a row an interval? If it is one packet, give --form flags")
    if rows.guessing and rivals:
        _disagree(rows, rivals[0], ", or --form flags to keep this reading")
    return pattern, slots


def _disagree(rows: Rows, rival: int, otherwise: str = "") -> None:
    rows.doubt(
        f"{rows.label} and the numbers in {rows.table.label(rival)} disagree on what was lost; "
        f"give --column {rival + 1} to read the numbers alone{otherwise}"
    )


def _check_rows(rows: Rows, flags: Flags, times: Reals | None, blind: bool) -> tuple[Flags, Ints]:
    """Hold a slot a row against the numbers or the times. A `blind` column may hide losses."""
    form, in_turn = rows.options.form, np.arange(len(flags))
    for column in set(rows.table.named("sequence") * (form != "times")) & set(rows.others):
        with suppress(ValueError):  # the numbers were not asked for, so they may be unfit
            slots, _ = rows.place(rows.read((column, integers))[0], column)
            if counts_packets(slots):
                if missing(slots).any():
                    _disagree(rows, column)
                return flags, in_turn
    ticks = None if times is None else clock.to_slots(times, sure=form == "times")
    if form == "times":
        if ticks is None:
            raise ValueError("--form times needs steady times, in a column named like 'time'")
        rows.say("placed by the times")
        return missing(ticks, flags == 0), ticks
    if ticks is not None and (absent := missing(ticks).sum()):
        rows.doubt(
            f"the times leave room for {absent:,} packets that have no row; unless the sender "
            "paused, give --form times to count them as lost"
        )
    elif ticks is None and blind and not (form or flags.any()):
        rows.doubt("no row shows a loss; give --form flags if losses have rows, or see --regex")
    return flags, in_turn


def _read_times(rows: Rows, to_check: bool) -> tuple[Reals | None, bool]:
    """The times, and whether they are in seconds. Those in no known unit can still show a gap."""
    table, bare = rows.table, None
    for column in filter(table.sampled, rows.clocks):
        if convert := clock.converter(table.name(column), table.sampled(column)):
            rows.say(f"times in {table.label(column)}")
            return rows.read((column, convert))[0], True
        rows.say(f"{table.label(column)} skipped: not rising times in a known unit")
        if to_check and bare is None and (convert := clock.converter("s", table.sampled(column))):
            (bare,) = rows.read((column, convert))
    return bare, False


def _read_sequence(rows: Rows) -> tuple[Flags, Ints]:
    table = rows.table
    slots, phrase = rows.place(rows.read((rows.column, integers))[0], rows.column)
    pattern, rising = missing(slots), rises(slots)
    sure = rows.options.form == "sequence" or words.names("sequence", rows.name)
    if not (sure or (rising and counts_packets(slots))):
        raise ValueError(
            f"the values in {rows.label} are not all 0 or 1, and do not look like received "
            "sequence numbers; if they are, give --form sequence"
        )
    rows.say(f"received sequence numbers in {rows.label}, {phrase}")
    others = [c for c in rows.others if rows.guessing and c not in table.named("sender")]
    # If lost packets have no rows, only a missing measurement or time is suspect.
    telling = table.named("measurement") + rows.clocks
    suspects = [c for c in others if c in telling or not pattern.any()]
    filled = {c: sum(_gauge(table.name(c), table.sampled(c)) == _NUMBER) for c in suspects}
    holed = [c for c in suspects if 0 < filled[c] < len(table.sample)]
    if holed or (others and not pattern.any()):
        seen = f"{table.label(holed[0])} has gaps or words" if holed else "no number is absent"
        rows.doubt(
            f"{seen}; if there is a row for each packet sent, give --form flags and --column "
            f"{holed[0] + 1 if holed else 'with one that shows the losses'}; if for each "
            "packet received, give --form sequence"
        )
    elif not (sure or pattern.any()):
        rows.doubt("no number is absent; do they count packets, or only the rows?")
    if not rising:
        rows.doubt("the numbers go up and down; are they measurements, and not a count?")
    if rows.options.max_jump is None and (share := pattern.mean()) > 0.5:
        rows.doubt(f"{share:.0%} of the sequence numbers are absent; is one of them spoiled?")
    return pattern, slots
