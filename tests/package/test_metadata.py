# SPDX-License-Identifier: GPL-3.0-or-later
"""The wheel, the Debian packages, the module index and the citation agree on the project."""

import re
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]


def read(name):
    return (ROOT / name).read_text()


def test_the_module_index_can_read_the_manifest():
    # The index splits at the first three hyphens, and joins these lists as strings.
    head, _, body = read("MANIFEST.md").partition("---")
    fields = yaml.safe_load(head)
    for name in "tags", "author", "copyright_owner", "dependencies":
        assert isinstance(fields[name], list) and ", ".join(fields[name])
    assert fields["brief"] and body.strip()
    assert "3.10" in fields["gr_supported_version"]  # as a number, it would be 3.1
    assert f'license = "{fields["license"]}"' in read("pyproject.toml")


def test_the_citation_names_the_readmes_paper():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert f"({citation['preferred-citation']['url']})" in read("README.md")
    assert f'license = "{citation["license"]}"' in read("pyproject.toml")


def test_the_debian_package_brings_the_wheels_libraries():
    wanted = re.search(r"^dependencies = (.*)", read("pyproject.toml"), re.MULTILINE)[1]
    depends = re.search(r"^Depends:(.*\n)( .*\n)*", read("debian/control"), re.MULTILINE)[0]
    assert set(re.findall(r'"(\w+)', wanted)) < set(re.findall(r"python3-(\w+)", depends))


def test_the_librarys_package_is_named_for_its_soname():
    number = re.search(r"set\(RELAYSTREAM_SOVERSION (\d+)", read("CMakeLists.txt"))[1]
    assert set(re.findall(r"libgnuradio-relaystream(\d+)", read("debian/control"))) == {number}
    assert (ROOT / f"debian/libgnuradio-relaystream{number}.install").exists()
