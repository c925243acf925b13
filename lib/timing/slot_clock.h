// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace gr::relaystream::codec {

//! Learns from arrival times when each slot's frame is due. It averages jitter, follows
//! drift, and steps to a new phase when several frames agree on it. Its phase is always
//! an average of recent arrivals, so it is never earlier than the earliest of them. It
//! runs only as far as the source is known not to pause.
class slot_clock
{
public:
    explicit slot_clock(double period) : d_period(period) {}

    //! The time that lies `wait` periods after the slot's frame is due.
    double due(int64_t slot, double wait = 0) const
    {
        return d_time + (slot - d_slot + wait) * d_period;
    }

    //! The last slot that is due at this time.
    int64_t slot_at(double time) const
    {
        const double slots = std::floor((time - d_time) / d_period);
        return d_slot + (std::abs(slots) < 1e9 ? int64_t(slots) : 0);
    }

    //! Whether a frame has borne out the period, and the phase rests on more than one.
    //! Until then, a frame that seems overdue may come from a source with a longer
    //! period, or follow a stray.
    bool confirmed() const { return d_confirmed && d_witnesses > 1; }

    //! The source may pause after this slot, for any time at all.
    void run_until(int64_t slot) { d_limit = slot; }
    bool may_have_paused(int64_t slot) const { return slot > d_limit; }
    bool has_phase_of(int64_t slot) const { return slot >= d_start; }
    bool foresees(int64_t slot) const { return confirmed() && !may_have_paused(slot); }

    //! For a new stream.
    void reset()
    {
        d_limit = no_slot;
        d_confirmed = false;
    }

    //! The stream goes on with this arrival, after what may have been a pause.
    void resume(int64_t slot, double time, bool can_confirm)
    {
        restart(d_start = slot, time);
        d_witnesses = can_confirm;
    }

    void observe(int64_t slot, double time, bool can_confirm)
    {
        const double error = time - due(slot);
        if (can_confirm && slot != d_slot && error <= tolerance * d_period) {
            d_confirmed = true;
            ++d_witnesses;
        }
        if (std::abs(error) <= tolerance * d_period) {
            d_samples = std::min(d_samples + 1, memory);
            d_time = due(slot) + error / d_samples;
            d_slot = slot;
            d_outliers = 0;
            return;
        }
        // Frames that were held up and come in a clump are each a slot less late than
        // the last. They neither agree nor count.
        const double change = error - std::exchange(d_last_error, error);
        const bool agrees = d_outliers > 0 && std::abs(change) <= tolerance * d_period;
        const bool in_clump =
            d_outliers > 0 && error > 0 && time - d_last_outlier < clump * d_period;
        d_last_outlier = time;
        if (agrees || (!in_clump && ++d_outliers > max_outliers))
            restart(slot, time);
    }

private:
    void restart(int64_t slot, double time)
    {
        d_slot = slot;
        d_time = time;
        d_samples = 1;
        d_outliers = 0;
    }

    static constexpr double tolerance = 0.75; // periods: above usual jitter, below a slot
    static constexpr double clump = 0.1;      // periods between frames that came together
    static constexpr int memory = 32;         // arrivals in the average
    static constexpr int max_outliers = 4;

    double d_period;
    int64_t d_start = 0;       // the phase holds from this slot
    int64_t d_limit = no_slot; // to this one
    int64_t d_slot = 0;
    double d_time = 0;
    int d_samples = 0;
    int d_outliers = 0;
    double d_last_error = 0;
    double d_last_outlier = 0;
    bool d_confirmed = false;
    int64_t d_witnesses = 0; // frames that bore out the phase, since the last pause
};

} // namespace gr::relaystream::codec
