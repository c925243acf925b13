// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Times are seconds on any steady clock, and always come in as arguments. Waits are in
// slot periods. docs/explanation/timing.md derives the promise on time from these
// numbers.

#include "base/require.h"
#include <limits>

namespace gr::relaystream::codec {

constexpr double never = std::numeric_limits<double>::infinity();

//! How long a slot waits at the source for a payload before it goes out idle.
constexpr double source_hold = 0.2;
//! How long a receiver waits for a frame that it can do without.
constexpr double short_wait = 0.25;
//! What a receiver allows for the error of its own clock.
constexpr double drift_margin = 0.25;

inline double checked_period(double slot_period)
{
    require(slot_period == 0 || (slot_period >= 1e-5 && slot_period <= 86400),
            "slot_period must be 0 (no clock) or from 1e-05 to 86400 seconds, not ",
            slot_period);
    return slot_period;
}

//! A receiver's clock, as its user sets it. A slot period of 0 means none.
struct timing {
    double slot_period = 0;
    double grace = 1; //!< periods by which one hop may make a frame early or late

    //! The source sends in every slot, at its exact time, and arrivals are timed exactly
    //! too. Then no frame is worth a long wait, and the grace does not count.
    bool exact = false;

    //! How long to wait for a frame that is needed, this many hops from the source. The
    //! clock may have been set by the earliest frame, and this one may be the latest.
    double long_wait(int hops) const
    {
        in_range("grace", grace, 0, 1000);
        return exact ? short_wait
                     : source_hold + hops * 2 * grace + (hops - 1) * short_wait +
                           drift_margin;
    }
};

} // namespace gr::relaystream::codec
