# SPDX-License-Identifier: GPL-3.0-or-later
"""Streaming codes for a source, a relay and a destination, as GNU Radio blocks."""

import importlib
from typing import TYPE_CHECKING, Any

from ._engine import native  # first, since it explains a broken install

# isort: split
from . import _moved, channels, codec
from .channels import (
    dcsw_channel,
    fritchman_channel,
    gilbert_elliott_channel,
    independent_channel,
    trace_channel,
)

_moved.install()

__version__: str = native.__version__

source_encoder = native.source_encoder
relay_recoder = native.relay_recoder
destination_decoder = native.destination_decoder
adaptive_source = native.adaptive_source
adaptive_relay = native.adaptive_relay
adaptive_destination = native.adaptive_destination
seal = native.seal
unseal = native.unseal
pdu_delay = native.pdu_delay
pdu_to_symbol = native.pdu_to_symbol
erasure_channel = native.erasure_channel
pdu_file_source = native.pdu_file_source
pdu_file_sink = native.pdu_file_sink
udp_pdu_source = native.udp_pdu_source
udp_pdu_sink = native.udp_pdu_sink

if TYPE_CHECKING:
    from . import radio as radio
    from . import simulation as simulation
    from ._moved import loopback as loopback
    from .blocks import counter_printer, lora_stand_in, lora_to_pdu
    from .codes import (
        EndToEndPlan,
        Hop,
        Layer,
        Plan,
        bound,
        capacity,
        design,
        design_end_to_end,
        design_sliding,
    )
    from .codes.verifier import verify
    from .radio import packet_rx, packet_tx
    from .simulation import fit, simulate
    from .traces import read_trace
    from .widgets import overhead_plot, timeline_sink

    channel_blocks = channels

# Imported on first use, so that a flowgraph does not pay for what it does not use.
_LAZY = {
    "EndToEndPlan": ".codes",
    "Hop": ".codes",
    "Layer": ".codes",
    "Plan": ".codes",
    "bound": ".codes",
    "capacity": ".codes",
    "design": ".codes",
    "design_end_to_end": ".codes",
    "design_sliding": ".codes",
    "verify": ".codes.verifier",
    "counter_printer": ".blocks",
    "lora_stand_in": ".blocks",
    "lora_to_pdu": ".blocks",
    "packet_rx": ".radio",
    "packet_tx": ".radio",
    "read_trace": ".traces",
    "fit": ".simulation",
    "simulate": ".simulation",
    "overhead_plot": ".widgets",
    "timeline_sink": ".widgets",
}

__all__ = [
    "EndToEndPlan",
    "Hop",
    "Layer",
    "Plan",
    "adaptive_destination",
    "adaptive_relay",
    "adaptive_source",
    "bound",
    "capacity",
    "channels",
    "codec",
    "counter_printer",
    "dcsw_channel",
    "design",
    "design_end_to_end",
    "design_sliding",
    "destination_decoder",
    "erasure_channel",
    "fit",
    "fritchman_channel",
    "gilbert_elliott_channel",
    "independent_channel",
    "lora_stand_in",
    "lora_to_pdu",
    "overhead_plot",
    "packet_rx",
    "packet_tx",
    "pdu_delay",
    "pdu_file_sink",
    "pdu_file_source",
    "pdu_to_symbol",
    "read_trace",
    "relay_recoder",
    "seal",
    "simulate",
    "source_encoder",
    "timeline_sink",
    "trace_channel",
    "udp_pdu_sink",
    "udp_pdu_source",
    "unseal",
    "verify",
]

if not TYPE_CHECKING:  # or a type checker would accept every misspelt name

    def __getattr__(name: str) -> Any:
        if name in ("radio", "simulation"):
            return importlib.import_module(f".{name}", __name__)
        if name not in _LAZY:
            return _moved.submodule(__name__, name)
        return getattr(importlib.import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
