# SPDX-License-Identifier: GPL-3.0-or-later
"""The Soapy examples, with simulated radios that behave as each driver does."""

from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from driver_support import PRESET_OF, hardware
from example_support import grcc
from gnuradio import relaystream as rs
from gnuradio.relaystream.radio import presets
from gnuradio.relaystream.resources import EXAMPLES
from radio_support import Bench, Pacer, compile_simulated, erasing

FLOWGRAPHS = sorted(EXAMPLES.glob("soapy/*.grc"))
SIDES = {"soapy_source": ["tx"], "soapy_relay": ["rx", "tx"], "soapy_destination": ["rx"]}
COUNT, SIZE = 16, 200
FADES = {"soapy_source": {5, 6}, "soapy_relay": {16, 17, 18}}


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    return compile_simulated(FLOWGRAPHS, tmp_path_factory.mktemp("soapy"))


def add(bench, node, rx=None, tx=None, ppm=0, changes=(), **options):
    """A node whose radios do what these drivers do at the settings that the node asks for."""
    sides = {side: driver for side, driver in (("rx", rx), ("tx", tx)) if driver}
    options.update({f"{side}_radio": PRESET_OF[driver] for side, driver in sides.items()}, report=0)
    asked = Bench(bench.classes).add(node, **options)
    radios = {
        side: hardware(driver, getattr(asked, side), side, ppm=ppm, **dict(changes))
        for side, driver in sides.items()
    }
    return bench.add(node, radios.get("rx"), tx_hardware=radios.get("tx"), **options)


class Link:
    """A source and a relay that transmit with driver `tx`, and receivers with driver `rx`."""

    def __init__(self, bench, folder, tx, rx, slot_bytes=0, count=COUNT, last=(), **common):
        self.bench, self.count = bench, count
        self.sent, self.received = folder / "sent", folder / "received"
        self.sent.write_bytes(np.random.default_rng(0).bytes(count * SIZE - 7))
        # An RTL-SDR cannot tune to 2.4 GHz, so it gets the same offset in Hz at 900 MHz.
        hop1, hop2, ppm = (905e6, 925e6, 66) if rx == "rtlsdr" else (2.42e9, 2.47e9, 25)
        own = {"rx_freq": hop2, "out_file": str(self.received)}
        self.end = add(bench, "soapy_destination", rx, None, ppm, last, **own, **common)
        own = {"rx_freq": hop1, "tx_freq": hop2, "tx_device": "serial=2" * (tx == "hackrf")}
        self.relay = add(bench, "soapy_relay", rx, tx, -ppm, **own, **common)
        own = {"tx_freq": hop1, "in_file": str(self.sent), "slot_bytes": slot_bytes}
        self.source = add(bench, "soapy_source", None, tx, ppm, **own, **common)
        self.pacer = Pacer(self.source, bench.air, self.source.slot_period)
        bench.start()

    def delivered(self):
        return self.end.file_out.counters()["messages"]

    def bursts(self, node):
        return [burst for burst in self.bench.air.bursts if burst.sender.startswith(node)]

    def finish(self):
        self.bench.wait_until(lambda: self.delivered() == self.count, limit=10)
        self.bench.wait_until(lambda: self.end.hop2_rx.counters()["missed"] >= 3, limit=10)
        self.bench.wait_until(lambda: not self.source.radio_tx.running, limit=10)

    def check(self):
        assert self.received.read_bytes() == self.sent.read_bytes()
        assert self.relay.hop1_rx.counters()["missed"] == 2
        assert self.end.hop2_rx.counters()["missed"] == 3
        counters = self.end.destination.counters()
        assert counters["lost"] == 0 and counters["recovered"] > 0
        for sink in self.source.radio_tx, self.relay.radio_tx:
            assert sink.counters()["bad_tags"] == 0
        # The source has stopped its radio, and every frame had left it by then.
        assert len(self.bursts("soapy_source")) == len(self.pacer.frames)
        assert self.source.radio_tx.counters()["cancelled"] == 0


