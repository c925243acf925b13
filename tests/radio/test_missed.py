# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_rx's counter `missed` is true, or it is not shown."""

import numpy as np
import pytest
from modem_support import bursts, demodulate


@pytest.fixture(scope="module")
def numbered():
    return bursts([b"x"] * 30)


@pytest.mark.parametrize(
    ("numbers", "missed"),
    [
        ([3, 4, 7, 8, 20], 13),
        ([10, 12, 0, 1, 3], 2),  # The transmitter starts again.
        ([0, 0, 1, 1, 2, 2], None),  # A source and its relay.
        ([20, 0, 21, 1, 22, 2], None),  # The relay started later.
        ([1, 2, 25, 3, 4, 5], None),  # The other transmitter is heard only once.
        ([21, 22, 5, 23, 24], None),
    ],
)
def test_missed_counts_one_transmitter_and_is_left_out_for_two(numbered, numbers, missed, tmp_path):
    _, counters = demodulate(np.concatenate([numbered[each] for each in numbers]), tmp_path)
    assert (counters["frames"], counters.get("missed")) == (len(numbers), missed)
    assert counters["missed"] == (missed or 0)  # A program that asks by name gets no KeyError.
