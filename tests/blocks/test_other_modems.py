# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames as symbols, as bare blobs and as gr-lora_sdr's tagged bytes; and the limits on symbols."""

import pmt
import pytest
from block_support import Chain
from gnuradio import blocks, gr
from gnuradio import relaystream as rs
from key_support import key_file
from modem_support import Collector, Feeder, pdu, wait_for_end
from rig import PAPER, feed, payloads, source_frames

PLAN = rs.design(*PAPER)
SENT = [b"\0" * 30, b"a,b\0c", bytes(range(116, 256)), *payloads(5)]
FORMS = {"symbol": pmt.intern, "blob": lambda data: pmt.cdr(pdu(data))}


def frames_for(name, key):
    """What the block before would send, and the blocks from this one to the payloads."""
    frames = source_frames(PLAN, SENT)
    nodes = [rs.relay_recoder(PLAN), rs.destination_decoder(PLAN)]
    return {
        "relay": lambda: (frames, nodes),
        "destination": lambda: (feed(rs.codec.Relay(PLAN), frames), nodes[1:]),
        "channel": lambda: (frames, [rs.trace_channel([0, 1] + [0] * 50), *nodes]),
        "delay": lambda: (SENT, [rs.pdu_delay(0)]),
        "unseal": lambda: (Chain(rs.seal(key)).run(SENT), [rs.unseal(key)]),
        "adaptive": lambda: (
            Chain(rs.adaptive_source(0.01)).run(SENT),
            [rs.adaptive_destination()],
        ),
    }[name]()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["relay", "destination", "channel", "delay", "unseal", "adaptive"])
def test_a_block_behind_a_modem_takes_a_bare_frame(name, form, tmp_path):
    frames, stages = frames_for(name, key_file(tmp_path))
    assert Chain(*stages).run([*map(FORMS[form], frames)]) == SENT


def symbols_from(block, messages):
    top, feeder, store = gr.top_block(), Feeder(), blocks.message_debug()
    top.msg_connect(feeder, "out", block, "in")
    top.msg_connect(block, "out", store, "store")
    top.start()
    feeder.send(messages)
    feeder.end()
    wait_for_end(top)
    return [store.get_message(index) for index in range(store.num_messages())]


def test_any_bytes_that_fit_become_a_symbol(capfd):
    block, fit = rs.pdu_to_symbol(), [*SENT, bytes(255)]
    symbols = symbols_from(block, [*fit, bytes(256), pdu(b"", pmt.to_pmt({"erased": True}))])
    assert all(pmt.eq(symbol, pmt.intern(data)) for symbol, data in zip(symbols, fit, strict=True))
    assert block.counters() == {"sent": len(fit), "oversize": 1, "dropped": 0, "malformed": 0}
    assert "256 bytes: the modem carries at most 255" in "".join(capfd.readouterr())


def test_sending_stops_at_the_memory_limit_and_says_so_beforehand(capfd):
    block = rs.pdu_to_symbol(memory_limit=0.1)
    symbols = symbols_from(block, payloads(500, (255,)))
    assert 100 < len(symbols) < 0.1e6 / (2 * 255)
    assert block.counters()["dropped"] == 500 - len(symbols)
    log = "".join(capfd.readouterr())
    assert log.index("90% of memory_limit") < log.index("reached memory_limit")


def test_the_link_makes_a_bounded_number_of_symbols_from_metadata():
    texts = [pmt.to_pmt({"note": f"{number:04000}"}) for number in range(4200)]
    source = rs.source_encoder(plan := rs.design_end_to_end(1, 1, 8), 4200, metadata=["note"])
    chain = Chain(source, rs.destination_decoder(plan, 4200))
    assert len(chain.run([pdu(b"x", text) for text in texts])) == len(texts)
    kept = sum("note" in metadata for metadata in chain.out.metadata)
    assert 2000 < kept < (32 << 20) / (2 * 4000)
    assert chain.stages[1].counters()["metadata_dropped"] == len(texts) - kept


@pytest.mark.parametrize("piece", [3, 1000])
def test_only_whole_lora_frames_with_a_good_crc_become_pdus(piece):
    good = {"crc_valid": True}
    stream = [
        (b"no tag", None),
        (b"\0first,", good),
        (b"damaged", {"crc_valid": False}),
        (b"no CRC", {}),
        (b"cut", {**good, "pay_len": 20}),
        (b"odd", {**good, "pay_len": "three"}),
        (bytes(range(255)), good),
    ]
    data, tags = b"", []
    for frame, info in stream:
        if info is not None:
            value = pmt.to_pmt({"pay_len": len(frame), **info})
            tags.append(gr.python_to_tag((len(data), pmt.intern("frame_info"), value, pmt.PMT_F)))
        data += frame
    top, block, out = gr.top_block(), rs.lora_to_pdu(), Collector()
    top.connect(blocks.vector_source_b(list(data), tags=tags), block)
    top.msg_connect(block, "out", out, "in")
    top.start(piece)
    wait_for_end(top)
    assert out.frames == [b"\0first,", bytes(range(255))]
    counters = block.counters()
    assert (counters["damaged"], counters["unchecked"]) == (1, 1) and counters["malformed"] >= 3


def test_the_stand_in_gives_damaged_frames_at_its_message_port_as_the_modem_does():
    top, feeder, modem = gr.top_block(), Feeder(), rs.lora_stand_in(burst=2, period=3)
    top.msg_connect(feeder, "out", modem, "in")
    top.msg_connect(modem, "out", delay := rs.pdu_delay(0), "in")
    top.msg_connect(delay, "out", out := Collector(), "in")
    top.connect(modem, blocks.null_sink(1))
    top.start()
    feeder.send([b"a PDU", *map(pmt.intern, (bytes(256), b"\xff\0", b"\0\0", b"gone", b"last"))])
    feeder.end()
    wait_for_end(top)
    assert out.frames == [b"\xff\0", b"\0\xff", b"last"] and modem.counters()["malformed"] == 2
