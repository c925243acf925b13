# SPDX-License-Identifier: GPL-3.0-or-later
"""Hold a trace against the totals that its file states, such as `sent=100`."""

import re

from .result import LoadedTrace, doubting

_ENDS = 2000  # characters at each end of the file
_MEANINGS = {"sent": "sent transmitted xmt", "received": "received rcv", "lost": "lost"}
# As in "sent: 20", "sent/received = 20/17" and "20 packets sent".
_NAME_FIRST = re.compile(r'([\w%/]+)"? *[=:] *(\d+(?:/\d+)*)(?![\d:-]|[.,]\d| *%)')
_NUMBER_FIRST = re.compile(r"(?<![\d.,])(\d+) packets (\w+)")


def check(trace: LoadedTrace, text: str) -> LoadedTrace:
    """The trace, with a caution for each total that differs from its own."""
    if len(trace.streams) > 1:
        return trace
    ends = (text if len(text) < 2 * _ENDS else f"{text[:_ENDS]}\n{text[-_ENDS:]}").lower()
    stated = [(name, number) for number, name in _NUMBER_FIRST.findall(ends)]
    for names, numbers in _NAME_FIRST.findall(ends):
        if numbers.count("/") <= names.count("/"):  # or else it is a date
            stated += zip(names.split("/"), numbers.split("/"), strict=False)
    slots, lost = len(trace.pattern), int(trace.pattern.sum())
    for meaning, count in zip(_MEANINGS, (slots, slots - lost, lost), strict=True):
        names = _MEANINGS[meaning].split()
        found = [number for name, number in stated if name.removeprefix("packets_") in names]
        # A name that recurs belongs to each row, and one with 0 or 1 may be a legend.
        if len(found) == 1 and len(found[0]) < 10 and int(found[0]) not in (0, 1, count):
            doubt = f"the file says that {found[0]} packets were {meaning}, but it shows {count:,}"
            trace = doubting(trace, doubt)
    return trace
