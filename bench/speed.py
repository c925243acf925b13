# SPDX-License-Identifier: GPL-3.0-or-later
"""The cost of coding, as ratios that are measured side by side: ./run python bench/speed.py"""

import itertools
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pmt
import zfec
from gnuradio import gr, pdu
from gnuradio import relaystream as rs

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from native import harness  # noqa: E402

PLANS = [harness.PAPER, (2, 3, 1, 2, 9), harness.LAYERED, (1, 1, 1, 1, 32)]
CASES = list(itertools.product((200, 1200), ("none", "dense")))
PAPER = rs.design(*harness.PAPER)
END_TO_END = [
    rs.design_sliding("1/2", 12, 6),
    rs.design_sliding("2/3", 8),
    rs.design_sliding("2/3", 20, patch_window=10),
    rs.design_sliding("2/3", 20),
    rs.design_end_to_end(1, 12, 12),
    rs.design_end_to_end(1, 6, 12),
    rs.design_end_to_end(1, 10, 20),
    rs.design_end_to_end(2, 5, 12),
]


def native(
    plans: Sequence[object], *arguments: object, **variables: str
) -> list[tuple[float, ...]]:
    """Nanoseconds a message for each plan: the baseline's, the nodes', and the nodes' without
    each shortcut."""
    command = [harness.build("speed"), *arguments]
    lines = harness.run(command, plans, variables, capture_output=True, check=True).stdout
    return [tuple(map(float, line.split())) for line in lines.splitlines()]


def codec(processor: str = "this processor", **variables: str) -> None:
    columns = [native(PLANS, size, loss, **variables) for size, loss in CASES]
    print(f"The three nodes in C++ on {processor}: ns a message / the baseline's = ratio")
    print(f"  {'':30}" + "".join(f"{f'{size} B, loss {loss}':>22}" for size, loss in CASES))
    for arguments, row in zip(PLANS, zip(*columns, strict=True), strict=True):
        plan = rs.design(*arguments)
        label = f"{arguments}, k = {plan.k}"
        cells = (f"{ours:.0f} / {bare:.0f} = {ours / bare:.2f}" for bare, ours, *_ in row)
        print(f"  {label:30}" + "".join(f"{cell:>22}" for cell in cells))
    for index, name in enumerate(("plain sum", "header CRC"), 2):
        saved = max(1 - times[1] / times[index] for column in columns for times in column)
        print(f"  Our own {name} saves up to {saved:.0%} of the nodes' time")


def codec_on_avx2() -> None:
    no_avx512 = "glibc.cpu.hwcaps=-AVX512F,-AVX512VL"  # for memcpy
    try:
        codec("AVX2 alone", RELAYSTREAM_AVX2_ONLY="1", GLIBC_TUNABLES=no_avx512)
    except subprocess.CalledProcessError as error:
        if error.returncode != 3:
            raise
        print("This machine cannot hide what is newer than AVX2, or has no AVX2")


def end_to_end() -> None:
    print("End-to-end plans at 1,200 B, with 5% loss on each hop: ns / the baseline's = ratio")
    for plan, (bare, ours, *_) in zip(END_TO_END, native(END_TO_END, 1200, "dense"), strict=True):
        print(f"  {plan!r:76}{ours:6.0f} / {bare:.0f} = {ours / bare:.2f}")


def scaling() -> None:
    print("Scaling, with dense loss")
    for arguments in (harness.PAPER, harness.LAYERED):
        small, large = (native([arguments], size, "dense")[0][1] / size for size in (1500, 15000))
        early, late = (native([arguments], 200, "dense", slots)[0][1] for slots in (0, 20_000_000))
        print(
            f"  {arguments}: {small:.2f} ns a byte at 1,500 B and {large:.2f} at 15,000 B; "
            f"{early:.0f} ns a 200 B message at first and {late:.0f} after 20 million"
        )


def coding_blocks(probability: float) -> list[Any]:
    one, two = (
        rs.dcsw_channel(hop.a, hop.b, hop.window, probability, seed)
        for seed, hop in enumerate(PAPER.hops)
    )
    source = rs.source_encoder(PAPER, flush_after=0)
    return [source, one, rs.relay_recoder(PAPER), two, rs.destination_decoder(PAPER)]


