// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "timing.h"
#include "wire/frame.h"
#include <algorithm>
#include <array>
#include <functional>

namespace gr::relaystream::codec {

//! What became of a slot on one hop.
enum class outcome {
    received,
    erased,     //!< a later frame or a marker shows that its frame was sent
    never_sent, //!< the relay has said that it left this slot out
    unknown     //!< the receiver was not listening, or has heard nothing since
};

//! `count` slots in a row that were received, or erased.
struct link_report {
    uint32_t stream;
    int64_t slot;
    int64_t count;
    bool erased;
};

//! Gives each slot of a hop its one outcome. The recorded trace, the port "link" and the
//! count of erasures all come from here, and leave out what was never sent or is unknown.
class slot_log
{
public:
    //! A slot is reported once `delay` later ones have been heard of. A missing one waits
    //! for `patience` slots if that is more. It remembers `depth` slots.
    slot_log(int delay, int patience, int depth);

    void begin_stream(uint32_t stream, int64_t first);

    //! The last slot that is known to have been sent, from a frame or a marker.
    int64_t heard() const { return d_heard; }
    //! The last slot whose frame has come.
    int64_t newest() const { return d_newest; }

    //! A patch counts as received, but is not the slot's own frame.
    bool received(int64_t slot) const { return has(slot, own_frame | some_patch); }
    bool has_own_frame(int64_t slot) const { return has(slot, own_frame); }
    //! Whether the slot's own frame may yet come: it has not, and no marker stood for it.
    bool awaited(int64_t slot) const { return !has(slot, own_frame | marker); }

    //! A slot has one frame of its own, and may have a patch from each relay. More than
    //! a few count as repeats, which bounds the work for one slot.
    bool is_repeat(int64_t slot, const header& head) const
    {
        return head.patch ? has_patch(slot, *head.patch) : has_own_frame(slot);
    }

    //! This slot, and so all before it, have been sent.
    void hear(int64_t slot)
    {
        if (slot <= d_heard)
            return;
        d_heard = slot;
        if (!on_link && received(d_unreported) && d_unreported == slot - d_delay)
            ++d_unreported; // the usual case
        else
            report(d_delay, d_patience);
    }
    void note_frame(int64_t slot, const header& head)
    {
        hear(slot);
        entry_of(slot).flags |= head.patch ? some_patch : own_frame;
        if (head.patch)
            note_patch(slot, *head.patch);
        d_newest = std::max(d_newest, slot);
    }
    void note_marker(int64_t slot)
    {
        hear(slot);
        entry_of(slot).flags |= marker;
    }
    //! A patch that has come, or that this node has made.
    void note_patch(int64_t slot, const slot_map& patch);

    //! With a clock: when the frame of a slot that has been heard of was due.
    double due(int64_t slot) const
    {
        return d_slots[slot].slot == slot ? d_slots[slot].due : -never;
    }
    void set_due(int64_t slot, double time) { entry_of(slot).due = time; }

    //! Those of these slots that are missing were never sent, or are unknown.
    void excuse(slot_range slots, outcome reason);

    //! Takes back up to `count` markers that came after the last frame, since they stood
    //! for the first frames of the next stream.
    void withdraw_markers(int64_t count);

    //! Reports all that has been heard of, without waiting for late frames.
    void flush() { report(0, 0); }

    int64_t erased_count() const;

    std::function<void(const link_report&)> on_link;

private:
    enum flag { own_frame = 1, some_patch = 2, marker = 4 };
    struct entry {
        int64_t slot = no_slot;
        int flags = 0;
        double due = -never;
    };
    struct patches {
        int64_t slot = no_slot;
        size_t count = 0;
        std::array<slot_map, 4> maps;
    };
    struct excused {
        slot_range slots;
        outcome reason = outcome::unknown;
    };

    bool has(int64_t slot, int flags) const
    {
        return d_slots[slot].slot == slot && (d_slots[slot].flags & flags);
    }
    entry& entry_of(int64_t slot)
    {
        if (d_slots[slot].slot != slot)
            d_slots[slot] = { slot };
        return d_slots[slot];
    }
    bool has_patch(int64_t slot, const slot_map& patch) const;
    outcome outcome_of(int64_t slot) const;
    int64_t end_of_run(int64_t slot, int64_t limit) const;
    void report(int delay, int patience);

    int d_delay;
    int d_patience;
    ring<entry> d_slots;
    ring<patches> d_patches;
    std::array<excused, 4> d_excused; // the latest first
    uint32_t d_stream = 0;
    int64_t d_heard = -1;
    int64_t d_newest = -1;
    int64_t d_unreported = 0;
    int64_t d_erased = 0; // among the reported slots
};

} // namespace gr::relaystream::codec
