# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 7: try your code on admissible patterns, and show the first that fails."""

import argparse
import random
import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations, product
from pathlib import Path
from typing import Any

T = 8
HOPS = {1: ((0, 2, 4), 2, 6), 2: ((0, 3, 6), 3, 7)}  # the placement, b and the window; a is 1
SPAN = 12  # the slots in which erasures may fall
SLOTS = SPAN + T
VALUES = random.Random(0).sample(range(1, 256), 2 * SLOTS)  # all differ, so a mix-up shows
MESSAGES = tuple(zip(VALUES[::2], VALUES[1::2], strict=True))

Pattern = tuple[int, ...]  # the erased slots
Stream = tuple[tuple[int, ...], ...]


class Failure(Exception):
    """What the student's code did wrong."""


def admissible(hop: int) -> list[Pattern]:
    """Every pattern within SPAN slots, the fewest erasures first."""
    _, b, window = HOPS[hop]
    every = (each for count in range(SPAN + 1) for each in combinations(range(SPAN), count))
    return [
        each for each in every if not any(b <= y - x < window for x, y in combinations(each, 2))
    ]


@contextmanager
def showing(patterns: dict[int, Pattern]) -> Iterator[None]:
    """Put the patterns under a failure."""
    try:
        yield
    except Failure as failure:
        lines = [str(failure), "", "  slot   " + "".join(str(slot % 10) for slot in range(SLOTS))]
        for hop, erased in patterns.items():
            lines.append(f"  hop {hop}  " + "".join(".x"[slot in erased] for slot in range(SLOTS)))
        raise Failure("\n".join(lines)) from None


class Checker:
    def __init__(self, code: dict[str, Any]) -> None:
        self.code = code

    def arrived(self, stream: Stream, erased: Pattern = ()) -> list[Any]:
        field = self.code["GF"]
        return [
            None if slot in erased else list(map(field, each)) for slot, each in enumerate(stream)
        ]

    def value(self, symbol: Any, what: str) -> int:
        if symbol is None:
            raise Failure(f"{what} is None: it was not repaired in time.")
        if not isinstance(symbol, self.code["GF"]) or getattr(symbol, "ndim", 0):
            raise Failure(f"{what} is {symbol!r}, which is not one element of GF.")
        return int(symbol)

    def values(self, symbols: Any, count: int, what: str) -> tuple[int, ...]:
        try:
            listed = list(symbols)
        except TypeError:
            listed = []
        if len(listed) != count:
            raise Failure(f"{what} is {symbols!r}, which is not a list of {count} symbols.")
        return tuple(self.value(symbol, f"symbol {j} of {what}") for j, symbol in enumerate(listed))

    def call(self, name: str, *arguments: Any) -> Any:
        if name not in self.code:
            raise Failure(f"the file has no function {name}.")
        try:
            return self.code[name](*arguments)
        except NotImplementedError:
            raise Failure(f"{name} is not written yet.") from None
        except Exception as error:
            lines = traceback.format_exception(error, error, error.__traceback__.tb_next)
            raise Failure(f"{name} raised an error.\n{''.join(lines).rstrip()}") from None

    def encode(self, stream: Stream, hop: int) -> Stream:
        messages, frames = self.arrived(stream), []
        for now in range(SLOTS):
            frame = self.call("encode", messages[: now + 1], HOPS[hop][0])
            frames.append(self.values(frame, 3, f"the frame of slot {now}"))
            if frames[now][:2] != stream[now]:
                raise Failure(f"the frame of slot {now} does not begin with that slot's message.")
        return tuple(frames)

    def one_hop(self, hop: int) -> int:
        """Try `encode` and `decode` with no deadline, and count the patterns."""
        sent, patterns = self.encode(MESSAGES, hop), admissible(hop)
        for erased in patterns:
            frames = self.arrived(sent, erased)
            with showing({hop: erased}):
                for slot, j in product(range(SPAN), (0, 1)):
                    what = f"decode's symbol {j} of message {slot}"
                    found = self.call("decode", frames[:], HOPS[hop][0], slot, j)
                    if (got := self.value(found, what)) != MESSAGES[slot][j]:
                        raise Failure(f"{what} is {got}, but {MESSAGES[slot][j]} was sent.")
        return len(patterns)

    def relay(self, frames: list[Any]) -> Stream:
        return tuple(
            self.values(
                self.call("relay", frames[: now + 1]), 2, f"the relay's output in slot {now}"
            )
            for now in range(SLOTS)
        )

    def deliver(self, frames: list[Any]) -> None:
        for slot in range(SPAN):
            what = f"message {slot} at the destination in slot {slot + T}"
            got = self.values(self.call("destination", frames[: slot + T + 1]), 2, what)
            if got != MESSAGES[slot]:
                raise Failure(f"{what} is {got}, but {MESSAGES[slot]} was sent.")

    def both_hops(self) -> int:
        """Try the whole path with the deadline, and count the pairs of patterns."""
        sent, firsts, seconds = self.encode(MESSAGES, 1), admissible(1), admissible(2)
        passed = set()  # hop 2 need not be tried again while the relay's output stays the same
        for first in firsts:
            with showing({1: first, 2: ()}):
                if (relayed := self.relay(self.arrived(sent, first))) in passed:
                    continue
                frames = self.encode(relayed, 2)
            for second in seconds:
                with showing({1: first, 2: second}):
                    self.deliver(self.arrived(frames, second))
            passed.add(relayed)
        return len(firsts) * len(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    skeleton = Path(__file__).with_name("lab7_code.py")
    parser.add_argument("file", nargs="?", type=Path, default=skeleton, help="(lab7_code.py)")
    path = parser.parse_args().file
    if not path.is_file():
        parser.error(f"there is no file {path}")
    checker = Checker(runpy.run_path(str(path)))
    try:
        if "GF" not in checker.code:
            raise Failure("the file has lost its class GF; copy it from lab7_code.py.")
        for hop in HOPS:
            print(f"Passed: encode and decode on hop {hop}, {checker.one_hop(hop)} patterns")
        print(f"Passed: relay and destination, {checker.both_hops():,} pairs of patterns")
    except Failure as failure:
        print(f"Failed: {failure}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
