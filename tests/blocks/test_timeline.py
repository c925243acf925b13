# SPDX-License-Identifier: GPL-3.0-or-later
"""The timeline sink: its history, its ports and its window, which runs offscreen."""

import threading

import numpy as np
import pmt
import pytest
from gnuradio import gr
from gnuradio import relaystream as rs
from gnuradio.relaystream.companion import flowgraphs
from gnuradio.relaystream.resources import EXAMPLES
from gnuradio.relaystream.widgets.history import (
    CLEAN,
    HOP1,
    HOP2,
    LOST,
    MESSAGES,
    RECOVERED,
    UNKNOWN,
    History,
)

PLAN = rs.design(1, 2, 1, 3, 8)


@pytest.fixture(scope="session")
def application():
    from PyQt5.QtWidgets import QApplication

    return QApplication.instance() or QApplication([])


def next_tick(window):
    from PyQt5.QtCore import QEventLoop

    loop = QEventLoop()
    window.timer.timeout.connect(loop.quit)
    loop.exec()


def report(**metadata):
    return pmt.cons(pmt.to_pmt({"stream": 1, **metadata}), pmt.init_u8vector(0, []))


def run(sink, *messages):
    """Post (port, message) pairs to the running sink, and wait until it has taken them."""
    top, sender = gr.top_block(), gr.basic_block("sender", None, None)
    sender.message_port_register_out(pmt.intern("out"))
    top.msg_connect(sender, "out", sink, "link")
    for port, message in messages:
        sink.to_basic_block()._post(pmt.intern(port), message)
    top.start()
    for block in (sink, sender):
        done = pmt.cons(pmt.intern("done"), pmt.from_long(1))
        block.to_basic_block()._post(pmt.intern("system"), done)
    top.wait()


def test_the_rows_scroll_together():
    history, rng = History(T=8, slots=10), np.random.default_rng(0)
    truth = np.full((3, 3000), UNKNOWN)
    ends = [0, 0, 0]
    for _ in range(300):
        row, skip, count, state = map(int, rng.integers((0, 0, 1, 1), (3, 2, 13, 4)))
        slot = max(ends[row], max(ends) - 12) + skip
        history.add(row, 1, slot, count, state)
        truth[row, slot : slot + count], ends[row] = state, slot + count
        seen = history.snapshot()
        assert seen.first_slot == max(max(ends) - 10, 0)
        assert np.array_equal(seen.rows, truth[:, seen.first_slot : seen.first_slot + 10])


def test_a_huge_gap_costs_no_memory():
    history = History(T=8, slots=10)
    history.add(MESSAGES, 1, 5, 2**40, LOST)
    history.add(MESSAGES, 1, 2**40 + 5, 1, RECOVERED, delay=10**6)
    seen = history.snapshot()
    assert seen.rows[MESSAGES].tolist() == [LOST] * 9 + [RECOVERED]
    assert seen.totals[MESSAGES][LOST] == 2**40
    assert seen.delays.tolist() == [[0] * 10, [0] * 9 + [1]]


def test_a_new_stream_starts_a_new_timeline_and_keeps_the_totals():
    history = History(T=8, slots=10)
    history.add(HOP1, 1, 500, 5, CLEAN)
    history.add(HOP2, 1, 500, 5, LOST)
    history.add(HOP1, 2, 0, 2, LOST)
    seen = history.snapshot()
    assert (seen.first_slot, seen.rows[HOP2].any()) == (0, False)
    assert seen.rows[HOP1, :3].tolist() == [LOST, LOST, UNKNOWN]
    assert seen.totals[HOP2][LOST] == 5


def test_bad_messages_are_counted_and_the_next_good_one_is_taken():
    sink = rs.timeline_sink(PLAN)
    bad = [pmt.intern("x"), pmt.PMT_NIL, pmt.cons(pmt.PMT_NIL, pmt.PMT_NIL), report(slot=-1)]
    run(
        sink,
        *((port, message) for port in ("link", "delivered", "lost") for message in bad),
        ("link", report(hop=3, slot=0, count=1, erased=True)),
        ("link", report(hop=2, slot=0, count=1, erased=True)),
    )
    counters = sink.counters()
    assert (counters["malformed"], counters["hop2_erased"], counters["hop1_slots"]) == (13, 1, 0)


