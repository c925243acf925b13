# SPDX-License-Identifier: GPL-3.0-or-later
"""The timeline keeps delays beyond T, of any size."""

from gnuradio.relaystream.widgets.history import MESSAGES, RECOVERED, History


def test_late_messages_share_the_last_bar_and_the_worst_is_exact():
    history = History(T=8, slots=10)
    for slot, delay in enumerate([8, 9, 300, 2**40]):
        history.add(MESSAGES, 1, slot, 1, RECOVERED, delay)
    seen = history.snapshot()
    assert seen.delays[1, 8:].tolist() == [1, 3]
    assert seen.worst_delay == 2**40
