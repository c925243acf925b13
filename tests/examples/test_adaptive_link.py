# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive example: its sliders reach the link, and its window shows the counters."""

from types import SimpleNamespace

import pytest
from gnuradio import relaystream as rs
from gnuradio.relaystream import cli
from gnuradio.relaystream.companion import flowgraphs
from modem_support import wait_until
from PyQt5.QtWidgets import QApplication


def test_the_copied_example_follows_its_sliders(tmp_path):
    application = QApplication.instance() or QApplication([])
    assert cli.main(["examples", str(tmp_path)]) == 0
    script = flowgraphs.compile_grc(tmp_path / "examples/adaptive_link.grc", tmp_path)
    link = flowgraphs.load(script)()
    window = link.plot.widget()
    window.timer.stop()

    def shows(least_loss, least_overhead):
        window.refresh()
        now = window.readings[-1]
        return (now.link_loss or 0) > least_loss and (now.overhead or 0) > least_overhead

    link.start()
    try:
        link.set_loss(20)
        link.set_delay(80)
        wait_until(lambda: shows(12, 30))
        for sender in (link.source, link.relay):
            wait_until(lambda sender=sender: sender.counters()["round_trip_us"] > 140_000)
        application.processEvents()
        assert not window.grab().isNull()
    finally:
        link.stop()
        link.wait()


def test_a_point_covers_the_last_second_of_the_adaptive_nodes_alone():
    counts = {}
    node = SimpleNamespace(counters=lambda: {"reports_sent": 0, **counts})
    channel = SimpleNamespace(counters=lambda: {"erased": 7 * len(counts)})
    plot = rs.overhead_plot(SimpleNamespace(node=node, channel=channel))
    assert plot._read(0) == (0, None, None, None)
    counts.update(sent_bytes=130, piece_bytes=100, erased=1, packets=9, lost=1, delivered=49)
    assert plot._read(1) == pytest.approx((1, 30, 10, 2))
    assert plot._read(2) == (2, None, None, None)
