# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated radio, seen through its samples, tags, messages and log."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.relaystream.radio.simulated import Air, Hardware, radio_sink, radio_source

RATE, FREQUENCY = 1e5, 1e9
CLEAN = {"noise": 0, "buffer_size": 500}


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def bursts(*pairs):
    """Samples of 1 and their tags, for pairs of a length and a tx_time."""
    tags, offset = [], 0
    for length, at in pairs:
        tags.append(tag(offset, "len", pmt.from_long(length)))
        if at is not None:
            stamp = pmt.make_tuple(pmt.from_uint64(int(at)), pmt.from_double(at % 1))
            tags.append(tag(offset, "tx_time", stamp))
        offset += length
    return np.ones(offset), tags


class Scene:
    def __init__(self, **air):
        self.air, self.top, self.reports = Air(**air), gr.top_block(), blocks.message_debug()

    def send(self, samples, tags=(), key="len", frequency=FREQUENCY, spacing=0, **hardware):
        sink = radio_sink(frequency, RATE, key, Hardware(**hardware), self.air, spacing=spacing)
        self.top.connect(blocks.vector_source_c(samples, tags=list(tags)), sink)
        self.top.msg_connect(sink, "async_msgs", self.reports, "store")
        return sink

    def listen(self, count=5000, stall=0, **hardware):
        self.source = radio_source(FREQUENCY, RATE, Hardware(**{**CLEAN, **hardware}), self.air)
        self.source.stall(stall)
        heard = blocks.vector_sink_c()
        self.top.connect(self.source, blocks.head(8, count), heard)
        self.top.run()
        tags = [(str(each.key), each.offset, pmt.to_python(each.value)) for each in heard.tags()]
        self.stamps = [(offset, sum(value)) for key, offset, value in tags if key == "rx_time"]
        self.rates = [(offset, value) for key, offset, value in tags if key == "rx_rate"]
        return np.array(heard.data())

    def events(self):
        messages = map(self.reports.get_message, range(self.reports.num_messages()))
        key = pmt.intern("event_code")
        return [str(pmt.car(pmt.dict_ref(pmt.cdr(x), key, pmt.PMT_NIL))) for x in messages]


def on(samples):
    return list(np.flatnonzero(abs(samples) > 0.5))


def test_timed_bursts_start_on_time_and_a_late_one_is_dropped():
    scene = Scene()
    sink = scene.send(*bursts((100, 7.001), (100, 7.01), (900, 7.03)), epoch=7, latency=0.002)
    assert on(scene.listen(epoch=3.5)) == [*range(1000, 1100), *range(3000, 3900)]
    assert scene.stamps == [(0, 3.5)]
    assert (sink.counters()["late"], scene.events()) == (1, ["time_error"])


def test_an_untimed_radio_ignores_tx_time_and_gives_no_rx_time():
    scene = Scene()
    scene.send(*bursts((100, 0.04), (100, 0.045)), timed=False, spacing=0.01)
    assert on(scene.listen(timed=False)) == [*range(100), *range(1000, 1100)]
    assert (scene.stamps, scene.rates) == ([], [(0, RATE)])


def test_bursts_on_one_frequency_add_up_and_fade():
    scene = Scene(fade=lambda burst: 0.25 if burst.number else 1)
    scene.send(*bursts((200, 0.01), (100, 0.03)))
    scene.send(*bursts((200, 0.011)))
    scene.send(*bursts((4000, 0.0)), frequency=2e9)
    assert scene.listen()[[500, 1050, 1150, 1250, 3050]] == pytest.approx([0, 1, 2, 1, 0.25])
    assert [(a.start, b.start) for a, b in scene.air.collisions()] == [(0.01, 0.011)]


def test_an_oscillator_moves_the_carrier_and_the_sample_clock():
    scene = Scene()
    scene.send(*bursts((1000, 0.01)), ppm=5)
    heard = scene.listen(ppm=-5)[1100:1900]
    assert np.angle(np.vdot(heard[:-1], heard[1:])) * RATE / 2 / np.pi == pytest.approx(1e4, 1e-3)
    scene = Scene()
    scene.send(*bursts((100, 0.04)), frequency=FREQUENCY / 1.001, ppm=1000)
    assert on(scene.listen())[0] == 3996


