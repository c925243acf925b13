# SPDX-License-Identifier: GPL-3.0-or-later
"""Look for overlapping bursts and missed deadlines on one frequency, with clocks 20 ppm apart.

The three nodes are the real blocks. By default a burst is only a stretch of time, stamped as a
modem would stamp it. With --modem, the examples timed_ends and timed_relay run on simulated radios,
which is far slower.
"""

import argparse
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from gnuradio import relaystream as rs
from gnuradio.relaystream import radio

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from block_support import Chain
from timed_support import run_source, sent_by, stamped
from usrp_support import carry, compile_sets

PLAN = rs.design(1, 2, 1, 3, 8)
PAYLOAD, PERIOD, RATE, TURNAROUND = 8, 0.014, 1e6, 0.005
SOURCE, RELAY = 1 - 10e-6, 1 + 10e-6  # Their seconds in a true one. The destination's are true.


def heard(bursts, speed, slots):
    """What a modem passes on: each frame's start to within a sample, and its progress."""
    rng = np.random.default_rng(1)
    frames = [(at * speed + rng.uniform(-1, 1) / RATE, frame) for at, frame in bursts]
    reports = [(at, b"") for at in np.arange(0, (slots + 2) * PERIOD * speed, PERIOD / 3)]
    for at, frame in sorted(frames + reports):
        yield stamped("sample_time" if frame else "searched", at, frame)


def without_modem(data):
    payloads = [data[at : at + PAYLOAD] for at in range(0, len(data), PAYLOAD)]
    slots = len(payloads) + 3 * PLAN.T
    timing = {"mtu": PAYLOAD, "slot_period": PERIOD}
    source = rs.source_encoder(PLAN, queue_limit=slots, tx_offset=PERIOD, **timing)
    first = sent_by(run_source(source, payloads, slots, PERIOD), SOURCE)

    def unfaded(bursts, hop):
        lost = rs.channels.admissible_patterns(PLAN, len(bursts), 1)[hop]
        return [burst for slot, burst in enumerate(bursts) if slot <= PLAN.T or not lost[slot]]

    offset = radio.relay_offset(PLAN, PAYLOAD, PERIOD, RATE, TURNAROUND)
    chain = Chain(rs.relay_recoder(PLAN, tx_offset=offset, **timing))
    chain.run(heard(unfaded(first, 0), RELAY, slots / SOURCE))
    second = sent_by(chain, RELAY)
    chain = Chain(rs.destination_decoder(PLAN, **timing))
    received = b"".join(chain.run(heard(unfaded(first, 0) + unfaded(second, 1), 1, slots / SOURCE)))
    spans = [(at, at + radio.airtime(len(frame), RATE)) for at, frame in first + second]
    return received, spans, [x["sample_time"] - first[x["slot"]][0] for x in chain.out.metadata]


def with_modem(data):
    options = {"payload_size": PAYLOAD, "slot_period": PERIOD, "turnaround": TURNAROUND}
    with tempfile.TemporaryDirectory() as name:
        classes = compile_sets(Path(name), ["two radios"])
        hardware, source = {"buffer_size": 4000}, {"queue_limit": len(data)}
        run = carry(classes, "two radios", PLAN, data, Path(name), hardware, source, **options)
    return run.received, [(burst.start, burst.end) for burst in run.air.bursts], run.delays


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, default=100_000, help="slots that carry a message")
    parser.add_argument("--modem", action="store_true", help="send samples through the modems")
    args = parser.parse_args()
    data = np.random.default_rng(0).bytes(args.slots * PAYLOAD)
    received, spans, delays = (with_modem if args.modem else without_modem)(data)
    gaps = np.array([after[0] - before[1] for before, after in pairwise(sorted(spans))])
    worst = max(delays) / PERIOD
    print(f"{len(delays)} of {args.slots} messages delivered, intact: {received == data}")
    print(f"{len(spans)} bursts, {sum(gaps < 0)} overlaps, least gap {gaps.min() * 1e6:.0f} µs")
    print(f"worst delay {worst:.2f} periods, with T = {PLAN.T}")
    sys.exit(bool(received != data or gaps.min() < 0 or worst >= PLAN.T + 1))


if __name__ == "__main__":
    main()
