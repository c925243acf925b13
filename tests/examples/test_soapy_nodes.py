# SPDX-License-Identifier: GPL-3.0-or-later
"""The Soapy examples, with simulated radios that have each preset's buffers."""

import itertools

import numpy as np
import pytest
from example_support import grcc
from gnuradio import relaystream as rs
from gnuradio.relaystream.radio import presets
from gnuradio.relaystream.radio.simulated import Hardware
from gnuradio.relaystream.resources import EXAMPLES
from radio_support import Bench, compile_simulated, erasing

FLOWGRAPHS = sorted(EXAMPLES.glob("soapy/*.grc"))
COUNT, SIZE, PERIOD = 24, 200, 0.02
FADES = {"soapy_source": {10, 11}, "soapy_relay": {21, 22, 23}}


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    return compile_simulated(FLOWGRAPHS, tmp_path_factory.mktemp("soapy"))


def hardware(name, side, ppm, **changes):
    preset = presets.PRESETS[name]
    buffers = {key: getattr(getattr(preset, side), key) for key in ("buffer_size", "buffers")}
    flaws = {"ppm": ppm, "noise": 0.05, "dc": 2.2}  # The DC is 10 dB above the signal.
    return Hardware(
        **{"timed": False, "flush": not preset.zero_fill, **buffers, **flaws, **changes}
    )


class Link:
    """A source and a relay that transmit with preset `tx`, and receivers with preset `rx`."""

    def __init__(self, bench, folder, tx, rx, plan="", slot_bytes=0, count=COUNT, **last):
        self.bench, self.count = bench, count
        self.sent, self.received = folder / "sent", folder / "received"
        self.sent.write_bytes(np.random.default_rng(0).bytes(count * SIZE - 7))
        # An RTL-SDR cannot tune to 2.4 GHz, so it gets the same offset in Hz at 900 MHz.
        hop1, hop2, ppm = (905e6, 925e6, 66) if rx == "rtlsdr" else (2.42e9, 2.47e9, 25)
        common = {"plan": str(plan), "report": 0}
        self.end = bench.add(
            "soapy_destination",
            hardware(rx, "rx", ppm, **last),
            rx_radio=rx,
            rx_freq=hop2,
            out_file=str(self.received),
            **common,
        )
        self.relay = bench.add(
            "soapy_relay",
            hardware(rx, "rx", -ppm),
            tx_hardware=hardware(tx, "tx", -ppm),
            rx_radio=rx,
            tx_radio=tx,
            rx_freq=hop1,
            tx_freq=hop2,
            tx_device="serial=2" if tx == "hackrf" else "",
            **common,
        )
        self.source = bench.add(
            "soapy_source",
            hardware(tx, "tx", ppm),
            spacing=PERIOD,
            tx_radio=tx,
            tx_freq=hop1,
            in_file=str(self.sent),
            slot_bytes=slot_bytes,
            **common,
        )
        bench.start()

    def delivered(self):
        return self.end.file_out.counters()["messages"]

    def finish(self):
        self.bench.wait_until(lambda: self.delivered() == self.count, limit=10)
        self.bench.wait_until(lambda: self.end.hop2_rx.counters()["missed"] >= 3, limit=10)

    def check(self):
        assert self.received.read_bytes() == self.sent.read_bytes()
        assert self.relay.hop1_rx.counters()["missed"] == 2
        assert self.end.hop2_rx.counters()["missed"] == 3
        counters = self.end.destination.counters()
        assert counters["lost"] == 0 and counters["recovered"] > 0
        for sink in self.source.radio_tx, self.relay.radio_tx:
            assert sink.counters()["bad_tags"] == 0


@pytest.mark.parametrize(
    ("tx", "rx", "end_to_end", "slot_bytes"),
    [
        ("pluto", "pluto", False, 0),
        ("hackrf", "hackrf", False, 0),
        ("lime", "lime", True, 0),
        ("pluto", "rtlsdr", True, 180),
    ],
)
def test_a_preset_carries_a_file_through_fades(classes, tmp_path, tx, rx, end_to_end, slot_bytes):
    plan = tmp_path / "plan.json" if end_to_end else ""
    if plan:
        rs.design_end_to_end(1, 3, 8).save(plan)
    with Bench(classes, fade=erasing(FADES)) as bench:
        link = Link(bench, tmp_path, tx, rx, plan, slot_bytes)
        link.finish()
    link.check()
    starts = {(x.sender.split(".")[0], x.number): x for x in bench.air.bursts}
    waits = [
        starts["soapy_relay", slot].start - starts["soapy_source", slot].end for slot in range(4, 9)
    ]
    print(f"{rx} to {tx}: the relay adds {min(waits) * 1e3:.0f} to {max(waits) * 1e3:.0f} ms")
    assert 0 < min(waits) <= max(waits) < (0.11 if tx == "hackrf" else 0.025)
    assert isinstance(link.end.code, rs.EndToEndPlan) == end_to_end
    assert (link.source.source.counters()["messages"] > COUNT) == bool(slot_bytes)


def test_a_destination_with_large_buffers_stalls_for_a_second(classes, tmp_path):
    with Bench(classes, fade=erasing(FADES)) as bench:
        link = Link(bench, tmp_path, "pluto", "rtlsdr", count=70, buffer_size=131072, buffers=20)
        bench.wait_until(link.delivered)
        with bench.air.lock:
            link.end.radio_rx.stall(1.0)
            began = bench.air.now
        seen = []
        bench.wait_until(
            lambda: seen.append((link.delivered(), bench.air.now)) or seen[-1][0] == 70
        )
        link.finish()
    link.check()
    assert len({count for count, now in seen if began + 0.1 < now < began + 1}) <= 1
    assert link.end.radio_rx.counters()["overflows"] == 0


@pytest.mark.parametrize(
    ("node", "options", "cause"),
    [
        ("source", {"tx_radio": "rtlsdr"}, "rtlsdr only receives"),
        ("source", {"tx_radio": "blade"}, "choose from pluto, hackrf, lime, rtlsdr"),
        ("destination", {"rx_radio": "rtlsdr"}, "27 to 1764 MHz, not to 2470"),
        ("relay", {"rx_radio": "hackrf", "tx_radio": "hackrf"}, "needs two devices"),
    ],
)
def test_what_a_radio_cannot_do_is_refused(classes, node, options, cause):
    with pytest.raises(ValueError, match=cause):
        Bench(classes).add(f"soapy_{node}", **options)


def test_the_real_radios_get_the_presets_settings(tmp_path):
    scripts = grcc(FLOWGRAPHS, tmp_path)
    sides = [
        *itertools.product(("source", "relay"), ["tx"]),
        ("relay", "rx"),
        ("destination", "rx"),
    ]
    for node, side in sides:
        code = scripts[f"soapy_{node}"].read_text()
        assert f"dev = 'driver=' + {side}.driver" in code
        assert f"stream_args = {side}.{side}.stream_args" in code
        assert f"radio_{side}.set_iq_balance(0, {side}.iq_balance)" in code
        assert f"{side}_antenna or {side}.{side}.antenna" in code
        # gr-soapy raises an error if a driver that cannot remove DC is asked to.
        assert side == "tx" or "radio_rx.set_dc_offset_mode(0, False)" in code
