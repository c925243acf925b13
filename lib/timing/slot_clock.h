// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::relaystream::codec {

//! Learns from arrival times when each slot's frame is due. It averages jitter, follows
//! drift, and steps to a new phase only when several frames agree on it.
class slot_clock
{
public:
    explicit slot_clock(double period) : d_period(period) {}

    double expected(int64_t slot) const { return d_time + (slot - d_slot) * d_period; }

    //! Forgets the phase, and takes it from this arrival.
    void restart(int64_t slot, double time)
    {
        d_slot = slot;
        d_time = time;
        d_samples = 1;
        d_outliers = 0;
    }

    void observe(int64_t slot, double time)
    {
        const double error = time - expected(slot);
        if (std::abs(error) <= tolerance * d_period) {
            d_samples = std::min(d_samples + 1, memory);
            d_time = expected(slot) + error / d_samples;
            d_slot = slot;
            d_outliers = 0;
            return;
        }
        // Frames that were held up and come in a clump are each a slot less late than
        // the last, so they do not agree.
        const bool agrees =
            d_outliers > 0 && std::abs(error - d_last_error) <= tolerance * d_period;
        d_last_error = error;
        if (agrees || ++d_outliers > max_outliers)
            restart(slot, time);
    }

private:
    static constexpr double tolerance = 0.75; // slots: above jitter, below one slot
    static constexpr int memory = 32;
    static constexpr int max_outliers = 4;

    double d_period;
    int64_t d_slot = 0;
    double d_time = 0;
    int d_samples = 0;
    int d_outliers = 0;
    double d_last_error = 0;
};

} // namespace gr::relaystream::codec
