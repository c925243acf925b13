# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs radio flowgraphs together in this process, with only their radio blocks exchanged.

    classes = compile_simulated(paths, directory)      # once, in a fixture: {flowgraph id: class}
    with Bench(classes, fade=erasing({"usrp_source": {20, 21}})) as bench:
        end = bench.add("usrp_destination", Hardware(ppm=10, epoch=7), out_file=str(path))
        bench.add("usrp_source", spacing=0.02, in_file=str(sent))
        bench.start()
        bench.wait_until(lambda: end.file_out.counters()["messages"] == 100)
    assert not bench.air.collisions()                  # bench.air.bursts is the log

A simulated block keeps the name of the one that it replaces, so `end.usrp_rx.stall(1.0)` and
`top.usrp_tx.counters()["late"]` work. In the log a sender is "flowgraph_id.block_name".
Snippets do not run. Gains and antennas are ignored.

Time is virtual: the air moves only when every thread of the process sleeps, so a host answers in no
time, and `Hardware(latency=...)` stands for its delay. A source on the host's clock then runs
ahead of the air: give its slot period as `spacing`, and its bursts wait their turn. Where the
sink's own timing matters, hold the frames back with a Pacer instead.
"""

import math
import re
import time

from example_support import PATIENCE, grcc, read_grc, write_grc
from gnuradio.relaystream import counter_printer
from gnuradio.relaystream.companion import flowgraphs
from gnuradio.relaystream.radio.simulated import Air, Hardware
from modem_support import Collector, Feeder

RADIOS = {"uhd_usrp_source", "uhd_usrp_sink", "soapy_custom_source", "soapy_custom_sink"}


def _block(name, kind, **parameters):
    states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    return {"name": name, "id": kind, "parameters": parameters, "states": states}


def _length_tag(sink, flowgraph):
    """A USRP sink has a parameter for it. A Soapy sink gets it from a snippet."""
    code = "\n".join(block["parameters"].get("code", "") for block in flowgraph["blocks"])
    if call := re.search(rf"self\.{sink['name']}\.set_length_tag_name\(self\.(.*)\)", code):
        return call[1]
    return sink["parameters"].get("len_tag_name", '""')


def with_simulated_radios(path):
    """A flowgraph whose radios are simulated, with parameters for their air and hardware."""
    flowgraph = read_grc(path)
    for block in flowgraph["blocks"]:
        if block["id"] not in RADIOS:
            continue
        old, sink = block["parameters"], block["id"].endswith("sink")
        # uhd.tune_request(frequency, lo_offset) leaves the samples centred on the frequency.
        frequency = str(old["center_freq0"]).replace("uhd.tune_request", "(lambda f, *_, **__: f)")
        tag = {"length_tag": _length_tag(block, flowgraph)} if sink else {}
        block["id"] = "relaystream_simulated_sink" if sink else "relaystream_simulated_source"
        block["parameters"] = {
            "frequency": frequency,
            "samp_rate": old["samp_rate"],
            "air": "air",
            "hardware": "tx_hardware or hardware" if sink else "hardware",
            **tag,
        }
    for name in ("air", "hardware", "tx_hardware"):
        flowgraph["blocks"].append(_block(name, "parameter", value="None"))
    return flowgraph


def compile_simulated(paths, directory):
    """The top blocks' classes by flowgraph id."""
    scripts = grcc([write_grc(with_simulated_radios(path), directory) for path in paths], directory)
    for script in scripts.values():
        for maker in ("uhd.usrp_s", "soapy.source(", "soapy.sink("):
            assert maker not in script.read_text(), f"{script} still has a real radio"
    return {name: flowgraphs.load(script) for name, script in scripts.items()}


def erasing(numbers):
    """A fade that takes whole bursts: {start of a sender's name: the numbers of its bursts}."""
    return lambda burst: (
        not any(burst.sender.startswith(k) and burst.number in v for k, v in numbers.items())
    )


class Pacer(Collector):
    """Hands a source's frames to its transmitter one a slot by the air's time, and then ends it."""

    running = True

    def __init__(self, top, air, period):
        super().__init__()
        self.air, self.period, self.sent, self.complete = air, period, 0, False
        self.feeder = Feeder()
        top.msg_disconnect(top.hop1_seal, "out", top.hop1_tx, "in")
        top.msg_connect(top.hop1_seal, "out", self, "in")
        top.msg_connect(self.feeder, "out", top.hop1_tx, "in")
        air.stations.append(self)

    def stop(self):
        self.complete = super().stop()
        return True

    def next_event(self):
        return (self.sent + 1) * self.period

    def needs_from(self):
        return math.inf

    def is_behind(self):
        return not self.complete and len(self.frames) <= self.sent + 1

    def advance(self):
        if self.air.now >= self.next_event():
            self.feeder.send(self.frames[self.sent : self.sent + 1])
            self.sent += 1
            if self.complete and self.sent >= len(self.frames):
                self.feeder.end()
                self.running = False


class Bench:
    """Flowgraphs on one air. Further arguments go to the Air."""

    def __init__(self, classes, **air):
        self.classes, self.air, self.tops = classes, Air(**air), []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for top in self.tops:
            top.stop()
        for station in self.air.stations:
            if isinstance(station, Pacer):
                station.running = False
        for top in self.tops:
            top.wait()
            for block in vars(top).values():
                if isinstance(block, counter_printer):
                    block.finish()  # or it would print after pytest's summary

    def add(self, name, hardware=None, spacing=0.0, **parameters):
        """Build a flowgraph, and return it. Sinks have `hardware` too, or else `tx_hardware`."""
        known = len(self.air.stations)
        top = self.classes[name](air=self.air, hardware=hardware or Hardware(), **parameters)
        for radio in self.air.stations[known:]:
            if hasattr(radio, "spacing"):
                radio.spacing = spacing
        self.tops.append(top)
        return top

    def start(self):
        for top in self.tops:
            top.start()

    def wait_until(self, condition, limit=60.0):
        """Fail if the air's time passes `limit` seconds first, or stands still."""
        seen, moved = None, None
        while not condition():
            if self.air.now != seen:
                seen, moved = self.air.now, time.monotonic()
            assert seen < limit, f"not within {limit} s of the air's time"
            assert time.monotonic() - moved < PATIENCE, f"the air stands still at {seen} s"
            time.sleep(0.02)
