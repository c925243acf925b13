// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "timing.h"
#include <algorithm>

namespace gr::relaystream::codec {

//! The source's slot clock. It says when the next slot is sent, and whether that slot may
//! carry a payload.
class pacer
{
public:
    explicit pacer(double period) : d_period(checked_period(period)) {}

    //! A slot that is more than `max_lateness` periods late has been given up by the
    //! relay, so it goes out idle. So do the `idle_after_stall` slots behind it: their
    //! headers tell the destination that the missing slots held no message.
    void set_stall(int max_lateness, int idle_after_stall)
    {
        d_max_lateness = max_lateness * d_period;
        d_idle_after_stall = idle_after_stall;
    }

    //! A payload ends a pause. The slots go on from now, but never sooner than they would
    //! have without the pause.
    void resume(double now) { d_due = std::max(d_due, now); }

    double next_slot(bool payload_waits) const
    {
        return d_due + (payload_waits ? 0 : source_hold * d_period);
    }

    //! When the slot that was last taken was due.
    double slot_start() const { return d_due - d_period; }

    void restart_at(double now, int idle_slots)
    {
        d_due = now;
        d_idle_owed = idle_slots;
    }

    //! Moves on by a slot, and returns whether that slot may carry a payload.
    bool take_slot(double now)
    {
        const bool stalled = now - d_due > d_max_lateness;
        const bool usable = !stalled && d_idle_owed == 0;
        d_idle_owed = stalled ? d_idle_after_stall : std::max(d_idle_owed - 1, 0);
        d_due += d_period;
        return usable;
    }

    bool owes_idle() const { return d_idle_owed > 0; }

    //! Moves on by an owed idle slot that lies behind the tail. No receiver's clock runs
    //! there, so it cannot be too late.
    void take_owed_slot()
    {
        --d_idle_owed;
        d_due += d_period;
    }

private:
    double d_period;
    double d_max_lateness = 0;
    int d_idle_after_stall = 0;
    double d_due = -never;
    int d_idle_owed = 0;
};

} // namespace gr::relaystream::codec
