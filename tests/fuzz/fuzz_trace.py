# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzz the trace reader: ./run python tests/fuzz/fuzz_trace.py -max_total_time=600

Any bytes must give a pattern of 0 and 1 or a ValueError. A known pattern, written in a dialect
that the bytes choose, must come back as it was or be refused: never be misread in silence.
"""

import contextlib
import importlib
import sys
import tempfile
from itertools import cycle
from pathlib import Path

OPTIONS = [
    {},
    {},
    {"form": "flags"},
    {"form": "sequence"},
    {"column": 2},
    {"column": "all"},
    {"wrap": 256},
    {"stream": 2},
    {"column": 2, "form": "flags"},
    {"wrap": 2**62, "max_jump": 100_000},
    {"column": 2, "form": "times"},
    {"regex": r"(\d+)"},
    {"regex": r"=(\S*)|x"},
]
SPELLINGS = [("0", "1"), ("0.0", "1.0"), ("FALSE", "TRUE"), ("no", "yes"), ('"0"', '"1"')]
EXTRAS = [("time_s", "{}.25"), ("rssi", "-7{}"), ("note", '"a, b"'), ("node", "1"), ("slot", "{}")]
TITLES = ["", "", "Bench test\n", "# run 3\n", "\n\n", "Run 12 of the link test\n\n"]


def check_any_bytes(data, path):
    from gnuradio.relaystream.traces import MAX_SLOTS, load_trace

    path.write_bytes(data[1:])
    with contextlib.suppress(_Refused):
        trace = _refusing(load_trace, path, **OPTIONS[data[0] % len(OPTIONS)])
        assert 0 < len(trace.pattern) <= MAX_SLOTS
        assert trace.pattern.max() <= 1


def check_dialect(data, path):
    """Returns whether the file was read."""
    from gnuradio.relaystream.traces import load_trace

    choices = cycle(data)

    def pick(options):
        return options[next(choices) % len(options)]

    lost = [0, 0, *(int(byte % 4 == 0) for byte in data[10:200]), 0, 0, 0]
    separator, spelling = pick([",", ";", "\t", " ", ", ", "|"]), pick(SPELLINGS)
    name = pick(["lost", "received", "crc_ok", "Dropped", "seq"])
    if name == "seq":
        start, wrap = pick([(0, 256), (250, 256), (65500, 65536), (999, 2**32)])
        # No reader can see a gap of half the counter's range.
        lost = [x if i % 120 else 0 for i, x in enumerate(lost)]
        cells = {i: str((start + i) % wrap) for i, x in enumerate(lost) if not x}
    else:
        cells = {i: spelling[x ^ (name in ("received", "crc_ok"))] for i, x in enumerate(lost)}
    mask = pick(range(2 ** len(EXTRAS)))
    columns = [extra for bit, extra in enumerate(EXTRAS) if mask >> bit & 1]
    columns.insert(pick(range(len(columns) + 1)), (name, "{1}"))
    lines = [separator.join(title for title, _ in columns)]
    lines += [separator.join(form.format(*row) for _, form in columns) for row in cells.items()]
    text = pick(TITLES) + "\n".join(lines) + pick(["", "\n", "\n\n"])
    text = text.replace("\n", pick(["\n", "\r\n", "\r"]))
    path.write_bytes(text.encode(pick(["utf-8", "utf-8-sig", "utf-16"])))
    try:
        trace = _refusing(load_trace, path)
    except _Refused:
        return False
    assert trace.pattern.tolist() == lost, f"{text!r} was read as: {trace.description}"
    return True


class _Refused(Exception):
    pass


def _refusing(load, path, **options):
    """A refusal must be the reader's own, not a ValueError that slipped out of a library."""
    try:
        return load(path, **options)
    except ValueError as error:
        cause = error.__context__ or error
        last = cause.__traceback__
        while last.tb_next:
            last = last.tb_next
        source = Path(last.tb_frame.f_code.co_filename).read_text().splitlines()
        assert source[last.tb_lineno - 1].lstrip().startswith("raise "), repr(cause)
        raise _Refused from None


def main():
    import atheris

    with atheris.instrument_imports(include=["gnuradio.relaystream.traces"]):
        importlib.import_module("gnuradio.relaystream.traces")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace"

        def fuzz(data):
            if data:
                check_any_bytes(data, path)
                check_dialect(data, path)

        atheris.Setup(sys.argv, fuzz)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