def test_only_the_timer_updates_the_window(application, monkeypatch):
    sink = rs.timeline_sink(PLAN, update_period=0.001)
    window, threads = sink.widget(), set()
    refresh = window.refresh
    monkeypatch.setattr(window, "refresh", lambda: (threads.add(threading.get_ident()), refresh()))
    run(sink, ("lost", report(slot=0, count=1234)))
    assert not threads
    assert "1,234" not in window.counters.text()

    window.pause.click()
    next_tick(window)
    assert "1,234" not in window.counters.text()
    window.pause.click()
    next_tick(window)
    assert "1,234" in window.counters.text()
    assert threads == {threading.get_ident()}

    window.reset.click()
    assert sink.counters()["lost"] == 0
    window.timer.stop()


@pytest.mark.parametrize("slots", [10, 2000])
def test_the_fates_differ_without_their_colours(application, slots):
    inked = []
    for port, message in (
        ("delivered", report(slot=5, delay=4, recovered=False)),
        ("delivered", report(slot=5, delay=8, recovered=True)),
        ("lost", report(slot=5, count=1)),
    ):
        sink = rs.timeline_sink(PLAN, slots=slots)
        run(sink, (port, message))
        window = sink.widget()
        window.timer.stop()
        window.layout().activate()
        image = window.timeline.grab().toImage()
        pixels = np.frombuffer(image.bits().asstring(image.sizeInBytes()), np.uint32)
        inked.append(np.count_nonzero(pixels != 0xFFFFFFFF))
    assert inked[0] < inked[1] < inked[2]


def test_another_plan_brings_its_deadline_and_hops_and_keeps_the_counts(application):
    sink = rs.timeline_sink(PLAN)
    window = sink.widget()
    window.timer.stop()
    sink.set_plan(rs.design_sliding("1/2", 4))
    run(
        sink,
        ("delivered", report(slot=9, delay=8, recovered=True)),
        ("delivered", report(stream=2, slot=0, delay=3, recovered=True)),
        ("link", report(stream=2, hop=3, slot=0, count=1, erased=True)),
    )
    seen = sink.counters()
    assert (seen["recovered"], seen["worst_delay"], seen["hop3_erased"]) == (2, 3, 1)
    window.refresh()
    assert window.histogram.snapshot.delays.sum(axis=0).tolist() == [0, 0, 0, 1, 0, 0]
    assert "T = 4, rate 1/2" in window.heading.text()


@pytest.mark.parametrize("options", [{"slots": 5}, {"update_period": 0}], ids=str)
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        rs.timeline_sink(PLAN, **options)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    return flowgraphs.load(flowgraphs.compile_grc(EXAMPLES / "erasure_lab.grc", folder))


def test_the_live_example_obeys_its_sliders_and_buttons(application, lab):
    top = lab(slot_rate=500)
    window = top.timeline.widget()

    def wait_for(name, count):
        while top.timeline.counters()[name] < count:
            next_tick(window)

    def settled():
        """The counters once all that is under way has left the code's memory."""
        wait_for("hop2_slots", top.source.counters()["frames"] + 3 * PLAN.T)
        return top.timeline.counters()

    top._loss1_win.d_widget.counter.setValue(0)
    top._loss2_win.d_widget.counter.setValue(0)
    top.start()
    try:
        settled()
        window.reset.click()
        top.burst1.click()
        wait_for("hop1_erased", 2)
        seen = settled()
        assert (seen["hop1_erased"], seen["recovered"], seen["lost"]) == (2, 2, 0)

        top.long_burst2.click()
        wait_for("hop2_erased", 4)
        seen = settled()
        assert seen["hop2_erased"] == 4
        assert seen["lost"] > 0

        top._loss1_win.d_widget.counter.setValue(40)
        wait_for("hop1_erased", 30)
        assert settled()["hop2_erased"] == 4
        assert top.timeline.counters()["malformed"] == 0
        assert not top.grab().isNull()
    finally:
        top.stop()
        top.wait()
        window.timer.stop()