def test_a_receiver_adds_noise_and_dc():
    heard = Scene().listen(noise=0.1, dc=0.5j)
    assert (heard.mean(), heard.std()) == pytest.approx((0.5j, 0.1), abs=0.005)


@pytest.mark.parametrize(("flush", "sent"), [(True, 700), (False, 512)])
def test_the_end_of_a_burst_may_stay_in_the_buffer(flush, sent):
    scene = Scene()
    scene.send(*bursts((700, None)), buffer_size=256, flush=flush)
    assert on(scene.listen()) == list(range(sent))


def test_a_padded_burst_holds_up_the_next():
    scene = Scene()
    scene.send(*bursts((700, None), (512, None), (100, None)), buffer_size=256, pad=True)
    assert on(scene.listen()) == [*range(700), *range(768, 1380)]


def test_buffers_that_last_less_than_their_transfer_leave_gaps():
    scene = Scene()
    sink = scene.send(*bursts((500, None)), buffer_size=200, transfer=0.003)
    assert on(scene.listen()) == [*range(200), *range(300, 500), *range(600, 700)]
    assert sink.counters()["underflows"] == 2


@pytest.mark.parametrize(("zeros", "sent"), [(0, range(1, 1000)), (3000, [3000])])
def test_a_sink_that_stops_cancels_its_queue(zeros, sent):
    scene = Scene()
    samples = np.repeat([1, 0], [3000, zeros])
    sink = scene.send(samples, key="", buffer_size=500, buffers=5, cancel=True)
    assert len(on(scene.listen())) in sent and sink.counters()["cancelled"] == (not zeros)
    assert scene.air.bursts[0].end * RATE == pytest.approx(sent[-1], abs=len(sent))


def test_the_real_rate_is_a_whole_fraction_of_the_master_clock():
    scene = Scene()
    scene.send(*bursts((100, 0.04)))
    assert on(scene.listen(master_clock=990e3))[0] == 3960 and scene.rates == [(0, 99e3)]


def test_samples_with_no_length_tag_are_dropped():
    scene = Scene()
    sink = scene.send(np.ones(300), [tag(200, "len", pmt.from_long(100))])
    assert len(on(scene.listen())) == 100 and sink.counters()["bad_tags"] == 1


@pytest.mark.parametrize(("buffers", "stamps"), [(8, [(0, 0)]), (2, [(0, 0), (1000, 0.03)])])
def test_samples_wait_for_a_stalled_host_or_overflow(buffers, stamps):
    scene = Scene()
    scene.listen(stall=0.03, buffers=buffers)
    assert scene.stamps == stamps
    assert scene.source.counters()["overflows"] == (4 if buffers == 2 else 0)


class Slow(gr.sync_block):
    def __init__(self):
        super().__init__("slow", [np.complex64], [np.complex64])

    def work(self, input_items, output_items):
        until = time.thread_time() + 0.02
        while time.thread_time() < until:
            pass
        output_items[0][:] = input_items[0]
        return len(output_items[0])


def test_virtual_time_waits_for_a_slow_flowgraph_and_a_starved_sink_underflows():
    scene, slow = Scene(), Slow()
    # A repeater sends 500 samples for each 1,000 that it hears, in buffers of 500.
    sink = radio_sink(2e9, RATE, "", Hardware(buffer_size=500), scene.air)
    scene.top.connect(slow, blocks.keep_one_in_n(8, 2), sink)
    scene.top.msg_connect(sink, "async_msgs", scene.reports, "store")
    source = radio_source(FREQUENCY, RATE, Hardware(**CLEAN, buffers=1, dc=1), scene.air)
    scene.top.connect(source, blocks.head(8, 4500), slow)
    scene.top.run()
    assert [burst.start for burst in scene.air.bursts] == pytest.approx([0.01, 0.02, 0.03, 0.04])
    assert sink.counters()["underflows"] == 3 and scene.events() == ["underflow"] * 3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Hardware(buffer_size=0), "buffer_size"),
        (lambda: Hardware(ppm=float("nan")), "ppm"),
        (lambda: Air(fade=0.5), "fade"),
        (lambda: radio_source(1e9, 0), "samp_rate"),
        (lambda: radio_sink(1e9, 1e6, air="lab"), "air"),
        (lambda: radio_sink(1e9, 1e6, spacing=-1), "spacing"),
    ],
)
def test_bad_settings_are_named(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()
