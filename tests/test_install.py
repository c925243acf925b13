# SPDX-License-Identifier: GPL-3.0-or-later
"""The installs, each used from outside the checkout, and the messages when one is wrong."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from gnuradio.relaystream.resources import EXAMPLES

ROOT = Path(__file__).resolve().parent.parent
SYSTEM_PYTHON = Path(sys.executable).resolve()
DRIVER = """
#include <gnuradio/relaystream/erasure_channel.h>
int main() { return gr::relaystream::erasure_channel::make(*gr::relaystream::make_trace({0}))
    ->counters().at("passed"); }
"""
PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(user CXX C)
find_package(gnuradio-relaystream REQUIRED)
add_executable(user user.cc)
target_link_libraries(user gnuradio::gnuradio-relaystream)
"""


def run(*command, home, check=True, **variables):
    ours = ("PYTHONPATH", "GRC_BLOCKS_PATH")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    environment.update({"HOME": home, **variables})
    result = subprocess.run(
        command,
        cwd=home,
        env=environment,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    assert (result.returncode == 0) == check, result.stdout
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", ROOT / "build", "--prefix", folder, home=folder)
    return folder


@pytest.fixture
def site(prefix):
    return next(prefix.glob("lib*/python*/*-packages"))


def test_make_install_serves_python_grc_and_cpp(prefix, site, tmp_path):
    assert "identical" in run(prefix / "bin/relaystream", "demo", home=tmp_path, PYTHONPATH=site)
    blocks = prefix / "share/gnuradio/grc/blocks"
    example = prefix / "share/gnuradio/examples/relaystream/loopback.grc"
    run("grcc", "-o", ".", example, home=tmp_path, PYTHONPATH=site, GRC_BLOCKS_PATH=blocks)
    assert (tmp_path / "loopback.py").exists()

    (tmp_path / "user.cc").write_text(DRIVER)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    run("cmake", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}", home=tmp_path)
    run("cmake", "--build", "build", home=tmp_path)
    run(tmp_path / "build/user", home=tmp_path)


def test_link_grc_shows_the_blocks_to_the_systems_grc(site, tmp_path):
    link = (sys.executable, shutil.which("relaystream"), "link-grc")
    run(*link, home=tmp_path, PYTHONPATH=site)
    run("grcc", "-o", ".", EXAMPLES / "loopback.grc", home=tmp_path)
    assert (tmp_path / "loopback.py").exists()
    run(*link, "--undo", home=tmp_path, PYTHONPATH=site)
    assert not [path for path in tmp_path.rglob("*") if path.is_symlink()]


def test_a_module_built_for_another_python_says_so(site, tmp_path):
    copy = shutil.copytree(site, tmp_path / "site")
    module = next(copy.glob("gnuradio/relaystream/*.so"))
    suffix = sysconfig.get_config_var("EXT_SUFFIX")
    module.rename(str(module).replace(suffix, ".cpython-38-x86_64-linux-gnu.so"))
    load = (SYSTEM_PYTHON, "-c", "import gnuradio.relaystream")
    assert "built for another Python" in run(*load, home=tmp_path, check=False, PYTHONPATH=copy)


def test_a_python_without_gnuradio_says_which_to_use(site, tmp_path):
    load = (SYSTEM_PYTHON, "-S", "-c", "import gnuradio.relaystream")
    assert "--system-site-packages" in run(*load, home=tmp_path, check=False, PYTHONPATH=site)


def test_a_pybind11_mismatch_says_what_to_do(site, tmp_path):
    copy = shutil.copytree(site, tmp_path / "site")
    module = next(copy.glob("gnuradio/relaystream/*.so"))
    # Modules share types only if this key, which holds pybind11's version, is the same.
    module.write_bytes(
        module.read_bytes().replace(b"__pybind11_internals_v", b"__pybind11_internals_w")
    )
    load = (SYSTEM_PYTHON, "-c", "import gnuradio.relaystream")
    assert "apt-get install pybind11-dev" in run(*load, home=tmp_path, check=False, PYTHONPATH=copy)
