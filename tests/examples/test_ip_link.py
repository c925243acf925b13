# SPDX-License-Identifier: GPL-3.0-or-later
"""ping and TCP cross the IP link between network namespaces, while all four hops erase frames."""

import contextlib

import pytest
from example_support import GRACE, grcc
from gnuradio import relaystream as rs
from gnuradio.relaystream.resources import EXAMPLES
from namespace_support import TUNNEL, Unavailable, inside, ip_link, iperf3, network, run

PINGS = 60


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    return grcc(sorted(EXAMPLES.glob("ip/*.grc")), tmp_path_factory.mktemp("ip"))


@pytest.fixture
def names():
    with contextlib.ExitStack() as stack:
        try:
            yield stack.enter_context(network())
        except Unavailable as reason:
            pytest.skip(str(reason))


def default_code(_):
    """One erasure a window on each hop makes at most two, however the hops line up."""
    assert rs.verify(rs.design_sliding("2/3", 12)).survives[0] >= 2
    return [0] * 16 + [1], {}


def split_plan_with_clocks(directory):
    """Each hop loses the longest burst that its model allows."""
    rs.design(1, 2, 1, 2, 8).save(directory / "plan.json")
    options = {"plan": directory / "plan.json", "slot_period": 0.002, "grace": 10 * GRACE}
    return [0] * 11 + [1, 1], options


@pytest.mark.parametrize("case", [default_code, split_plan_with_clocks])
def test_ping_loses_nothing_and_tcp_completes(case, names, scripts, tmp_path):
    pattern, options = case(tmp_path)
    trace = tmp_path / "trace.txt"
    trace.write_text("".join(f"{erased}\n" for erased in pattern))
    # With no limit on waiting, a loaded machine makes packets late and drops none.
    with ip_link(names, scripts, end_options={"max_wait": 0}, trace=trace, **options) as nodes:
        with inside(names["a"]):
            # With a deadline, ping waits for its replies however slow the machine is.
            replies = run(*f"ping -n -c {PINGS} -i 0.01 -s 1372 -w 60 {TUNNEL['b']}".split())
        assert all(f"icmp_seq={number} ttl" in replies for number in range(1, PINGS + 1)), replies
        assert "DUP" not in replies and "wrong data" not in replies
        totals = iperf3(names, "--bytes", "500K", "--window", "32K", "--length", "8K")
        counters = {role: node.stop() for role, node in nodes.items()}

    # iperf3 stops counting while a window of data is still on its way.
    assert totals["sum_received"]["bytes"] > 400_000
    for end in "ab":
        assert counters["relay"][f"to_{end}_relay"]["erased"] > 5
        assert counters["relay"][f"to_{end}_replay"]["erased"] > 5
        assert counters[end]["destination"]["recovered"] > 5
        assert counters[end]["destination"]["lost"] == 0
