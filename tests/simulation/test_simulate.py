# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator against closed forms and flowgraphs, its intervals, and its command."""

import csv
import json

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from gnuradio.relaystream.simulation import LOST, RECOVERED, Channel, fates, simulate_all
from scipy import stats

PAPER = rs.design(1, 2, 1, 3, 8)
BURSTY = "gilbert-elliott:p=0.03,r=0.4"


def mds_plan(parity):
    """A message's k symbols leave in one slot, and each of its parities in a slot of its own."""
    k = len(parity[0])
    n = k + len(parity)
    layer = rs.Layer(range(k), parity, [0] * k + list(range(1, n - k + 1)))
    hop = rs.Hop(1, 1, 2 * (n - k), [layer])
    return rs.Plan(2 * (n - k), (hop, hop), [(n - k, n - k)] * k)


@pytest.mark.parametrize("erasure", [0.1, 0.3])
def test_an_mds_plan_loses_what_the_binomial_law_says(erasure):
    # A hop loses a message if it erases its frame and leaves under k = 2 of the 4 parities.
    plan = mds_plan([(1, 1), (1, 2), (1, 3), (1, 4)])
    hop = erasure * stats.binom.cdf(1, 4, 1 - erasure)
    channel = f"independent:{erasure}"
    low, high = rs.simulate(plan, channel, channel, 400_000, seed=1).loss_interval
    assert low < 1 - (1 - hop) ** 2 < high < 1.5 * low


def test_the_papers_mds_plan_matches_its_closed_form():
    # On hop 1, an erased message needs slots -2, +2 and +4: two XOR codewords share slot +2.
    # On hop 2, symbol 1 (slot 2) needs 5 and 8, and symbol 0 (slot 4) needs 1 and 7.
    e = 0.08
    survives = (1 - e + e * (1 - e) ** 3) * (1 - e + e * (1 - e) ** 2) ** 2
    channel = f"independent:{e}"
    low, high = rs.simulate(PAPER, channel, channel, 500_000).loss_interval
    assert low < 1 - survives < high < 1.05 * low


@pytest.mark.parametrize(
    ("code", "scheme"),
    [((1, 2, 1, 3, 8), "sde"), ((2, 4, 1, 3, 12), "layered"), ((2, 3, 2, 2, 10), "message-wise")],
)
def test_a_flowgraph_loses_the_same_messages(code, scheme, tmp_path):
    plan, count = rs.design(*code, scheme=scheme), 1500
    hop1 = rs.channels.GilbertElliott(0.05, 0.4, seed=1).pattern(700)
    hop2 = rs.channels.GilbertElliott(0.05, 0.4, seed=2).pattern(1100)
    (tmp_path / "data").write_bytes(np.random.default_rng(0).bytes(40 * count))
    chain = [
        rs.pdu_file_source(str(tmp_path / "data"), payload_size=40),
        rs.source_encoder(plan, flush_after=3600),
        rs.trace_channel(hop1.tolist()),
        rs.relay_recoder(plan),
        rs.trace_channel(hop2.tolist()),
        rs.destination_decoder(plan),
    ]
    top, sink = gr.top_block(), blocks.message_debug()
    for before, after in zip(chain, chain[1:], strict=False):
        top.msg_connect(before, "out", after, "in")
    top.msg_connect(chain[-1], "out", sink, "store")
    top.run()

    seen = np.full(count, LOST)
    for index in range(sink.num_messages()):
        meta = pmt.to_python(pmt.car(sink.get_message(index)))
        seen[meta["slot"]] = meta["delay"] + RECOVERED * meta["recovered"]
    expected = fates(plan, hop1, hop2, count)
    assert np.count_nonzero(expected == LOST) > 20
    assert np.array_equal(seen, expected)