@pytest.mark.parametrize(
    ("tx", "rx", "period", "end_to_end", "slot_bytes", "longest_wait"),
    [
        ("pluto 0.2.2", "pluto 0.2.2", 0.02, False, 0, 0.04),
        ("pluto 0.2.4", "pluto 0.2.4", 0.02, False, 0, 0.2),
        ("pluto 0.2.4", "pluto 0.2.4", 0.04, True, 0, 0.001),
        ("pluto 0.2.2", "rtlsdr", 0.04, True, 180, 0.001),
        ("hackrf", "hackrf", 0.02, False, 0, 0.15),
        ("lime", "lime", 0.02, True, 0, 0.001),
    ],
)
def test_a_preset_carries_a_file_through_fades(
    classes, tmp_path, tx, rx, period, end_to_end, slot_bytes, longest_wait
):
    plan = tmp_path / "plan.json" if end_to_end else ""
    if plan:
        rs.design_end_to_end(1, 3, 8).save(plan)
    with Bench(classes, fade=erasing(FADES)) as bench:
        link = Link(bench, tmp_path, tx, rx, slot_bytes, plan=str(plan), slot_period=period)
        link.finish()
    link.check()
    first, second = link.bursts("soapy_source"), link.bursts("soapy_relay")
    waits = [burst.start - (burst.number + 1) * period for burst in first]
    adds = [second[slot].start - first[slot].end for slot in range(8, 16)]
    for what, times in ("the source adds", waits), ("the relay adds", adds):
        print(f"{rx} to {tx}, {period} s: {what} {min(times):.3f} to {max(times):.3f} s")
    assert max(waits) < longest_wait
    assert max(adds) < longest_wait + 0.035
    assert isinstance(link.end.code, rs.EndToEndPlan) == end_to_end
    assert (link.source.source.counters()["messages"] > COUNT) == bool(slot_bytes)


def test_a_destination_with_large_buffers_stalls_for_half_a_second(classes, tmp_path):
    with Bench(classes, fade=erasing(FADES)) as bench:
        buffers = {"buffer_size": 131072, "buffers": 20}
        link = Link(bench, tmp_path, "pluto 0.2.2", "rtlsdr", count=40, last=buffers)
        bench.wait_until(link.delivered)
        with bench.air.lock:
            link.end.radio_rx.stall(0.5)
            began = bench.air.now
        seen = []
        bench.wait_until(
            lambda: seen.append((link.delivered(), bench.air.now)) or seen[-1][0] == 40
        )
        link.finish()
    link.check()
    assert len({count for count, now in seen if began + 0.1 < now < began + 0.5}) <= 1
    assert link.end.radio_rx.counters()["overflows"] == 0


@pytest.mark.parametrize(
    ("node", "options", "cause"),
    [
        ("source", {"tx_radio": "rtlsdr"}, "rtlsdr only receives"),
        ("source", {"tx_radio": "blade"}, "choose from pluto, hackrf, lime, rtlsdr"),
        ("destination", {"rx_radio": "rtlsdr"}, "27 to 1764 MHz, not to 2470"),
        ("relay", {"rx_radio": "hackrf", "tx_radio": "hackrf"}, "needs two devices"),
        ("source", {"tx_device": "serial=1044"}, "ignores serial=.*give uri="),
        ("destination", {"rx_device": "label=a, serial=1044"}, "ignores serial="),
        ("relay", {"rx_device": "uri=usb:1.4.5", "tx_device": "uri=usb:1.5.5"}, "only one radio"),
    ],
)
def test_what_a_radio_cannot_do_is_refused(classes, node, options, cause):
    with pytest.raises(ValueError, match=cause):
        Bench(classes).add(f"soapy_{node}", **options)


@pytest.mark.parametrize("given", [["rx_device"], ["tx_device"], ["rx_device", "tx_device"]])
def test_both_sides_of_a_relay_open_the_same_pluto_at_one_rate(classes, given):
    relay = Bench(classes).add("soapy_relay", report=0, **dict.fromkeys(given, "uri=usb:1.4.5"))
    assert relay.rx.device == relay.tx.device == "uri=usb:1.4.5"
    assert relay.rx.samp_rate == relay.tx.samp_rate


