// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::relaystream::codec {

//! Notices that frames come at another period than the receiver was given.
//!
//! It compares the latest few slots with all those before them. A wrong period shows in
//! both alike, while a stall, a backlog or a step in the path's delay shows in only one.
class period_check
{
public:
    //! Jitter may move an arrival by up to `allowance` periods.
    period_check(double period, double allowance, int stretch)
        : d_period(period),
          d_allowance(allowance),
          d_stretch(stretch)
    {
    }

    //! The stream starts, or goes on after a pause.
    void restart(int64_t slot, double time) { d_start = d_latest = { slot, time }; }

    //! Returns the period that it measured, the first time that this is wrong.
    std::optional<double> observe(int64_t slot, double time)
    {
        if (d_told || slot < d_latest.slot + d_stretch)
            return std::nullopt;
        const arrival middle = d_latest;
        d_latest = { slot, time };
        if (middle.slot == d_start.slot)
            return std::nullopt;
        const double whole = pace(d_start, d_latest);
        const double error = std::abs(whole - 1);
        d_told = error > 0.05 && error * (slot - d_start.slot) > d_allowance &&
                 whole > backlog_pace &&
                 std::abs(pace(middle, d_latest) - pace(d_start, middle)) <
                     0.2 * std::fmin(error, whole);
        return d_told ? std::optional(whole * d_period) : std::nullopt;
    }

private:
    struct arrival {
        int64_t slot = 0;
        double time = 0;
    };

    // Frames this close together were waiting in a queue.
    static constexpr double backlog_pace = 0.01;

    //! Periods a slot.
    double pace(arrival from, arrival to) const
    {
        return (to.time - from.time) / (to.slot - from.slot) / d_period;
    }

    double d_period;
    double d_allowance;
    int d_stretch;
    arrival d_start;
    arrival d_latest;
    bool d_told = false;
};

} // namespace gr::relaystream::codec
