# SPDX-License-Identifier: GPL-3.0-or-later
"""What real links and real users do to the nodes. test_blocks.py has the faults of flowgraphs."""

import random

import numpy as np
import pytest
from gnuradio import relaystream as rs
from rig import (
    PAPER,
    WRAP,
    assert_complete,
    assert_sound,
    carry,
    dcsw_slots,
    delivered,
    erase,
    feed,
    forge,
    payloads,
    source_frames,
)

PLAN = rs.design(*PAPER)
T = PLAN.T
hops = pytest.mark.parametrize("hop", [1, 2])
marked_or_not = pytest.mark.parametrize("markers", [True, False])


def disturb(hop, sent, change, **options):
    """Apply `change` to one hop's frames. Returns the deliveries, and the node behind that hop."""
    relay, destination = rs.codec.Relay(PLAN), rs.codec.Destination(PLAN)
    first = source_frames(PLAN, sent, **options)
    second = feed(relay, change(first) if hop == 1 else first) + relay.finish()
    deliveries = feed(destination, change(second) if hop == 2 else second) + destination.finish()
    return deliveries, relay if hop == 1 else destination


@pytest.mark.parametrize("mtu", [0, 1, 1500, 65000])
def test_payloads_up_to_the_mtu_arrive_and_a_larger_one_takes_no_slot(mtu):
    source = rs.codec.Source(PLAN, mtu)
    sent = [b"", b"x"[:mtu], random.Random(0).randbytes(mtu)]
    frames = [source.push(one) for one in sent[:2]]
    with pytest.raises(ValueError, match=f"{mtu + 1} bytes exceeds the MTU of {mtu}"):
        source.push(bytes(mtu + 1))
    frames += [source.push(sent[2]), *source.flush()]
    relayed = feed(rs.codec.Relay(PLAN, mtu), erase(frames, [1, 2]))
    assert_complete(feed(rs.codec.Destination(PLAN, mtu), relayed), sent)


def test_any_buffer_is_a_payload_but_text_is_not():
    sent = [bytearray(b"ab"), memoryview(b"cd"), np.frombuffer(b"ef", np.uint8)]
    assert list(delivered(carry(PLAN, sent)).values()) == [b"ab", b"cd", b"ef"]
    with pytest.raises(TypeError, match="bytes-like"):
        rs.codec.Source(PLAN).push("text")
    with pytest.raises(TypeError, match="plan must be a relaystream.Plan"):
        rs.codec.Source(PAPER)


@marked_or_not
def test_any_burst_at_the_start_or_in_the_tail_loses_nothing(markers):
    sent = payloads(3)
    for first in range(20):
        for second in range(20):
            erased = range(first, first + 2), range(second, second + 3)
            assert_complete(carry(PLAN, sent, *erased, markers=markers), sent)


def test_a_stream_can_pause_and_go_on():
    source = rs.codec.Source(PLAN)
    assert source.flush() == []
    frames = [source.push(b"one"), *source.flush(), *source.flush()]
    frames += [source.push(b"two"), *source.flush()]
    assert len(frames) == 2 * (1 + T + 2 + 3)
    relayed = feed(rs.codec.Relay(PLAN), erase(frames, [13, 14], markers=False))
    assert delivered(feed(rs.codec.Destination(PLAN), relayed)) == {0: b"one", 14: b"two"}


@hops
def test_idle_slots_that_are_erased_are_not_reported_as_losses(hop):
    sent = [b"before", *[None] * 30, b"after"]
    deliveries, _ = disturb(hop, sent, lambda frames: erase(frames, range(12, 19)))
    assert_complete(deliveries, sent)


@hops
def test_a_gap_of_thousands_of_slots(hop):
    sent = payloads(5100)
    deliveries, _ = disturb(hop, sent, lambda frames: frames[:50] + frames[5050:])
    assert_sound(deliveries, sent)
    assert [one.slot for one in deliveries] == list(range(5100))
    assert set(delivered(deliveries)) >= {*range(40), *range(5050, 5100)}

    relay, frames = rs.codec.Relay(PLAN), source_frames(PLAN, sent)
    assert max(len(relay.push(one)) for one in frames[:50] + frames[5050:]) <= T + 2


