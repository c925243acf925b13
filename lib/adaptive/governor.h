// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hop_meter.h"

namespace gr::relaystream::adaptive {

//! How much a sender may spend.
struct limits {
    double max_overhead = 1;     //!< resends and repairs for each piece
    double blind_overhead = 0.5; //!< repairs for each piece while no reports come
    double max_bit_rate = 0;     //!< of all its packets; 0 is no limit
    //! Of its first packet. It is drawn at random if there is none.
    std::optional<uint16_t> first_sequence;
};

//! So many packets in a deadline are allowed, however few pieces there are.
constexpr double least_allowance = 3;

//! Decides how many repairs a hop needs, from what its reports say.
class governor
{
public:
    explicit governor(const limits& setup);

    void note_packet(double now)
    {
        d_unanswered_since = std::min(d_unanswered_since, now);
    }
    void note_report(const report& heard, double round_trip, double now, double deadline);

    //! Whether reports have stopped, or never came.
    bool is_blind(double now, double deadline) const;
    //! Whether there is time to ask again for what is lost.
    bool resends_suffice(double now, double deadline) const;

    //! Repairs for each deadline, when it holds this many pieces.
    double repairs(int pieces, double now, double deadline);

    double round_trip() const { return d_round_trip; }
    //! The delay that a standing queue adds.
    double queue() const { return d_queue; }
    //! Whether the path has had no room for all that was wanted, lately.
    bool is_narrow() const { return d_room != never; }
    double loss() const { return d_loss; }

private:
    double wanted(int pieces) const;
    void watch_queue(double round_trip, double now, double deadline);

    const limits d_limits;
    bool d_answered = false;
    double d_unanswered_since = never;
    double d_round_trip = 0;
    double d_loss = 0;
    double d_worst = 0;
    int d_wanted_for = -1; // pieces
    double d_wanted = 0;

    recent_least d_empty_trip; // the round trip with no queue
    recent_least d_present_trip;
    double d_last_trip = 0;
    double d_jitter = 0; // the usual step from one round trip to the next
    double d_queue = 0;
    double d_room = never; // repairs for each piece that the path has room for
    double d_used = 0;     // and that were last asked for
    double d_last_report = 0;
    double d_last_cut = -never;
    double d_queue_at_cut = 0;
    double d_cautious_until = -never;
};

} // namespace gr::relaystream::adaptive