def test_moving_the_labs_code_loses_nothing_inside_the_model(application, lab, capsys):
    top = lab(slot_rate=500)
    window = top.timeline.widget()

    def run_for(messages):
        end = top.source.counters()["messages"] + messages
        while sum(top.timeline.counters()[fate] for fate in ("clean", "recovered", "lost")) < end:
            next_tick(window)
        next_tick(window)

    def move(**values):
        for name, value in values.items():
            getattr(top, f"_live_{name}_win").d_widget.setValue(value)
            run_for(30)

    top._in_model_button_group.button(1).click()
    top.set_loss1(50)
    top.set_loss2(50)
    top.start()
    try:
        move(deadline=14, b1=5, a1=3, b2=4, a2=2)
        for index, scheme in ((1, "sde"), (2, "message-wise"), (0, "layered")):
            top._live_scheme_button_group.button(index).click()
            run_for(30)
            assert top.plan == rs.design(3, 5, 2, 4, 14, scheme)
        move(deadline=8)
        assert top.plan.T == 14 and "T = 14" in window.heading.text()
        assert "b1 + b2 = 9" in window.notice.text() and "b1 + b2 = 9" in capsys.readouterr().err
        move(a1=1, a2=1, b1=2, b2=3)
        assert window.notice.isHidden()
        assert "T = 8, rate 2/3 = 0.667, bound 2/3 = 0.667" in window.heading.text()
        seen = top.timeline.counters()
        assert seen["lost"] == 0 and seen["recovered"] > 50 and seen["worst_delay"] <= 8
        assert top.destination.counters()["streams"] >= 10

        top.set_loss1(0)
        top.set_loss2(0)
        move(b1=4)
        window.reset.click()
        top.long_burst1.click()
        run_for(100)
        assert top.timeline.counters()["hop1_erased"] == 5
    finally:
        top.stop()
        top.wait()
        window.timer.stop()


def test_the_replay_flowgraph_loses_what_the_simulator_does(application, tmp_path):
    script = flowgraphs.compile_grc(EXAMPLES / "labs/lab5_replay.grc", tmp_path)
    top = flowgraphs.load(script)(a1=1, b1=4, a2=1, b2=4, deadline=12, slot_rate=2000)
    window = top.timeline.widget()
    top.start()
    while top.timeline.counters()["clean"] < 1000:
        next_tick(window)
    top.stop()
    top.wait()
    window.timer.stop()
    seen = top.destination.counters()
    traces = (EXAMPLES / f"traces/radio_hop{hop}.txt" for hop in (1, 2))
    assert seen["lost"] == rs.simulate(top.plan, *traces, seen["delivered"] + seen["lost"]).lost > 0


def test_the_relay_chain_runs_and_shows_four_hops(application, tmp_path):
    script = flowgraphs.compile_grc(EXAMPLES / "relay_chain.grc", tmp_path)
    top = flowgraphs.load(script)(slot_rate=1000)
    window = top.timeline.widget()
    top.start()
    try:
        for _ in range(1200):
            next_tick(window)
            if top.timeline.counters().get("hop4_slots", 0) > 300:
                break
    finally:
        top.stop()
        top.wait()
    counters = top.timeline.counters()
    assert all(counters[f"hop{hop}_erased"] > 0 for hop in (1, 2, 3, 4))
    assert counters["recovered"] > 10 * counters["lost"] and counters["malformed"] == 0
    window.refresh()
    assert window.timeline.snapshot.hops == [1, 2, 3, 4]
    assert "Erased on hop 4" in window.counters.text()