def end_to_end_blocks() -> list[Any]:
    plan, (one, two) = END_TO_END[1], (rs.independent_channel(0.05, seed) for seed in (0, 1))
    source = rs.source_encoder(plan, flush_after=0)
    return [source, one, rs.relay_recoder(plan), two, rs.destination_decoder(plan)]


def stock_blocks() -> list[Any]:
    return [pdu.pdu_set(pmt.intern("key"), pmt.from_long(1)) for _ in range(5)]


def pdus_a_second(stages: list[Any], size: int, count: int = 30_000) -> float:
    """The PDUs wait at the first block before the start, so only these five blocks are timed."""
    port_in, port_out = ("pdus", "pdus") if isinstance(stages[0], pdu.pdu_set) else ("in", "out")
    top = gr.top_block()
    for before, after in itertools.pairwise(stages):
        top.msg_connect(before, port_out, after, port_in)
    port = pmt.intern(port_in)
    message = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(size, list(os.urandom(size))))
    for _ in range(count):
        stages[0]._post(port, message)
    start = time.perf_counter()
    top.start()
    while stages[0].nmsgs(port):  # a stock block may end without emptying its queue
        time.sleep(0.005)
    stages[0]._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()
    return count / (time.perf_counter() - start)


def flowgraph() -> None:
    print("Five blocks in a flowgraph: PDUs a second / five pdu_set blocks' = ratio")
    for size, loss in [*CASES, (1200, "5%, sliding")]:
        ours_made = {"none": partial(coding_blocks, 0.0), "dense": partial(coding_blocks, 1.0)}
        make = ours_made.get(loss, end_to_end_blocks)
        pairs = [
            (pdus_a_second(make(), size), pdus_a_second(stock_blocks(), size)) for _ in range(7)
        ]
        ours, stock = map(statistics.median, zip(*pairs, strict=True))
        print(f"  {size:5} B, loss {loss:12}{ours:9,.0f} / {stock:,.0f} = {ours / stock:.2f}")


def nanoseconds(work: Callable[[], object], messages: int) -> float:
    times = []
    for _ in range(3):  # galois compiles during the first
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times) / messages * 1e9


def with_engine(payload: bytes, erased: np.ndarray) -> None:
    source, relay = rs.codec.Source(PAPER), rs.codec.Relay(PAPER)
    destination = rs.codec.Destination(PAPER)
    for one, two in erased.T.tolist():
        frame = source.push(payload)
        for relayed in relay.push(None if one else frame):
            destination.push(None if two else relayed)


def with_zfec(payload: bytes, erased: np.ndarray) -> None:
    """A [3, 2] block code on each hop, which loses one share where the hop erases."""
    encoder, decoder = zfec.Encoder(2, 3), zfec.Decoder(2, 3)
    for losses in erased.T.tolist():
        halves = (payload[: len(payload) // 2], payload[len(payload) // 2 :])
        for lost in losses:
            shares = encoder.encode(halves)
            halves = tuple(decoder.decode(shares[lost : lost + 2], (lost, lost + 1)))
        b"".join(halves)


def with_reference(payload: bytes, erased: np.ndarray) -> None:
    from gnuradio.relaystream import reference

    code = reference.RelayCode(*harness.PAPER)
    message = np.frombuffer(payload, np.uint8).reshape(2, -1)
    first, second = (set(np.flatnonzero(hop)) for hop in erased)
    frames = code.source(reference.GF(np.tile(message, (erased.shape[1], 1, 1))))
    code.destination(code.relay(frames, first), second)


def from_python() -> None:
    print("Both hops at rate 2/3, called from Python: ns a message")
    for name, coder, count in (
        ("this engine", with_engine, 50_000),
        ("zfec", with_zfec, 50_000),
        ("galois reference", with_reference, 300),
    ):
        cells = []
        for size, loss in CASES:
            models = [
                rs.channels.Dcsw(h.a, h.b, h.window, int(loss == "dense")) for h in PAPER.hops
            ]
            erased = np.array([model.pattern(count) for model in models])
            cells.append(nanoseconds(partial(coder, os.urandom(size), erased), count))
        print(f"  {name:30}" + "".join(f"{cell:22,.0f}" for cell in cells))


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (codec, codec_on_avx2, end_to_end, scaling, flowgraph, from_python)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
        sys.stdout.flush()
