// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "wire/frame.h"
#include <algorithm>

namespace gr::relaystream::codec {

//! What the headers have told of a stream's slots: which were idle, and which is the last
//! that held a message. A slot of which they have told nothing may hold a message.
class activity
{
public:
    //! It remembers this many runs of idle slots.
    explicit activity(size_t capacity) { d_idle.reserve(capacity); }

    void clear()
    {
        d_last_message = no_slot;
        d_datagrams.reset();
        d_idle.clear();
    }

    //! The last slot that is known to hold a message, or no_slot.
    int64_t last_message() const { return d_last_message; }
    //! In a packed stream: how many datagrams are known to have ended by that slot.
    const std::optional<uint32_t>& datagrams() const { return d_datagrams; }

    [[gnu::always_inline]] void note(int64_t slot, const header& head)
    {
        const int64_t message = slot - head.quiet;
        if (head.quiet > 0 && !head.guessed)
            note_idle({ message + 1, slot + 1 });
        if (head.lull > 0)
            note_idle({ message - head.lull, message });
        const bool named = head.names_last_message();
        const bool counts_more = named && message == d_last_message && head.datagrams &&
                                 int32_t(*head.datagrams - d_datagrams.value_or(0)) > 0;
        if ((named && message > d_last_message) || counts_more ||
            d_last_message == no_slot)
            d_datagrams = head.datagrams;
        if (named)
            d_last_message = std::max(d_last_message, message);
    }

    [[gnu::noinline]] void note_idle(slot_range slots)
    {
        auto at = first_ending_after(slots.begin - 1);
        while (at != d_idle.end() && at->begin <= slots.end) {
            slots = { std::min(slots.begin, at->begin), std::max(slots.end, at->end) };
            at = d_idle.erase(at);
        }
        d_idle.insert(at, slots);
        if (d_idle.size() == d_idle.capacity())
            d_idle.erase(d_idle.begin());
    }

    //! The run of idle slots that holds this slot, or else the next one.
    [[gnu::always_inline]] slot_range idle_from(int64_t slot) const
    {
        if (d_idle.empty() || slot >= d_idle.back().end)
            return { -no_slot, -no_slot };
        return *first_ending_after(slot);
    }

    bool is_idle(int64_t slot) const { return idle_from(slot).begin <= slot; }

    //! The first slot from this one on that is not known to be idle.
    int64_t skip_idle(int64_t slot) const
    {
        const slot_range run = idle_from(slot);
        return run.begin <= slot ? run.end : slot;
    }

    //! How many slots in a row are known to be idle, ending with this one.
    int64_t idle_up_to(int64_t slot) const
    {
        return std::max<int64_t>(slot + 1 - idle_from(slot).begin, 0);
    }

private:
    [[gnu::noinline]] std::vector<slot_range>::const_iterator
    first_ending_after(int64_t slot) const
    {
        return std::partition_point(
            d_idle.begin(), d_idle.end(),
            [slot](const slot_range& run) { return run.end <= slot; });
    }

    int64_t d_last_message = no_slot;
    std::optional<uint32_t> d_datagrams;
    std::vector<slot_range> d_idle; // in order, and apart
};

} // namespace gr::relaystream::codec
