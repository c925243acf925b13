# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks in a row."""

import itertools

from gnuradio import gr
from modem_support import Collector, Feeder, wait_for_end


class Chain:
    """A feeder, the given blocks in a row, and a collector."""

    def __init__(self, *stages):
        self.top, self.feeder, self.stages = gr.top_block(), Feeder(), stages
        for before, after in itertools.pairwise([self.feeder, *stages]):
            self.top.msg_connect(before, "out", after, "in")
        self.out = self.tap(stages[-1], "out")

    def tap(self, block, port):
        collector = Collector()
        self.top.msg_connect(block, port, collector, "in")
        return collector

    def run(self, messages):
        self.top.start()
        self.feeder.send(messages)
        self.feeder.end()
        wait_for_end(self.top)
        return self.out.frames

    def wait_for(self, count, collector=None):
        assert all((collector or self.out).arrived.acquire(timeout=60) for _ in range(count))

    def stop(self):
        self.top.stop()
        self.top.wait()
