# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzz the readers of each format: ./run python tests/fuzz/fuzz_formats.py -max_total_time=600

The bytes choose a sample and edits to it. The result must be a pattern of 0 and 1, or a refusal
that is the reader's own. An archive is edited inside too, where its checksum does not stand guard.
"""

import contextlib
import importlib
import io
import sys
import tempfile
import zipfile
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parent), str(Path(__file__).parents[1] / "support")]

from fuzz_trace import _Refused, _refusing  # noqa: E402
from log_samples import SAMPLES  # noqa: E402

SEEDS = list(SAMPLES.values())
OPTIONS = [{}, {}, {}, {"stream": 1}, {"stream": "2"}, {"column": 2}, {"form": "sequence"}]


def edited(sample, edits):
    """Each four bytes overwrite, insert, delete, repeat or cut at some place."""
    data = bytearray(sample)
    for kind, high, low, value in zip(*[iter(edits[:64])] * 4, strict=False):
        at = (high << 8 | low) % (len(data) + 1)
        if kind < 160:
            data[at : at + 1] = [value]
        elif kind < 190:
            data.insert(at, value)
        elif kind < 220:
            del data[at : at + value]
        elif kind < 245:
            data[at:at] = data[at : at + value]
        else:
            del data[at:]
    return bytes(data)


def edited_inside(sample, edits):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sample)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            new.writestr(name, edited(old.read(name), edits if "sheet2" in name else b""))
    return result.getvalue()


def check(data, path):
    """Returns whether the file was read."""
    from gnuradio.relaystream.traces import MAX_SLOTS, load_trace

    sample = SEEDS[data[0] % len(SEEDS)]
    edit = edited_inside if sample.startswith(b"PK") and data[1] % 2 else edited
    path.write_bytes(edit(sample, data[2:]))
    with contextlib.suppress(_Refused):
        trace = _refusing(_unwrapped(load_trace), path, **OPTIONS[data[1] % len(OPTIONS)])
        assert 0 < len(trace.pattern) <= MAX_SLOTS
        assert trace.pattern.max() <= 1
        assert trace.spacing is None or trace.spacing > 0
        assert trace.times is None or trace.time_slots.max() < len(trace.pattern)
        return True
    return False


def _unwrapped(load):
    """`load`, raising the error as it was before the format's name was put in front of it."""

    def call(path, **options):
        try:
            return load(path, **options)
        except ValueError as error:
            while isinstance(inner := error.__context__, ValueError):
                if not str(error).endswith(f": {inner}"):
                    break
                error = inner
            found = ValueError()
            found.__context__ = error
        raise found

    return call


def main():
    import atheris

    with atheris.instrument_imports(include=["gnuradio.relaystream.traces"]):
        importlib.import_module("gnuradio.relaystream.traces")
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, lambda data: len(data) > 1 and check(data, Path(folder) / "log"))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
