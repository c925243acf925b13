// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Times are seconds on any steady clock, and always come in as arguments. The fractions
// of a slot below add up to the deadline of T + 1 periods: see docs/timing.md.

#include "base/require.h"
#include <limits>

namespace gr::relaystream::codec {

constexpr double never = std::numeric_limits<double>::infinity();

//! How long a slot waits at the source for a message before it goes out idle.
constexpr double source_hold = 0.2;
//! How long a receiver waits for a frame that it can do without.
constexpr double short_wait = 0.25;
//! The relay's part of the grace. The destination has all of it.
constexpr double relay_share = 0.9;

inline double checked_period(double slot_period)
{
    require(slot_period == 0 || (slot_period >= 1e-5 && slot_period <= 86400),
            "slot_period must be 0 (no clock) or from 1e-05 to 86400 seconds, not ",
            slot_period);
    return slot_period;
}

//! A receiver's clock. A slot period of 0 means none.
struct timing {
    double slot_period = 0;
    double grace = 1; //!< slots by which a frame that is needed may be late
};

} // namespace gr::relaystream::codec