def test_the_result_sums_up_the_fates():
    outcome = fates(PAPER, BURSTY, BURSTY, 70_000, seed=3)
    result = rs.simulate(PAPER, BURSTY, BURSTY, 70_000, seed=3)
    delivered = outcome[outcome != LOST]
    assert (result.messages, result.lost) == (len(outcome), len(outcome) - len(delivered))
    assert result.recovered == np.count_nonzero(delivered >= RECOVERED)
    assert result.delays == tuple(np.bincount(delivered % RECOVERED))
    assert result.mean_delay == pytest.approx(np.mean(delivered % RECOVERED))
    assert 0 < result.mean_delay_margin < 0.05


def test_inside_the_model_nothing_is_lost():
    result = rs.simulate(PAPER, "dcsw", "dcsw:worst_case=true", 20_000)
    assert (result.lost, result.worst_delay) == (0, PAPER.T)


def test_a_model_is_left_as_it_was_and_the_hops_differ():
    model = rs.channels.Independent(0.2, seed=7)
    uncoded = fates(None, model, "none", 1000)
    assert np.array_equal(uncoded == LOST, model.pattern(1000))
    both = rs.simulate(None, "independent:0.2", "independent:0.2", 100_000)
    assert both.loss == pytest.approx(0.36, abs=0.01)


def test_results_do_not_depend_on_the_cores():
    cases = [(plan, BURSTY, BURSTY) for plan in (PAPER, None, rs.design(2, 2, 2, 2, 8))]
    assert simulate_all(cases, 5000, jobs=1) == simulate_all(cases, 5000, jobs=3)


@pytest.mark.parametrize(
    ("p", "r"), [(0.02, 0.9), (0.002, 0.05), (0.0001, 0.05), (0.00002, 0.02)], ids=str
)
def test_intervals_cover_the_truth_on_bursty_channels(p, r):
    # The last two channels often show one burst or none in a whole run.
    runs = [
        rs.simulate(None, f"gilbert-elliott:{p},{r}", "none", 20_000, seed=s) for s in range(200)
    ]
    covered = [run.loss_interval[0] <= p / (p + r) <= run.loss_interval[1] for run in runs]
    assert np.mean(covered) >= 0.92


@pytest.mark.parametrize("channel", [BURSTY, "gilbert-elliott:0.0003,0.1"])
def test_intervals_cover_a_plans_true_loss_and_delay(channel):
    truth = rs.simulate(PAPER, channel, channel, 2_000_000, seed=999)
    runs = [rs.simulate(PAPER, channel, channel, 5000, seed=seed) for seed in range(200)]
    assert np.mean([r.loss_interval[0] <= truth.loss <= r.loss_interval[1] for r in runs]) >= 0.92
    if channel == BURSTY:
        near = [abs(run.mean_delay - truth.mean_delay) <= run.mean_delay_margin for run in runs]
        assert 0.9 <= np.mean(near) <= 0.99


def test_no_loss_seen_is_not_taken_for_no_loss():
    result = rs.simulate(PAPER, "independent:0.0001", "none", 10_000)
    assert result.lost == 0
    assert result.loss_interval[1] > 3 * PAPER.T / 10_000


def test_repeating_a_trace_does_not_narrow_the_interval():
    trace = rs.channels.GilbertElliott(0.03, 0.4, seed=1).pattern(2000)
    once, often = (np.ptp(rs.simulate(PAPER, trace, "none", n).loss_interval) for n in (2000, 1e5))
    assert often > 0.8 * once


def test_everything_lost():
    result = rs.simulate(PAPER, [1], [0], 100)
    assert (result.loss, result.mean_delay, result.loss_interval[1]) == (1, None, 1)


@pytest.mark.parametrize(
    ("channel", "cause"),
    [
        ("independent", "needs probability"),
        ("independent:5%", "must be a number"),
        ("independent:1.5", "probability"),
        ("gilbert-elliott:q=0.1", "takes p, r"),
        ("gilbert-elliott:0.1,p=0.2", "twice"),
        ("fritchman:0.1,0.5,2.5", "whole number"),
        ([0, 2], "only 0"),
        ([], "at least one"),
    ],
)
def test_bad_channels(channel, cause):
    with pytest.raises(ValueError, match=cause):
        rs.simulate(PAPER, channel, "none", 10)


