# SPDX-License-Identifier: GPL-3.0-or-later
"""Nothing that pip installs can move NumPy, and what stands in for SciPy and galois is right."""

import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import galois
import numpy as np
import pytest
from gnuradio.relaystream.codes.field import GF
from gnuradio.relaystream.simulation import intervals
from scipy import stats

PROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"
WITHOUT = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "galois", "numba", "matplotlib"]))
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
assert rs.verify(rs.design(2, 5, 3, 4, 20))
assert rs.fit([0] * 30 + [1], [0] * 40 + [1], 4, jobs=1).best.lost == 0
sys.exit(main("simulate 1 2 1 3 8 --channel independent:0.1 -n 1000 --plot x.png".split()))
"""


def test_no_dependency_asks_for_numpy():
    listed = re.search(r"^dependencies = \[(.*?)\]", PROJECT.read_text(), re.MULTILINE | re.DOTALL)
    wanted = re.findall(r'"(.*?)"', listed[1])
    assert wanted
    for requirement in wanted:
        name = re.match(r"[\w.-]+", requirement)[0]
        assert name.lower() != "numpy"
        wanted += [each for each in metadata.requires(name) or [] if ";" not in each]


def test_only_a_plot_needs_more_and_its_advice_keeps_numpy(tmp_path):
    command = [sys.executable, "-c", WITHOUT]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.stderr.endswith(f"pip install matplotlib numpy=={np.__version__}\n")


@pytest.mark.skipif(not Path("/etc/debian_version").exists(), reason="needs Debian's Python")
def test_debians_python_is_sent_to_apt(tmp_path):
    command = ["/usr/bin/python3", "-c", WITHOUT]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.stderr.endswith("sudo apt install python3-matplotlib\n")


def test_the_fields_tables_are_those_of_galois():
    field = galois.GF(2**8, irreducible_poly=0x11D)
    elements = field(np.arange(256))
    assert np.array_equal(GF.product, elements[:, None] * elements)
    assert (GF.product[np.arange(1, 256), GF.inverse[1:]] == 1).all()


def test_the_beta_quantiles_are_those_of_scipy():
    for lost, kept in 10 ** np.random.default_rng(1).uniform((-1, -1), (9, 9), (300, 2)):
        log_x = intervals._log_beta_quantile(lost, kept + 1)
        assert np.exp(log_x) == pytest.approx(stats.beta.ppf(0.025, lost, kept + 1), 1e-5, 0)
        assert -np.expm1(log_x) == pytest.approx(stats.beta.isf(0.025, kept + 1, lost), 1e-5, 0)


def test_students_quantiles_are_those_of_scipy():
    for batches in *range(2, 40), 500, 4096:
        assert intervals._student(batches) == pytest.approx(stats.t.ppf(0.975, batches - 1))
