// SPDX-License-Identifier: GPL-3.0-or-later
#include "slot_log.h"

namespace gr::relaystream::codec {

slot_log::slot_log(int delay, int patience, int depth)
    : d_delay(delay),
      d_patience(std::max(delay, patience)),
      d_slots(depth),
      d_patches(depth)
{
}

void slot_log::begin_stream(uint32_t stream, int64_t first)
{
    flush();
    d_slots.clear();
    d_patches.clear();
    d_excused = {};
    d_stream = stream;
    d_unreported = first;
    d_heard = d_newest = first - 1;
}

bool slot_log::has_patch(int64_t slot, const slot_map& patch) const
{
    const patches& known = d_patches[slot];
    const auto end = known.maps.begin() + known.count;
    return known.slot == slot &&
           (end == known.maps.end() || std::find(known.maps.begin(), end, patch) != end);
}

void slot_log::note_patch(int64_t slot, const slot_map& patch)
{
    patches& known = d_patches[slot];
    if (std::exchange(known.slot, slot) != slot)
        known.count = 0;
    if (!has_patch(slot, patch))
        known.maps[known.count++] = patch;
}

void slot_log::excuse(slot_range slots, outcome reason)
{
    if (slots.size() <= 0)
        return;
    if (slots.end == d_excused[0].slots.end) // several frames say the same
        return;
    std::rotate(d_excused.begin(), d_excused.end() - 1, d_excused.end());
    d_excused[0] = { slots, reason };
}

void slot_log::withdraw_markers(int64_t count)
{
    d_heard = std::max(d_heard - count, d_newest);
}

inline outcome slot_log::outcome_of(int64_t slot) const
{
    if (received(slot))
        return outcome::received;
    for (const excused& one : d_excused)
        if (one.slots.contains(slot))
            return one.reason;
    return slot <= d_heard ? outcome::erased : outcome::unknown;
}

// The slots after the newest frame change their outcome only at the ends of an excuse.
int64_t slot_log::end_of_run(int64_t slot, int64_t limit) const
{
    for (const excused& one : d_excused)
        for (int64_t edge : { one.slots.begin, one.slots.end })
            if (edge > slot)
                limit = std::min(limit, edge);
    return limit;
}

void slot_log::report(int delay, int patience)
{
    while (d_unreported <= d_heard - delay) {
        const int64_t slot = d_unreported;
        const outcome fate = outcome_of(slot);
        if (fate != outcome::received && slot > d_heard - patience)
            return;
        const int64_t end = d_heard - patience + 1;
        const bool long_gap = slot > d_newest && end - slot > d_delay;
        d_unreported = long_gap ? end_of_run(slot, end) : slot + 1;
        if (fate == outcome::erased)
            d_erased += d_unreported - slot;
        if (on_link && (fate == outcome::received || fate == outcome::erased))
            on_link({ d_stream, slot, d_unreported - slot, fate == outcome::erased });
    }
}

int64_t slot_log::erased_count() const
{
    int64_t count = d_erased;
    for (int64_t slot = d_unreported; slot <= d_heard; ++slot)
        count += outcome_of(slot) == outcome::erased;
    return count;
}

} // namespace gr::relaystream::codec
