// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "wire/frame.h"

namespace gr::relaystream::codec {

//! Tells the frames of an end-to-end plan that a node has seen from those that it has
//! not. A slot has one frame of the source's, and may have a patch from each relay.
class repeat_filter
{
public:
    explicit repeat_filter(int depth) : d_slots(depth) {}

    void clear() { d_slots.clear(); }

    bool has_source_frame(int64_t slot) const
    {
        return d_slots[slot].slot == slot && d_slots[slot].source_frame;
    }

    bool contains(int64_t slot, const header& head) const
    {
        const seen& known = d_slots[slot];
        if (!head.patch || known.slot != slot)
            return has_source_frame(slot);
        const auto end = known.patches.begin() + known.patch_count;
        return end == known.patches.end() || // which bounds the work for one slot
               std::find(known.patches.begin(), end, *head.patch) != end;
    }

    void insert(int64_t slot, const header& head)
    {
        seen& known = d_slots[slot];
        if (known.slot != slot) {
            known.slot = slot;
            known.source_frame = false;
            known.patch_count = 0;
        }
        if (!head.patch)
            known.source_frame = true;
        else if (known.patch_count < known.patches.size())
            known.patches[known.patch_count++] = *head.patch;
    }

private:
    struct seen {
        int64_t slot = no_slot;
        bool source_frame = false;
        size_t patch_count = 0;
        std::array<slot_map, 4> patches;
    };
    ring<seen> d_slots;
};

} // namespace gr::relaystream::codec