@pytest.mark.parametrize("driver", PRESET_OF)
def test_a_preset_states_its_drivers_buffers(driver):
    name = PRESET_OF[driver]
    for preset in presets.PRESETS[name], presets.PRESETS[name].for_slots(0.02, 321):
        for side in ["rx", "tx"] if preset.tx and driver != "pluto 0.2.2" else ["rx"]:
            stated, real = getattr(preset, side), hardware(driver, preset, side)
            assert (stated.buffer_size, stated.buffers) == (real.buffer_size, real.buffers)


def test_a_pluto_pads_a_burst_only_where_the_slot_has_room():
    """A buffer lasts 32.8 ms, and holds a frame of 982 bytes."""
    cases = [(0.02, 10), (0.033, 321), (0.04, 982), (0.04, 983), (0.08, 983)]
    filled = [presets.PRESETS["pluto"].for_slots(*case).zero_fill for case in cases]
    assert filled == [True, True, False, True, False]


@pytest.mark.parametrize(
    ("stall", "transfer", "symptom"), [(0.3, 0, "missed"), (0, 0.005, "damaged")]
)
def test_a_silent_fault_shows_in_a_counter_of_the_checklist(classes, stall, transfer, symptom):
    """A Pluto's driver reports neither an overflow nor a gap."""
    guide = Path(__file__).parents[2] / "docs/guides/other-radios.md"
    assert f"`{symptom}`" in guide.read_text() and "`sU`" not in guide.read_text()
    with Bench(classes) as bench:
        end = add(bench, "soapy_relay", "pluto 0.2.2", "pluto 0.2.2")
        source = add(bench, "soapy_source", None, "pluto 0.2.2", changes={"transfer": transfer})
        Pacer(source, bench.air, source.slot_period)
        bench.start()
        bench.wait_until(lambda: transfer or end.hop1_rx.counters()["frames"])
        end.radio_rx.stall(stall)
        bench.wait_until(lambda: end.hop1_rx.counters()[symptom] > 2, limit=2)


MINI = ["NONE", "BAND1", "BAND2", "LNAH", "LNAL_NC", "LNAW", "Auto"]
USB = ["NONE", "BAND1", "BAND2", "LNAH", "LNAL", "LNAW"]


@pytest.mark.parametrize(
    ("ports", "frequency", "given", "chosen"),
    [
        (MINI, 2.42e9, "", {"rx": "Auto", "tx": "Auto"}),
        (MINI, 2.42e9, "NONE", {"rx": "NONE", "tx": "NONE"}),
        (USB, 2.42e9, "", {"rx": "LNAH", "tx": "BAND2"}),
        (USB, 915e6, "", {"rx": "LNAW", "tx": "BAND1"}),
    ],
)
def test_a_limes_port_follows_the_board_and_the_band(classes, ports, frequency, given, chosen):
    for node, sides in SIDES.items():
        settings = {"radio": "lime", "freq": frequency, "antenna": given}
        options = {f"{side}_{key}": value for side in sides for key, value in settings.items()}
        top = Bench(classes).add(node, report=0, **options)
        for side in sides:
            radio = mock.Mock(["list_antennas", "set_antenna", "set_length_tag_name"])
            radio.list_antennas.return_value = ports
            radio.set_antenna(0, given or getattr(getattr(top, side), side).antenna)
            setattr(top, f"radio_{side}", radio)
        type(top).__init__.__globals__["snippets_main_after_init"](top)
        for side in sides:
            getattr(top, f"radio_{side}").set_antenna.assert_called_with(0, chosen[side])


def test_the_real_radios_get_the_presets_settings(tmp_path):
    scripts = grcc(FLOWGRAPHS, tmp_path)
    for node, side in [(name, side) for name, sides in SIDES.items() for side in sides]:
        code = scripts[node].read_text()
        assert f"1, {side}.device," in code
        assert f"dev = 'driver=' + {side}.driver" in code
        assert f"stream_args = {side}.{side}.stream_args" in code
        assert f"radio_{side}.set_iq_balance(0, {side}.iq_balance)" in code
        assert f"{side}_antenna or {side}.{side}.antenna" in code
        # gr-soapy raises an error if a driver that cannot remove DC is asked to.
        assert side == "tx" or "radio_rx.set_dc_offset_mode(0, False)" in code
