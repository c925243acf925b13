// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_lock.h"

namespace gr::relaystream::codec {
namespace {

// No network holds a frame back this long, so it may be ahead by most of a lap instead.
constexpr int64_t longest_delay = 1 << 16;

} // namespace

stream_lock::mark* stream_lock::retired(uint32_t id)
{
    for (mark& old : d_retired)
        if (old.id == id && old.newest != no_slot)
            return &old;
    return nullptr;
}

int64_t stream_lock::follow(const header& head)
{
    int64_t last_seen = no_slot;
    if (mark* old = retired(head.stream))
        last_seen = std::exchange(old->newest, no_slot);
    if (locked() && d_current.id != head.stream)
        d_retired[d_retired_count++ % d_retired.size()] = d_current;
    d_current = { head.stream, head.slot };
    if (last_seen != no_slot)
        d_current.newest = last_seen + distance(head.slot, last_seen);
    d_held = {};
    return last_seen;
}

stream_lock::verdict stream_lock::judge(const header& head, int64_t now)
{
    const auto too_old = [](int64_t ahead) {
        return ahead <= 0 && ahead > -longest_delay;
    };
    if (!locked())
        return head.slot <= d_T ? verdict::first : judge_stranger(head, false);
    if (head.stream != d_current.id) {
        const mark* old = retired(head.stream);
        if (old && too_old(distance(head.slot, old->newest)))
            return verdict::stale;
        return judge_stranger(head, old != nullptr);
    }
    const int64_t ahead = distance(head.slot, now);
    if (ahead < -d_T)
        return too_old(ahead) ? verdict::stale : judge_stranger(head, true);
    if (ahead > d_T)
        return judge_stranger(head, false);

    if (now + ahead > d_current.newest) {
        d_current.newest = now + ahead;
        if (d_held_doubtful || d_held.id == d_current.id)
            d_held = {};
    }
    return verdict::near;
}

// A doubtful frame looks like an echo of the past. It is believed only after its kind
// has run for T slots while the current stream has been silent.
stream_lock::verdict stream_lock::judge_stranger(const header& head, bool doubtful)
{
    const bool ours = locked() && head.stream == d_current.id;
    const int64_t step = distance(head.slot, d_held.newest);
    const bool related = d_held.newest != no_slot && d_held.id == head.stream &&
                         doubtful == d_held_doubtful && step >= -d_T &&
                         (!doubtful || step <= d_T);
    if (related && step == 0)
        return verdict::stale;
    if (related && (!doubtful || distance(head.slot, d_held_since) >= d_T)) {
        d_held = {};
        return ours && !doubtful ? verdict::jump : verdict::new_stream;
    }
    if (!related)
        d_held_since = head.slot;
    d_held = { head.stream, head.slot };
    d_held_doubtful = doubtful;
    return verdict::hold;
}

} // namespace gr::relaystream::codec
