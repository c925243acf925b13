# SPDX-License-Identifier: GPL-3.0-or-later
"""The installs, each used from outside the checkout, and the messages when one is wrong."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from gnuradio import gr
from gnuradio import relaystream as rs
from gnuradio.relaystream import cli

ROOT = Path(__file__).resolve().parents[2]
SYSTEM_PYTHON = Path(sys.executable).resolve()
RELAYSTREAM = (sys.executable, shutil.which("relaystream"))
TYPED_PROGRAM = """
from gnuradio import relaystream as rs

plan = rs.design(1, 2, 1, 3, 8)
rs.source_encoder(plan, slot_period=0.01).counters()["frames"] + 1
rs.dcsw_channel(1, 2, 6).set_probability(0.5)
rs.simulate(plan, rs.channels.Independent(0.1), [0, 1]).loss + 1
frames: list[bytes] = rs.codec.Relay(plan).push(bytearray(3))
rs.design("1", 2, 1, 3, 8)  # wrong
rs.source_encoder("plan")  # wrong
rs.relay_recoder(plan, period=1)  # wrong
rs.codec.Relay(plan).push("text")  # wrong
rs.codec.Destination(plan).push(None)[0].payload.hex()  # wrong
rs.dcsw_channel(1, 2, 6).inject_burst("3")  # wrong
rs.dcsw_channel(1, 2, 6).set_probability("high")  # wrong
rs.packet_tx(amplitude="loud")  # wrong
rs.desing  # wrong
"""
# As on GNU Radio's main branch: the paths have a module, and GRC's Config needs install_prefix.
ON_MAIN = """
import pathlib, sys, types
from gnuradio import gr
from gnuradio.grc.core.Config import Config
from gnuradio.relaystream.cli import main
Config.__init__ = lambda self, version, install_prefix: None
vars(gr).pop("userconf_path", None)
gr.paths = types.SimpleNamespace(userconf=lambda: pathlib.Path("conf"), persistent=lambda: "state")
sys.exit(main(["link-grc"]))
"""


def run(*command, home, check=True, **variables):
    ours = ("PYTHONPATH", "GRC_BLOCKS_PATH", "GR_PREFS_PATH", "XDG_CONFIG_HOME", "XDG_STATE_HOME")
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

    project = ROOT / "tests/systems/consumer"
    configure = ("cmake", project, "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    assert f"Found version {rs.__version__}." in run(*configure, home=tmp_path)
    run("cmake", "--build", "build", home=tmp_path)
    run(tmp_path / "build/consumer", home=tmp_path)


def test_an_install_beside_gnu_radio_does_not_hide_the_checkouts_build(site, tmp_path):
    shutil.copytree(site, tmp_path / "system")
    shutil.copy(Path(gr.__file__).parents[1] / "__init__.py", tmp_path / "system/gnuradio")
    path = f"{ROOT / 'build/site'}:{tmp_path / 'system'}"
    find = "import importlib.util as u; print(u.find_spec('gnuradio.relaystream').origin)"
    assert run(SYSTEM_PYTHON, "-c", find, home=tmp_path, PYTHONPATH=path).startswith(str(ROOT))


def test_mypy_checks_a_users_program(site, tmp_path):
    names = [*rs.__all__, *(f"codec.{name}" for name in rs.codec.__all__), "channels.ErasureModel"]
    program = TYPED_PROGRAM + "".join(f"reveal_type(rs.{name})\n" for name in names)
    (tmp_path / "user.py").write_text(program)
    mypy = (sys.executable, "-m", "mypy", "--strict", "--cache-dir", ROOT / "build/mypy-user")
    output = run(*mypy, "user.py", home=tmp_path, check=False, PYTHONPATH=site)
    wrong = {str(n) for n, line in enumerate(program.split("\n"), 1) if line.endswith("# wrong")}
    assert set(re.findall(r":(\d+): error", output)) == wrong, output
    revealed = re.findall(r'Revealed type is "(.*)"', output)
    assert len(revealed) == len(names)
    assert not [each for each in revealed if re.search(r"^Any$|-> Any$|\*args: Any", each)]


def test_the_copied_labs_run_with_the_systems_grc(site, tmp_path):
    run(*RELAYSTREAM, "link-grc", home=tmp_path, PYTHONPATH=site)
    run(*RELAYSTREAM, "examples", ".", home=tmp_path, PYTHONPATH=site)
    handouts = sorted(tmp_path.glob("docs/labs/*.md"))
    assert len(handouts) == len(list(ROOT.glob("docs/labs/*.md")))
    for page in *handouts, tmp_path / "examples/traces/README.md":
        text = page.read_text()
        assert "./run" not in text
        for path in re.findall(r"\]\((?!https?:)([^)#]+)", text):
            assert (page.parent / path).exists()
        for path in re.findall(r"examples/[\w/]+\.\w+", text):
            assert (tmp_path / path).exists()

    commands = re.findall(r"^(?:grcc|python3) .*", handouts[0].read_text(), re.MULTILINE)
    compile_it, open_it, script = map(shlex.split, commands)
    run(*compile_it, home=tmp_path)
    assert (tmp_path / open_it[1]).exists()
    assert "admissible" in run(*script, "..xx..", home=tmp_path)


def test_copying_the_examples_overwrites_nothing(tmp_path):
    mine, link = tmp_path / "examples/loopback.grc", tmp_path / "examples/erasure_lab.grc"
    mine.parent.mkdir()
    mine.write_text("mine")
    link.symlink_to("nowhere")
    assert cli.main(["examples", str(tmp_path)]) == 0
    assert mine.read_text() == "mine" and not link.exists()
    assert (tmp_path / "examples/labs/lab5_replay.grc").exists()


def test_grc_starts_cleanly_once_a_linked_environment_is_gone(site, tmp_path):
    environment = shutil.copytree(site, tmp_path / "environment")
    old = tmp_path / ".grc_gnuradio/relaystream_source_encoder.block.yml"  # as release 1.0 made it
    old.parent.mkdir()
    old.symlink_to(environment / "gnuradio/relaystream/grc" / old.name)
    run(*RELAYSTREAM, "link-grc", home=tmp_path, PYTHONPATH=environment)
    shutil.rmtree(environment)
    (tmp_path / "empty.grc").write_text(
        "options: {parameters: {id: empty, generate_options: no_gui}, states: {}}\n"
        "blocks: []\nconnections: []\nmetadata: {file_format: 1}\n"
    )
    output = run("grcc", "-o", ".", "empty.grc", home=tmp_path)
    assert "Traceback" not in output and "relaystream" not in output


def test_link_grc_keeps_the_users_settings_and_undo_restores_them(site, tmp_path):
    config = tmp_path / ".gnuradio/config.conf"
    config.parent.mkdir()
    user = {"home": tmp_path, "GR_PREFS_PATH": config.parent}
    mine = "# mine\n[grc]\nlocal_blocks_path = /my/blocks  # too\n[log]\nlog_level = info\n"
    config.write_text(mine)
    for _ in range(2):
        run(*RELAYSTREAM, "link-grc", **user, PYTHONPATH=site)
    read = "from gnuradio import gr; print(gr.prefs().get_string('grc', 'local_blocks_path', ''))"
    first, ours = run(SYSTEM_PYTHON, "-c", read, **user).splitlines()[-1].split(":")
    assert (first, Path(ours).resolve()) == ("/my/blocks", site / "gnuradio/relaystream/grc")
    run(*RELAYSTREAM, "link-grc", "--undo", **user, PYTHONPATH=site)
    assert config.read_text() == mine
    assert not [path for path in tmp_path.rglob("*") if path.is_symlink()]


def test_link_grc_on_gnu_radios_main_branch(site, tmp_path):
    run(sys.executable, "-c", ON_MAIN, home=tmp_path, PYTHONPATH=site)
    assert "gnuradio/relaystream/grc" in (tmp_path / "conf/config.conf").read_text()


def test_a_numpy_that_hides_the_systems_is_named(site, tmp_path):
    (tmp_path / "pip/numpy").mkdir(parents=True)
    (tmp_path / "pip/numpy/__init__.py").write_text("raise ImportError('another ABI')")
    load = (SYSTEM_PYTHON, "-c", "import gnuradio.relaystream")
    output = run(*load, home=tmp_path, check=False, PYTHONPATH=f"{tmp_path / 'pip'}:{site}")
    assert f"The NumPy in {tmp_path / 'pip'} hides" in output
    assert output.endswith(f"{SYSTEM_PYTHON} -m pip uninstall numpy\n")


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
