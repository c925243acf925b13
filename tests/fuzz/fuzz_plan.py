# SPDX-License-Identifier: GPL-3.0-or-later
"""Fuzz the plan reader: ./run python tests/fuzz/fuzz_plan.py -max_total_time=600

Any bytes must give a plan or a one-line ValueError. A plan that is accepted must survive saving
and loading, and must run on the engine. Each input is tried as a file, and as a list of edits to
the values of a good plan, which gets past the JSON parser.
"""

import copy
import importlib
import json
import sys
import tempfile
from pathlib import Path

SEEDS = [path.read_bytes() for path in sorted(Path(__file__).parents[1].glob("golden/plan-*.json"))]
ODD_VALUES = [None, True, -1, 256, 10**40, 1.0, 0.5, float("nan"), "1", "\ud800", [], [[]], {}]


def check_file(data):
    """Returns whether the file was accepted."""
    from gnuradio.relaystream import codec
    from gnuradio.relaystream.codes import EndToEndPlan, planfile
    from gnuradio.relaystream.textio.files import decode_text

    try:
        plan = planfile.parse(decode_text(data))
    except ValueError as error:
        assert type(error) is ValueError and str(error).isprintable() and len(str(error)) < 500
        return False
    again = planfile.parse(planfile.format_json(planfile.to_dict(plan)))
    assert (again, again.scheme, again.fingerprint) == (plan, plan.scheme, plan.fingerprint)
    assert 0 < plan.rate <= 1
    assert isinstance(plan, EndToEndPlan) or 0 < plan.bound <= 1
    source, relay, destination = codec.Source(plan), codec.Relay(plan), codec.Destination(plan)
    frames = [source.push(b"fuzz" * 70), *source.flush()]
    out = [message for x in frames for y in relay.push(x) for message in destination.push(y)]
    assert [message.payload for message in out] == [b"fuzz" * 70]
    return True


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def check_edits(data):
    plan = json.loads(SEEDS[len(data) % len(SEEDS)])
    for where, how, what in zip(data[0:24:3], data[1:24:3], data[2:24:3], strict=False):
        everywhere = list(places(plan))
        if not everywhere:
            break
        node, key = everywhere[where * len(everywhere) // 256]
        if how < 160:
            node[key] = what if how < 32 else what % 12
        elif how < 192:
            node[key] = copy.deepcopy(ODD_VALUES[what % len(ODD_VALUES)])
        elif how < 224:
            other, other_key = everywhere[what * len(everywhere) // 256]
            node[key] = copy.deepcopy(other[other_key])
        elif how < 240 and isinstance(node, list):
            node.append(copy.deepcopy(node[key]))
        else:
            del node[key]
    return check_file(json.dumps(plan).encode())


def one_input(data):
    check_file(data)
    check_edits(data)


def main():
    import atheris

    with atheris.instrument_imports(include=["gnuradio"]):
        importlib.import_module("gnuradio.relaystream.codes.planfile")
    with tempfile.TemporaryDirectory() as corpus:
        for i, seed in enumerate(SEEDS):
            for encoding in ("utf-8", "utf-16", "utf-32-be"):
                Path(corpus, f"{i}-{encoding}").write_bytes(seed.decode().encode(encoding))
        Path(corpus, "edit").write_bytes(bytes(3))
        atheris.Setup([*sys.argv, "-timeout=20", corpus], one_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
