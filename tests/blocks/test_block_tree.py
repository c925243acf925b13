# SPDX-License-Identifier: GPL-3.0-or-later
"""Each block is in the group of GRC's block tree where one would look for it."""

import pytest

GROUPS = {
    "": "source_encoder relay_recoder destination_decoder",
    "Adaptive": "adaptive_source adaptive_relay adaptive_destination",
    "Channels": "dcsw_channel fritchman_channel gilbert_elliott_channel independent_channel "
    "trace_channel pdu_delay",
    "Files": "pdu_file_source pdu_file_sink",
    "Instrumentation": "counter_printer latency_meter overhead_plot timeline_sink",
    "Network": "udp_pdu_source udp_pdu_sink",
    "Other Modems": "pdu_to_symbol lora_to_pdu lora_stand_in",
    "Radio": "packet_tx packet_rx simulated_source simulated_sink",
    "Security": "seal unseal",
}


@pytest.mark.parametrize("group", GROUPS)
def test_a_group_holds_its_blocks(platform, group):
    for name in GROUPS[group].split():
        shown = platform.blocks[f"relaystream_{name}"].category
        assert shown == ["Relay Stream", *filter(None, [group])], name
