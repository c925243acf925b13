# SPDX-License-Identifier: GPL-3.0-or-later
"""What was written against a release still works. docs/architecture.md says what is public."""

import argparse
import json
import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest
import yaml
from gnuradio import relaystream as rs
from header_listing import list_headers
from release_checks import accepts, binary_changes, source_faults
from release_listing import ROOT, list_command, list_release, signatures

GOLDEN = ROOT / "tests/golden/releases"
RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(GOLDEN.glob("*.json"))}
LIBRARY = ROOT / "build/lib/libgnuradio-relaystream.so"
FIT = "(hop1, hop2, T, min_rate=0.5, *, schemes=None, max_sets=400, jobs=None, progress=False)"
# Entries that read differently today and mean the same. These stand in for the release's own.
RESTATED = {
    "1.0.0-first": {
        # With two hops, None stands for the three schemes that the default named.
        "python rs.fit": [FIT],
        "python rs.simulation.fit": [FIT],
        # The argument had no name.
        "python rs.channels.ErasureModel": ["(model)"],
        # The command refused any other word, though the parser did not.
        "flag relaystream demo --scheme": {"choices": ["layered", "sde", "message-wise"]},
    }
}


def output_of(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def number_of(soname):
    return int(soname.rpartition(".")[2])


@pytest.fixture(scope="module")
def today():
    return list_release()


@pytest.mark.parametrize("name", RELEASES)
def test_a_releases_public_names_and_signatures_are_kept(name, today):
    faults = "\n".join(source_faults(RELEASES[name] | RESTATED.get(name, {}), today))
    assert not faults, faults


@pytest.mark.parametrize("name", RELEASES)
def test_the_soname_rises_when_the_binary_interface_changes(name, today):
    built = re.search(r"SONAME +(\S+)", output_of("objdump", "-p", LIBRARY))[1]
    assert built == today["soname library"]
    changes = binary_changes(RELEASES[name], today)
    least = number_of(RELEASES[name]["soname library"]) + bool(changes)
    assert number_of(built) >= least, f"raise RELAYSTREAM_SOVERSION, or undo: {changes}"


@pytest.mark.parametrize("program", sorted(GOLDEN.glob("*.cc")), ids=lambda path: path.stem)
def test_a_releases_cpp_program_builds_and_runs(program, tmp_path):
    flags = shlex.split(output_of("pkg-config", "--cflags", "--libs", "gnuradio-runtime", "spdlog"))
    ours = (f"-I{ROOT / 'include'}", LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}")
    output_of("c++", "-std=c++17", program, *ours, *flags, cwd=tmp_path)
    assert subprocess.run(tmp_path / "a.out", cwd=tmp_path).returncode == 0


def test_a_channel_takes_its_missing_limits_from_a_hop():
    hop = rs.design(1, 2, 1, 3, 8).hops[1]
    channel = rs.simulation.Channel.of("dcsw:b=2").for_hop(hop)
    assert channel.parameters == {"a": 1, "b": 2, "window": 7}
    assert str(rs.simulation.Channel.of("none").for_hop(hop)) == "none"


@pytest.mark.parametrize("erased, keeps", [([0, 1, 1, 0], True), ([1, 0, 1, 0], False)])
def test_keeps_to_model_takes_both_released_forms(erased, keeps):
    hop, check = rs.design(1, 2, 1, 3, 8).hops[0], rs.loopback.keeps_to_model
    assert check(hop, np.array(erased)) is check(hop=hop, erased=np.array(erased)) is keeps
    slots = np.flatnonzero(erased)
    assert check(slots, 1, 2, 6) is check(slots=slots, a=1, b=2, window=6) is keeps


def test_fit_tries_the_first_releases_schemes_by_default():
    fitted = rs.fit([0] * 30 + [1], [0] * 40 + [1], 6, jobs=1)
    assert {each.scheme for each in fitted.by_scheme} == {"layered", "sde", "message-wise"}


def test_the_upgrade_page_gives_the_examples_grace():
    blocks = yaml.safe_load((ROOT / "examples/udp/udp_relay.grc").read_text())["blocks"]
    (grace,) = (each["parameters"]["value"] for each in blocks if each["name"] == "grace")
    assert f"now default to `--grace {grace}`" in (ROOT / "docs/guides/upgrading.md").read_text()


def test_a_compiled_class_shows_its_arguments():
    assert signatures(rs.pdu_file_source)[0].startswith("(path, payload_size=1000, interval=0.0")


@pytest.mark.parametrize(
    "new, kept",
    [
        ("(a, b=1, d=2, *, c=0, e=3)", True),
        ("(a=0, b=1, c=0)", True),
        ("(a, b=2, *, c=0)", False),
        ("(a, b, *, c=0)", False),
        ("(a, d=2, b=1, *, c=0)", False),
        ("(x, b=1, *, c=0)", False),
        ("(a, *, b=1, c=0)", False),
        ("(a, /, b=1, *, c=0)", False),
        ("(a, b=1)", False),
        ("(a, b=1, *, c=0, e)", False),
    ],
)
def test_a_signature_may_only_grow(new, kept):
    assert accepts(new, "(a, b=1, *, c=0)") == kept


@pytest.mark.parametrize(
    "key, old",
    [
        ("module rs.nothing", []),
        ("module rs", ["nothing"]),
        ("python rs.Plan.nothing", ["()"]),
        ("python rs.codec.Relay.push", ["(frame, when=0.0)"]),
        ("fields rs.Plan", ["nothing"]),
        ("block relaystream_nothing", []),
        ("block relaystream_relay_recoder", ["nothing"]),
        ("ports relaystream_relay_recoder", ["outputs:nothing"]),
        ("needed-ports relaystream_relay_recoder", ["inputs:in"]),
        ("flag relaystream design --nothing", {}),
        ("defaults pdu_file_source::make", [["", "999"]]),
    ],
)
def test_a_loss_of_each_kind_is_noticed(key, old, today):
    release = {"module rs": [], key: old}
    (fault,) = source_faults(release, today)
    assert fault.startswith(key)


@pytest.mark.parametrize(
    "change, kept",
    [
        ({"choices": [1, 2, 3]}, True),
        ({"choices": [1]}, False),
        ({"default": 2}, False),
        ({"nargs": 2}, False),
        ({"required": True}, False),
    ],
)
def test_a_flag_may_only_take_more(change, kept):
    def listing(**options):
        parser = argparse.ArgumentParser("command")
        parser.add_argument("--flag", **{"choices": [1, 2], "default": 1, **options})
        return list_command(parser)

    assert (not list(source_faults(listing(), listing(**change)))) == kept


@pytest.mark.parametrize(
    "header, old, new, breaks",
    [
        ("pdu_file.h", "& path);", "& path, bool append = false);", True),
        ("pdu_file.h", "int payload_size", "long payload_size", True),
        ("plan.h", "int T = 0;", "int T = 0; int more = 0;", True),
        ("plan.h", "int symbol;\n    int coefficient;", "int coefficient; int symbol;", True),
        ("plan.h", "int span() const;", "long span() const;", True),
        ("plan.h", "int span() const;", "int span() const { return 0; }", True),
        ("counters.h", "int64_t", "double", True),
        ("erasure_model.h", "virtual bool next()", "virtual void f(); virtual bool next()", True),
        ("pdu_file.h", "int payload_size", "int size /* in bytes */", False),
        ("plan.h", "int span() const;", "int span() const; int more() const;", False),
        ("plan.h", "struct term {", "struct more { virtual void f(); }; struct term {", False),
    ],
)
def test_only_a_change_to_the_binary_interface_needs_a_soname(header, old, new, breaks, tmp_path):
    folder = shutil.copytree(ROOT / "include/gnuradio/relaystream", tmp_path / "include")
    before, text = list_headers(folder), (folder / header).read_text()
    assert old in text
    (folder / header).write_text(text.replace(old, new))
    (folder / "new.h").write_text("class block { public: static int make(int size = 1); };")
    assert bool(binary_changes(before, list_headers(folder))) == breaks
