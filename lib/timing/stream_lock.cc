// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_lock.h"

namespace gr::relaystream::codec {

// A successor is held for up to 2T slots, some of which may have a patch too.
stream_lock::stream_lock(const settings& setup)
    : d_setup(setup),
      d_held(3 * setup.T + 4, setup.n, setup.max_frame_size)
{
}

size_t stream_lock::borne_out()
{
    d_interruptions = 0; // they stay held while they are taken
    const bool far_apart =
        d_holds_leap && d_held.back().head.slot - d_held[0].head.slot > d_setup.window;
    return far_apart ? 1 : d_held.size();
}

void stream_lock::release(size_t count)
{
    d_held.drop_earliest(count);
    d_holds_leap &= d_held.size() > 0;
    d_passed_over = d_unanswered = d_interruptions = 0;
}

std::optional<stream_lock::retired_stream>* stream_lock::find_retired(uint32_t id)
{
    for (auto& old : d_retired)
        if (old && old->id == id)
            return &old;
    return nullptr;
}

std::optional<stream_lock::bookmark>
stream_lock::follow(uint32_t stream, bookmark leaving, double now)
{
    std::optional<bookmark> resumed;
    if (auto* old = find_retired(stream)) {
        resumed = std::exchange(*old, std::nullopt)->left_at;
        name_rival(d_stream);
    }
    if (d_locked && d_stream != stream)
        d_retired[d_retired_count++ % d_retired.size()] = { d_stream, leaving };
    d_locked = true;
    d_stream = stream;
    d_unanswered = 0;
    d_last_life = now;
    return resumed;
}

// A frame that is far ahead, or the first frame of all, needs a second of its kind.
stream_lock::verdict stream_lock::judge_leap(const frame& parsed, int64_t slot)
{
    const bool agrees = d_holds_leap && d_held[0].head.stream == parsed.head.stream;
    if (!agrees)
        release();
    if (!d_held.insert(slot, parsed))
        return verdict::ignored;
    d_holds_leap = true;
    d_interruptions = 0;
    if (d_locked)
        return agrees ? verdict::jump : verdict::held;
    return agrees || slot <= d_setup.T ? verdict::new_stream : verdict::held;
}

// Streams that take turns must not keep pushing each other out of the hold.
bool stream_lock::must_wait_its_turn(const frame& parsed)
{
    const bool starts_first_stream = !d_locked && parsed.head.slot <= d_setup.T;
    return (d_holds_leap || d_unanswered > 0) && !starts_first_stream &&
           d_held.back().head.stream != parsed.head.stream && ++d_passed_over <= 3;
}

stream_lock::verdict stream_lock::judge_stranger(const frame& parsed, double now)
{
    int64_t slot = parsed.head.slot;
    if (const auto* old = find_retired(parsed.head.stream)) {
        const int64_t ahead = distance(slot, (*old)->left_at.slot);
        if (ahead < 0 && ahead > -longest_delay)
            return verdict::ignored;
        slot = (*old)->left_at.slot + ahead;
    }
    if (must_wait_its_turn(parsed))
        return verdict::ignored;
    if (d_held.size() > 0 && d_held.back().head.stream == parsed.head.stream)
        slot =
            d_held.back().head.slot + distance(parsed.head.slot, d_held.back().head.slot);
    return d_locked ? judge_challenger(parsed, slot, now) : judge_leap(parsed, slot);
}

stream_lock::verdict
stream_lock::judge_challenger(const frame& parsed, int64_t slot, double now)
{
    const bool same_stream = d_held.size() > 0 && !d_holds_leap &&
                             d_held.back().head.stream == parsed.head.stream;
    if (!same_stream || std::abs(slot - d_held.back().head.slot) > d_setup.window)
        release();
    d_passed_over = 0;
    if (!d_held.insert(slot, parsed))
        return verdict::ignored;
    if (d_unanswered++ == 0)
        d_challenge_from = d_interruptions == 0 && slot <= d_setup.T ? 0 : slot;

    // Without a clock, the challenger's slots are the only measure of the silence.
    const bool dead = d_setup.silence > 0 ? now >= succession_time()
                                          : slot - d_challenge_from >= d_setup.T;
    return dead && has_successor() ? verdict::new_stream : verdict::held;
}

bool stream_lock::interrupt_challenger()
{
    // A frame that is far ahead may only have overtaken a few others.
    if (d_holds_leap && ++d_interruptions > d_setup.T)
        release();
    if (std::exchange(d_unanswered, 0) == 0)
        return false;
    // One interruption may be only the last frames of a source that has restarted.
    if (++d_interruptions >= 2)
        name_rival(d_held.back().head.stream);
    return true;
}

void stream_lock::name_rival(uint32_t id)
{
    if (d_named_rival != id)
        d_rival = d_named_rival = id;
}

} // namespace gr::relaystream::codec
