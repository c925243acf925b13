# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the modem's two halves to the end of finite input."""

import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import relaystream as rs


def pdu(data, metadata=pmt.PMT_NIL):
    return pmt.cons(metadata, pmt.init_u8vector(len(data), list(data)))


def noise(rng, count, rms):
    return rng.standard_normal(2 * count, np.float32).view(np.complex64) * (rms / 2**0.5)


def random_frames(count, size, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.bytes(size) for _ in range(count)]


class Feeder(gr.basic_block):
    """Publishes whatever it is given, which no stock block will."""

    def __init__(self):
        super().__init__("feeder", None, None)
        self.message_port_register_out(pmt.intern("out"))

    def send(self, messages):
        for message in messages:
            message = pdu(message) if isinstance(message, bytes) else message
            self.message_port_pub(pmt.intern("out"), message)

    def end(self):
        self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


class Collector(gr.basic_block):
    def __init__(self):
        super().__init__("collector", None, None)
        self.frames, self.metadata = [], []
        self.arrived = threading.Semaphore(0)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.keep)

    def keep(self, message):
        self.frames.append(bytes(pmt.u8vector_elements(pmt.cdr(message))))
        self.metadata.append(pmt.to_python(pmt.car(message)))
        self.arrived.release()

    def stop(self):
        # The scheduler can see "done" before the messages that were sent ahead of it.
        while (message := self.delete_head_nowait(pmt.intern("in"))) is not None:
            self.keep(message)
        return True


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("waited in vain")


def wait_for_end(tb, timeout=120):
    waiter = threading.Thread(target=tb.wait, daemon=True)
    waiter.start()
    waiter.join(timeout)
    ended = not waiter.is_alive()
    tb.stop()
    assert ended, "the flowgraph did not end with its input"


class Link:
    """Feeder, packet_tx, any blocks, packet_rx and Collector."""

    def __init__(self, *channel, samples_per_symbol=4, **tx_options):
        self.tb, self.feeder, self.out = gr.top_block(), Feeder(), Collector()
        self.tx = rs.packet_tx(samples_per_symbol, **tx_options)
        self.rx = rs.packet_rx(samples_per_symbol)
        self.tb.msg_connect(self.feeder, "out", self.tx, "in")
        self.tb.connect(self.tx, *channel, self.rx)
        self.tb.msg_connect(self.rx, "out", self.out, "in")

    def carry(self, messages):
        self.tb.start()
        self.feeder.send(messages)
        self.feeder.end()
        wait_for_end(self.tb)
        return self.out.frames


def modulate(frames, **options):
    """Return packet_tx's samples and tags."""
    tb, feeder = gr.top_block(), Feeder()
    tx, sink = rs.packet_tx(**options), blocks.vector_sink_c()
    tb.msg_connect(feeder, "out", tx, "in")
    tb.connect(tx, sink)
    tb.start()
    feeder.send(frames)
    feeder.end()
    wait_for_end(tb)
    return np.array(sink.data(), np.complex64), sink.tags()


def bursts(frames, **options):
    samples, tags = modulate(frames, **options)
    return np.split(samples, [tag.offset for tag in tags[1:]])


def demodulate(samples, directory, *channel, **options):
    """Return the Collector behind a packet_rx that has received `samples`, and its counters."""
    path = directory / "samples.c64"
    np.asarray(samples, np.complex64).tofile(path)
    tb, rx, out = gr.top_block(), rs.packet_rx(**options), Collector()
    tb.connect(blocks.file_source(gr.sizeof_gr_complex, str(path)), *channel, rx)
    tb.msg_connect(rx, "out", out, "in")
    tb.start()
    wait_for_end(tb)
    path.unlink()
    return out, rx.counters()