@pytest.mark.parametrize("gap", [10**6, WRAP // 2 + 5000, WRAP - 10**5])
def test_a_gap_of_millions_of_slots_is_a_few_reports(gap):
    sent = payloads(40)
    frames = source_frames(PLAN, sent, stream=1) + source_frames(
        PLAN, sent, stream=1, first_slot=gap
    )
    deliveries = feed(rs.codec.Destination(PLAN), feed(rs.codec.Relay(PLAN), frames))
    assert len(deliveries) < 80 + 6 * T
    assert [one.payload for one in deliveries[-(40 - 2 * T) :]] == sent[2 * T :]
    if gap < WRAP // 2:
        assert sum(one.count for one in deliveries) == gap + 40 - (T + 5)


@hops
def test_an_old_frame_sent_twice_is_ignored_and_counted(hop):
    sent = payloads(60)
    deliveries, node = disturb(hop, sent, lambda f: [*f[:40], f[3], f[3], f[38], *f[40:]])
    assert_complete(deliveries, sent)
    assert (node.counters()["stale"], node.counters()["duplicate"]) == (2, 1)


@hops
def test_a_replay_of_the_whole_stream_delivers_nothing_again(hop):
    sent = payloads(60)
    assert_complete(disturb(hop, sent, lambda frames: frames * 2)[0], sent)


@marked_or_not
def test_a_burst_across_the_wrap_of_the_slot_number(markers):
    sent, start = payloads(100), WRAP - 50
    deliveries = carry(PLAN, sent, [49, 50], [49, 50, 51], markers, first_slot=start)
    assert_sound(deliveries, sent, start)
    assert delivered(deliveries) == dict(enumerate(sent, start))


@hops
@pytest.mark.parametrize("other", [(1, 2, 1, 3, 9), (1, 3, 1, 2, 8)])
def test_another_plan_delivers_nothing_and_is_named_once(hop, other, caplog):
    other = rs.design(*other)
    frames = source_frames(other, payloads(30))
    if hop == 2:
        frames = feed(rs.codec.Relay(other), frames)
    node = (rs.codec.Relay, rs.codec.Destination)[hop - 1](PLAN)
    assert feed(node, frames) == []
    assert node.counters()["mismatched"] == len(frames)
    (record,) = caplog.records
    assert "plan differs" in record.getMessage()
    assert "(1, 2, 1, 3, 8)" in record.getMessage()


def test_the_wrong_hop_version_or_mtu_is_named():
    frames = source_frames(PLAN, payloads(30, (1000,)))
    for node, wrong, cause in [
        (rs.codec.Destination(PLAN), frames, "hop 1 reach the destination"),
        (rs.codec.Relay(PLAN), feed(rs.codec.Relay(PLAN), frames), "hop 2 reach the relay"),
        (rs.codec.Relay(PLAN), [forge(frames[9], flags=0x84)], "format version 4"),
        (rs.codec.Relay(PLAN, mtu=500), frames[:30], "MTU of 500"),
    ]:
        assert feed(node, wrong) == []
        assert cause in node.last_refusal


@hops
@pytest.mark.parametrize("start", [5, 100, 1000])
def test_a_node_that_starts_in_mid_stream_locks_on(hop, start):
    sent = payloads(start + 100)
    erased = dcsw_slots(PLAN, 100, worst_case=True)[hop - 1]
    deliveries, _ = disturb(hop, sent, lambda frames: erase(frames[start:], erased, False))
    assert_sound(deliveries, sent)
    assert set(delivered(deliveries)) >= set(range(start + 2 * T, start + 100))
    if start > 256:
        assert deliveries[0].slot >= start - T


def test_a_relay_that_restarts_spoils_nothing():
    sent = payloads(500)
    frames = source_frames(PLAN, sent)
    for restart in (10, 100, 400):
        relayed = feed(rs.codec.Relay(PLAN), frames[:restart])
        relayed += feed(rs.codec.Relay(PLAN), frames[restart + 1 :])
        deliveries = feed(rs.codec.Destination(PLAN), erase(relayed, [restart - 1]))
        assert_sound(deliveries, sent)
        assert set(delivered(deliveries)) >= set(range(restart + T, 500))


@hops
@pytest.mark.parametrize("late_at", [1, 2, 3, 20])
@pytest.mark.parametrize("late", [[10], [30], [30, 31, 32]], ids=str)
def test_a_restarted_source_and_late_frames_of_the_old_stream(hop, late_at, late):
    old, new = payloads(40, seed=1), payloads(40, seed=2)
    before, after = source_frames(PLAN, old, stream=1), source_frames(PLAN, new, stream=2)
    if hop == 2:
        before, after = (feed(rs.codec.Relay(PLAN), frames) for frames in (before, after))
    frames = before[:30] + after[:late_at] + [before[slot] for slot in late] + after[late_at:]
    if hop == 1:
        frames = feed(rs.codec.Relay(PLAN), frames)
    deliveries = feed(rs.codec.Destination(PLAN), frames)
    assert_complete(deliveries[-40:], new)
    assert {one.stream for one in deliveries[:-40]} == {1}
    assert_sound(deliveries[:-40], old)
    assert len(delivered(deliveries[:-40])) >= (30 if hop == 1 else 26)


def test_each_start_draws_a_new_stream_id():
    assert len({rs.codec.Source(PLAN).stream for _ in range(8)}) > 1


@hops
def test_any_flipped_byte_beside_a_lost_frame_is_never_delivered_wrong(hop):
    sent, lost = payloads(40, (12,)), 0
    for slot in range(20, 28):
        for index in range(rs.codec.frame_size(PLAN, 12, hop)):

            def damage(frames, slot=slot, index=index):
                spoiled = bytearray(frames[slot])
                spoiled[index] ^= 0x41
                return erase([*frames[:slot], spoiled, *frames[slot + 1 :]], [19])

            deliveries, _ = disturb(hop, sent, damage)
            assert_sound(deliveries, sent)
            assert len(deliveries) == 40
            lost += 40 - len(delivered(deliveries))
    assert lost > 0


@hops
def test_noise_and_cut_frames_are_counted_and_cost_nothing(hop):
    sent = payloads(40)

    def add_noise(f):
        return [*f[:20], b"", b"abc", bytes(99), f[20][:-3], f[20] + bytes(3), *f[20:]]

    deliveries, node = disturb(hop, sent, add_noise)
    assert_complete(deliveries, sent)
    assert node.counters()["malformed"] == 5


@hops
@marked_or_not
def test_one_recovered_loss_counts_as_recovered(hop, markers):
    deliveries, node = disturb(hop, payloads(30), lambda frames: erase(frames, [10], markers))
    affected = [10] if hop == 1 else [6, 8]  # a relay frame holds symbols of two messages
    assert [one.slot for one in deliveries if one.recovered] == affected
    counters = node.counters()
    assert (counters["erased"], counters["recovered"], counters["lost"]) == (1, len(affected), 0)


@hops
def test_a_late_frame_still_helps(hop):
    sent = payloads(40)
    # Without frame 10, the burst would be one slot too long.
    burst = PLAN.hops[hop - 1].b
    deliveries, node = disturb(hop, sent, lambda f: [*f[:10], None, None, f[10], *f[11 + burst :]])
    assert_complete(deliveries, sent)
    assert node.counters()["late"] == 1


@hops
def test_the_arrival_order_of_a_real_network(hop, shared):
    order = [int(line) for line in (shared / "traces/tsch_node4_arrivals.seq").read_text().split()]
    sent = payloads(max(order) + 1)
    deliveries, node = disturb(hop, sent, lambda frames: [frames[slot] for slot in order])
    assert_sound(deliveries, sent)
    assert len(delivered(deliveries)) > 1000
    assert node.counters()["duplicate"] + node.counters()["stale"] >= 268


@hops
@pytest.mark.parametrize("reach", [2, T, 5 * T])
def test_shuffled_and_repeated_frames_stay_in_order(hop, reach):
    sent = payloads(300, (0, 30, 200))
    for seed in range(20):
        rng = random.Random(seed)

        def shuffle(frames, rng=rng):
            slots = [*range(len(frames)), *rng.sample(range(len(frames)), 50)]
            return [frames[i] for i in sorted(slots, key=lambda i: i + rng.uniform(0, reach))]

        deliveries, _ = disturb(hop, sent, shuffle)
        assert_sound(deliveries, sent)
        assert reach > 2 or len(delivered(deliveries)) == 300


@pytest.mark.parametrize(
    "arguments", [(1, 1, 1, 1, 100), (50, 50, 50, 50, 100), (1, 99, 1, 1, 100)]
)
def test_parameters_at_the_limits_work(arguments):
    plan = rs.design(*arguments)
    sent = payloads(250, (0, 10, 1500)) + payloads(1, (65000,))
    erased = dcsw_slots(plan, 500, worst_case=True)
    assert_complete(carry(plan, sent, *erased, markers=False, mtu=65000), sent)


@pytest.mark.parametrize("node", [rs.codec.Source, rs.codec.Relay, rs.codec.Destination])
def test_parameters_past_the_limits_are_refused(node):
    for mtu in (-1, 65001):
        with pytest.raises(ValueError, match=f"mtu must be from 0 to 65000, not {mtu}"):
            node(PLAN, mtu)
    with pytest.raises(ValueError, match="100"):
        rs.design(1, 1, 1, 1, 101)
