"""The links on which the adaptive code is judged, with the figures that it aims for."""

from typing import NamedTuple

from gnuradio.relaystream.simulation import Link

DEADLINE = 0.09
BUDGET = 0.1  # a datagram that takes longer than this, beyond the hops' delay, counts as lost
FADES = {"loss": 0.005, "fade_share": 0.03, "fade_time": 0.01}


class Row(NamedTuple):
    link: Link
    traffic: str
    loss: float
    overhead: float


ROWS = {
    "Clean, 5 ms": Row(Link(0.005), "steady", 0, 1.02),
    "5%, 5 ms": Row(Link(0.005, 0.05), "steady", 0, 1.07),
    "5%, 40 ms": Row(Link(0.04, 0.05), "steady", 0, 1.38),
    "Fades, 5 ms": Row(Link(0.005, **FADES), "steady", 0.0002, 1.05),
    "Fades, 40 ms": Row(Link(0.04, **FADES), "steady", 0.0073, 1.75),
    "Video, 5%, 5 ms": Row(Link(0.005, 0.05), "video", 0, 1.08),
    "Voice, 5%, 5 ms": Row(Link(0.005, 0.05), "voice", 0, 1.26),
    "5%, 100 ms": Row(Link(0.1, 0.05), "steady", 0, 1.34),
    "5%, one way": Row(Link(0.005, 0.05, one_way=True), "steady", 0, 1.52),
    "Fades, one way": Row(Link(0.005, **FADES, one_way=True), "steady", 0.0097, 1.51),
}