def test_a_description_survives_printing():
    channel = Channel.of("Fritchman:0.01,0.5,bad_states=3")
    assert str(channel) == "fritchman:p=0.01,r=0.5,bad_states=3"
    assert Channel.of(str(channel)).parameters == channel.parameters


def command(capsys, *arguments):
    status = main(["simulate", *map(str, arguments)])
    return status, *capsys.readouterr()


def test_the_command_compares_all_schemes(capsys, tmp_path):
    plot = tmp_path / "plot.svg"
    status, out, _ = command(capsys, "--channel", BURSTY, "-n", 5000, "--plot", plot)
    rows = [line.split() for line in out.splitlines()[2:]]
    assert status == 0
    assert {row[0] for row in rows} == {"layered", "sde", "message-wise", "uncoded"}
    assert (rows[0][1:3], rows[-1][2]) == (["1,2,1,3,8", "0.667"], "1.000")
    assert "<svg" in plot.read_text()


def test_a_sweep_gives_the_same_in_json_csv_and_python(capsys, tmp_path):
    _, out, err = command(
        capsys,
        *("--hop1", "gilbert-elliott:r=0.4", "--hop2", "independent:0.02", "--scheme", "sde"),
        *("--sweep", "T=4:8:4", "--sweep", "hop1.p=0.01,0.03", "-n", 3000, "--json"),
        *("--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.png"),
    )
    records = json.loads(out)
    assert "no sde plan for (1, 2, 1, 3, 4)" in err
    assert [(record["T"], record["hop1.p"]) for record in records] == [(8, 0.01), (8, 0.03)]
    assert records[1]["lost"] == rs.simulate(PAPER, BURSTY, "independent:0.02", 3000).lost
    with (tmp_path / "out.csv").open() as file:
        assert [float(row["loss"]) for row in csv.DictReader(file)] == [r["loss"] for r in records]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_takes_plan_files_and_says_how_it_read_traces(capsys, tmp_path):
    PAPER.save(tmp_path / "plan.json")
    (tmp_path / "log.csv").write_text("a,b\n" + "1,0\n" * 38 + "0,0\n0,1\n")
    _, out, err = command(
        capsys,
        *("--plan", tmp_path / "plan.json", "--channel", tmp_path / "log.csv", "--json"),
        *(["--column", "a", "--one-means", "received", "--column", "b", "--one-means", "lost"]),
    )
    assert [(each["messages"], each["lost"]) for each in json.loads(out)] == [(40, 0), (40, 2)]
    assert "column 'a', 1 = received" in err
    assert "column 'b', 1 = lost" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "give both hops a channel"),
        ("--channel gilbert:0.1", "neither a trace file nor one of the models"),
        ("--channel none 1 2 3", "a whole number for each of a1 b1 a2 b2 T"),
        ("--channel none 1 5 1 5 8", "T"),
        ("--channel none --sweep p=1,2", "cannot sweep 'p'"),
        ("--channel none --sweep T=9:8", "going upward"),
        ("--channel none --sweep T=1:1e9", "more than 1000 points"),
        ("--channel none -n 0", "messages"),
        ("--channel none --plot out.doc", ".png"),
        ("--channel none --csv no/such/folder.csv", "cannot write"),
    ],
)
def test_the_command_refuses_clearly(capsys, arguments, cause):
    status, out, err = command(capsys, *arguments.split())
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("outage", [3, 40, 400])
def test_each_traces_slot_is_that_slot_after_an_outage_at_the_start(outage):
    first, second = np.zeros((2, 1000), np.uint8)
    second[600:610] = 1
    alone = np.flatnonzero(fates(rs.design(1, 2, 1, 3, 8), first, second) == LOST)
    first[:outage] = 1
    lost = np.flatnonzero(fates(rs.design(1, 2, 1, 3, 8), first, second) == LOST)
    assert lost[lost >= outage].tolist() == alone.tolist() != []
