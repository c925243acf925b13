// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include <algorithm>
#include <utility>

namespace gr::relaystream::codec {

//! A destination's accounts. Every slot is passed once, in order: as delivered, as idle,
//! or as lost. A slot that could not be decoded is lost unless it is known to be idle.
class ledger
{
public:
    //! It remembers this many runs of idle slots that it has not yet passed.
    explicit ledger(size_t capacity) { d_idle.reserve(capacity); }

    void begin(int64_t first)
    {
        d_next = first;
        d_idle.clear();
    }

    //! The first slot that has not been passed.
    int64_t next() const { return d_next; }

    //! The first slot from this one on that is not known to be idle.
    int64_t skip_idle(int64_t slot) const
    {
        for (const slot_range& run : d_idle)
            if (run.contains(slot))
                return run.end;
        return slot;
    }

    void note_idle(slot_range slots)
    {
        auto at = d_idle.begin();
        while (at != d_idle.end() && at->end < slots.begin)
            ++at;
        while (at != d_idle.end() && at->begin <= slots.end) {
            slots = { std::min(slots.begin, at->begin), std::max(slots.end, at->end) };
            at = d_idle.erase(at);
        }
        if (slots.end > d_next && d_idle.size() < d_idle.capacity())
            d_idle.insert(at, slots);
    }

    //! Passes the slots before `end`, and calls lose(range) for each run that is not
    //! idle.
    template <typename Lose>
    void pass_undecoded(int64_t end, Lose lose)
    {
        for (;;) {
            if (!d_idle.empty() && d_idle.front().begin <= d_next) {
                d_next = std::max(d_next, d_idle.front().end);
                d_idle.erase(d_idle.begin());
            } else if (d_next < end) {
                const int64_t stop =
                    d_idle.empty() ? end : std::min(end, d_idle.front().begin);
                lose(slot_range{ std::exchange(d_next, stop), stop });
            } else {
                return;
            }
        }
    }

    void pass_delivered(int64_t slot) { d_next = std::max(d_next, slot + 1); }

private:
    int64_t d_next = 0;
    std::vector<slot_range> d_idle; // in order, and apart
};

} // namespace gr::relaystream::codec
