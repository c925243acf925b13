# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a file through a set of the USRP examples on simulated radios."""

from types import SimpleNamespace

from gnuradio import relaystream as rs
from gnuradio.relaystream.radio.simulated import Hardware
from gnuradio.relaystream.resources import EXAMPLES
from modem_support import Collector
from radio_support import Bench, compile_simulated

SETS = {
    "two frequencies": ("usrp_source", "usrp_relay", "usrp_destination"),
    "one frequency": ("timed_source", "timed_relay", "timed_destination"),
    "two radios": ("timed_ends", "timed_relay", "timed_ends"),
}


def compile_sets(directory, sets=SETS):
    names = sorted({name for each in sets for name in SETS[each]})
    return compile_simulated([EXAMPLES / f"usrp/{name}.grc" for name in names], directory)


def carry(classes, which, plan, data, directory, hardware, source_options, **options):
    """Run a set through fades inside the plan's model. The relay's clock is 20 ppm faster."""
    sent, received, path = directory / "sent", directory / "received", directory / "plan.json"
    sent.write_bytes(data)
    plan.save(path)
    first, second, third = SETS[which]
    slots = len(data) // options["payload_size"] * 2 + 200
    patterns = rs.channels.admissible_patterns(plan, slots, 1)

    def fade(burst):
        # A relay can time nothing before its first frame, so fades begin a window later.
        lost = patterns[burst.sender.startswith(second)][burst.number]
        return burst.number <= plan.T or not lost

    def radio(ppm, epoch):
        return Hardware(ppm=ppm, epoch=epoch, **hardware)

    options["plan"] = str(path)
    turnaround = {"turnaround": options.pop("turnaround")} if "turnaround" in options else {}
    source_options = {**source_options, **turnaround, **options, "in_file": str(sent)}
    with Bench(classes, fade=fade) as bench:
        relay = bench.add(second, radio(10, 1000.3), report=0, **turnaround, **options)
        end_options = source_options if first == third else options
        end = bench.add(third, radio(-10, 7), report=0, out_file=str(received), **end_options)
        spacing = options["slot_period"] if first == "usrp_source" else 0
        source = (
            end
            if first == third
            else bench.add(first, radio(-10, 7), spacing, report=0, **source_options)
        )
        out = Collector()
        end.msg_connect(end.destination, "out", out, "in")
        bench.start()
        bench.wait_until(
            lambda: end.file_out.counters()["bytes"] == len(data)
            or end.destination.counters()["lost"],
            limit=slots * options["slot_period"] + 5,
        )
    bursts = [burst for burst in bench.air.bursts if burst.sender.startswith(first)]
    # The destination's clock, as the air's, from the start of the source's burst.
    delays = [(x["sample_time"] - 7) / (1 - 10e-6) - bursts[x["slot"]].start for x in out.metadata]
    return SimpleNamespace(
        received=received.read_bytes(),
        air=bench.air,
        source=source,
        relay=relay,
        end=end,
        delays=delays,
    )
