// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/cell_store.h"
#include "governor.h"
#include <gnuradio/relaystream/counters.h>
#include <deque>

namespace gr::relaystream::adaptive {

//! The sending end of one hop. It sends each piece at once, and keeps it until its
//! deadline to resend it, or to mix it into repairs. Pieces may come in any order, or
//! never.
class sender
{
public:
    sender(const limits& setup, frame_sink send);

    //! Forgets the pieces that it has. What it knows of the hop stays.
    void begin_stream(uint32_t stream, uint16_t deadline_ms);

    //! Call it once for each piece. It is of no use to anybody after `expiry`.
    void add(int64_t number, bytes whole, double expiry, double now);
    //! There is such a piece, though this node does not have it.
    void announce(int64_t number, const label& tag, double expiry, double now);

    //! Takes any bytes at all.
    void take_report(bytes wire, double now);

    void tick(double now);
    double next_tick() const;

    void add_counters(counter_map& all) const;
    std::function<void(const refusal&)> on_refusal;

private:
    // The first repair after a silence goes this share of its spacing early.
    static constexpr double first_repair = 0.25;

    struct entry {
        int64_t slot = codec::no_slot; // its number, if the piece is here
        double expiry = 0;
        int64_t sequence = -1; // of its latest copy
    };
    struct planned {
        double time;
        int64_t number;
    };

    bool has(int64_t number) const
    {
        return number >= d_oldest && d_entries[number].slot == number;
    }
    void extend_to(int64_t number, const label& tag, double expiry);
    void make_room(int64_t number, size_t size);
    void grow(size_t span, size_t size);
    void pass_time(double now);
    void catch_up(double now);
    double ready_time() const;
    double extra_time() const;

    void
    resend_lost(int64_t first, int64_t last, int64_t heard, double horizon, double now);
    void send_copy(int64_t number, double now, bool may_double = true);
    void send_repair(double now);
    void send_probe(double now);
    void plan_probe(double now);
    void send(packet& head, size_t body_size, double now);

    const limits d_limits;
    frame_sink d_send;
    governor d_governor;
    uint32_t d_stream = 0;
    uint16_t d_deadline_ms = 1;
    double d_deadline = 1e-3;

    codec::ring<entry> d_entries;
    size_t d_cell_size = 0;
    codec::cell_store d_cells;
    int64_t d_oldest = 0; // that is within its deadline
    int64_t d_newest = -1;
    label d_newest_tag;
    int d_live = 0;                // pieces between those two that are here
    std::deque<int64_t> d_unsent;  // they wait for the limit on the bit rate
    std::deque<planned> d_resends; // soonest first

    const int64_t d_first_sequence;
    int64_t d_sequence;               // of the next packet
    codec::ring<double> d_send_times; // by sequence number
    codec::buffer d_packet;
    codec::buffer d_tables;

    double d_now = -never;
    double d_allowance = least_allowance; // packets that may be sent beside the pieces
    double d_busy_until = -never;         // at the limit on the bit rate
    double d_repair_rate = 0;             // a second
    double d_repairs_owed = first_repair;
    unsigned d_lane = 0;
    double d_probe_time = never;
    int d_probes = 0;         // that were sent after the last piece's deadline
    int64_t d_last_copy = -1; // the sequence number of the last piece or resend
    size_t d_unprobed_bytes = 0;

    struct {
        int64_t pieces, resends, repairs, probes, piece_bytes, bytes, reports, over_limit,
            refused;
    } d_count{};
};

} // namespace gr::relaystream::adaptive
