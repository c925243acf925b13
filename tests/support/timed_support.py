# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs nodes on a modem's sample time, with stamped PDUs in place of the modem."""

import pmt
from block_support import Chain
from modem_support import pdu, wait_until


def stamped(key, seconds, frame=b""):
    return pdu(frame, pmt.dict_add(pmt.make_dict(), pmt.intern(key), pmt.from_double(seconds)))


def sent_by(chain, speed=1):
    """The (time, frame) pairs that a timed node sent, if its clock runs at that speed."""
    pairs = zip(chain.out.metadata, chain.out.frames, strict=True)
    return [(metadata["tx_time"] / speed, frame) for metadata, frame in pairs]


def run_source(source, payloads, slots, period, start=0):
    """Queue the payloads at a timed source, and report progress twice in each slot."""
    chain = Chain(source)
    chain.top.start()
    chain.feeder.send(payloads)
    wait_until(lambda: source.counters()["queued"] >= len(payloads))
    for step in range(2 * slots):
        source._post(pmt.intern("clock"), stamped("searched", start + step * period / 2))
    chain.wait_for(slots)
    chain.stop()
    return chain
