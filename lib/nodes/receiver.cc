// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

namespace gr::relaystream::codec {
namespace {

// If the first frame heard is no later than this, the slots before it count as lost.
// Otherwise the node has joined in mid-stream, and they are not its concern.
constexpr int64_t latest_start = 256;

std::pair<int, int> delay_range(const plan& code)
{
    std::pair range{ max_deadline, 0 };
    for (const auto& delays : code.delay_profile)
        range = { std::min(range.first, delays.first),
                  std::max(range.second, delays.first) };
    return range;
}

// The destination wants message i, which lies in the frames i + t_j. The relay's frame s
// wants the slots s - t_j, which it counts from the earliest of them.
std::vector<int> wanted_offsets(const plan& code, int hop_index)
{
    const int longest = delay_range(code).second;
    std::vector<int> offsets;
    for (const auto& delays : code.delay_profile)
        offsets.push_back(hop_index == 0 ? longest - delays.first : delays.first);
    return offsets;
}

} // namespace

receiver::receiver(const plan& code, int hop_index, int mtu, const timing& clock)
    : d_T(code.T),
      d_shortest_delay(delay_range(code).first),
      d_longest_delay(delay_range(code).second),
      d_format(code, hop_index, mtu),
      d_decoder(code, hop_index, d_format, wanted_offsets(code, hop_index)),
      d_lock(code.T),
      d_tail(code.tail()),
      d_period(checked_period(clock.slot_period)),
      d_long_wait(std::max(short_wait,
                           (hop_index == 0 ? relay_share : 1) *
                               in_range("grace", clock.grace, 0, 1000))),
      d_clock(d_period)
{
    d_held.reserve(d_format.max_frame_size());
}

void receiver::refuse(const refusal& why)
{
    ++(why.kind == fault::malformed ? d_count.malformed : d_count.mismatched);
    if (on_refusal)
        on_refusal(why);
}

void receiver::push(bytes wire, double now)
{
    const frame* parsed = d_format.parse(wire);
    if (!parsed)
        return refuse(d_format.last_refusal());
    const auto unwrapped = [this](const frame& one) {
        return d_now + stream_lock::distance(one.head.slot, d_now);
    };

    const auto verdict = d_lock.judge(parsed->head, d_now);
    switch (verdict) {
    case stream_lock::verdict::first:
        return take(adopt(*parsed), *parsed, now);
    case stream_lock::verdict::near:
        return take(unwrapped(*parsed), *parsed, now);
    case stream_lock::verdict::stale:
        ++d_count.stale;
        return;
    case stream_lock::verdict::hold:
        ++d_count.stale; // until it proves to be genuine
        return d_held.assign(wire.data, wire.data + wire.size);
    case stream_lock::verdict::jump:
    case stream_lock::verdict::new_stream:
        --d_count.stale;
        const frame held = *d_format.parse({ d_held.data(), d_held.size() });
        take(verdict == stream_lock::verdict::jump ? unwrapped(held) : adopt(held), held,
             std::nullopt);
        // Nothing is held now, so this goes no deeper.
        return push(wire, now);
    }
}

int64_t receiver::adopt(const frame& parsed)
{
    if (d_lock.locked())
        finish();
    const int64_t last_seen = d_lock.follow(parsed.head);
    const int64_t slot = d_lock.newest();
    d_first = slot;
    if (last_seen == no_slot && slot <= latest_start + d_early_markers)
        d_first = 0;
    d_now = d_newest = d_heard = d_last_message = d_clock_limit = d_first - 1;
    d_unreported = d_first;
    d_early_markers = 0;
    d_clock_running = false;
    d_decoder.reset();
    ++d_count.streams;
    begin_stream(d_first);
    return slot;
}

void receiver::take(int64_t slot, const frame& parsed, std::optional<double> arrival)
{
    if (slot < std::max(d_first, d_now - d_T)) {
        ++d_count.stale;
        return;
    }
    if (d_decoder.received(slot)) {
        ++d_count.duplicate;
        return;
    }
    ++d_count.frames;
    if (d_period > 0)
        follow_clock(slot, parsed, arrival);
    if (slot > d_newest) {
        d_newest = slot;
        d_last_message = slot - parsed.head.quiet;
    }
    d_heard = slot;
    note_frame(slot, parsed);

    if (slot <= d_now) {
        ++d_count.late;
        --d_count.erased;
        d_decoder.store(slot, parsed);
        return late_frame();
    }
    // The gap closes before the frame is stored, so that the same messages are lost
    // whether a gap, a marker or the clock reveals an erasure.
    give_up_to(slot - 1);
    d_decoder.store(slot, parsed);
    close_next();
}

void receiver::follow_clock(int64_t slot,
                            const frame& parsed,
                            std::optional<double> arrival)
{
    // A clock that has reached its limit has stopped, and the stream may come back at
    // any phase.
    if (!arrival || d_now >= d_clock_limit)
        d_clock_running = false;
    if (arrival && d_clock_running)
        d_clock.observe(slot, *arrival);
    else if (arrival)
        d_clock.restart(slot, *arrival);
    d_clock_running = arrival.has_value();

    // The source sends a whole tail after its last message, so the clock never closes a
    // slot that the source has yet to use. No one frame buys more than 2T slots.
    if (slot > d_newest) {
        const int64_t trusted =
            arrival && d_newest >= d_first ? std::max(d_clock_limit, d_now) : slot;
        d_clock_limit = std::min(slot - parsed.head.quiet + d_tail, trusted + 2 * d_T);
    }
}

void receiver::push_erasure()
{
    if (d_lock.locked())
        give_up_to(++d_heard);
    else
        ++d_early_markers;
}

double receiver::next_tick()
{
    if (!d_clock_running || d_now >= d_clock_limit)
        return never;
    const int64_t slot = d_now + 1;
    return d_clock.expected(slot) +
           (needs_frame(slot) ? d_long_wait : short_wait) * d_period;
}

void receiver::tick(double now)
{
    for (double due = next_tick(); due != never && now >= due; due = next_tick())
        give_up_to(d_now + 1);
}

void receiver::finish()
{
    if (!d_lock.locked())
        return;
    // Nobody knows that these slots were sent, so they are no part of the link's record.
    flush_link_reports();
    d_unreported = std::max(d_unreported, d_last_message + d_T + 1);
    give_up_to(d_last_message + d_T);
    d_clock_running = false;
}

void receiver::give_up_to(int64_t slot)
{
    if (slot <= d_now)
        return;
    d_count.erased += slot - d_now;
    // T slots into a gap, all that was in flight has been settled.
    const int64_t last_closed = slot - d_now > 2 * d_T ? d_now + d_T : slot;
    while (d_now < last_closed)
        close_next();
    if (d_now < slot) {
        d_now = slot;
        skip_to(last_closed, slot);
        report_link(slot - d_T);
    }
}

void receiver::close_next()
{
    close_slot(++d_now);
    report_link(d_now - d_T);
}

void receiver::report_link(int64_t last)
{
    while (on_link && d_unreported <= last) {
        link_report report{ stream(), d_unreported, 1,
                            !d_decoder.received(d_unreported) };
        // Only a skipped gap leaves more than T slots to report.
        if (last - d_unreported > d_T)
            report = { stream(), d_unreported, last - d_unreported + 1, true };
        d_unreported += report.count;
        on_link(report);
    }
    d_unreported = std::max(d_unreported, last + 1);
}

counter_map receiver::counters() const
{
    return { { "frames", d_count.frames },
             { "erased", d_count.erased },
             { "late", d_count.late },
             { "duplicate", d_count.duplicate },
             { "stale", d_count.stale },
             { "malformed", d_count.malformed },
             { "mismatched", d_count.mismatched },
             { "streams", d_count.streams } };
}

} // namespace gr::relaystream::codec
