// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/equations.h"
#include "hop_meter.h"
#include <gnuradio/relaystream/counters.h>

namespace gr::relaystream::adaptive {

//! The receiving end of one hop. It gathers pieces, solves repairs, and reports what it
//! still needs. A relay takes the pieces as they come, and a destination in order.
class receiver
{
public:
    virtual ~receiver() = default;

    //! Takes any bytes at all.
    void push(bytes wire, double now);

    virtual void tick(double now);
    virtual double next_tick() const;

    //! No more packets will come: gives up on all that is missing.
    void finish();

    //! The current stream's, in seconds.
    double deadline() const { return d_deadline_ms / 1e3; }

    virtual counter_map counters() const;

    //! Told why a packet was refused, and of a second source.
    std::function<void(const refusal&)> on_refusal;

protected:
    //! How a stream begins at this node.
    enum class opening { at_its_start, under_way, again };

    explicit receiver(frame_sink send_report);
    receiver(const receiver&) = delete;

    virtual void begin_stream(opening how) = 0;
    virtual void end_stream() {}
    //! Each piece, once, as soon as it is here.
    virtual void piece_came(int64_t /*number*/, const piece& /*found*/) {}
    //! A probe has named a piece that is not here.
    virtual void piece_named(int64_t /*number*/, const label& /*tag*/) {}
    //! The pieces in order, leaving out those that are given up.
    virtual void
    piece_settled(int64_t /*number*/, const piece& /*found*/, bool /*recovered*/)
    {
    }
    //! In that order too: a piece that a probe named is given up.
    virtual void piece_lost(int64_t /*number*/, const label& /*tag*/) {}

    uint32_t stream() const { return d_stream; }
    uint16_t deadline_ms() const { return d_deadline_ms; }
    double now() const { return d_now; }
    //! When a piece would have come with no loss and no queue, by this node's clock.
    double due(const label& tag) const { return source_time(tag) + d_offset; }

    //! The destination's. It is kept here while a stream is away.
    int64_t d_next_datagram = 0;

private:
    struct entry {
        double sent_by = never; // by the source's clock; a bound, if the piece is missing
        bool here = false;
        bool recovered = false;
    };
    struct retired_stream {
        uint32_t id;
        int64_t next;
        int64_t next_datagram;
    };

    double source_time(const label& tag) const;
    bool follows(const packet& head, const std::optional<piece>& found);
    void make_room(int64_t first, int64_t last, size_t size);

    void take_piece(int64_t number, const piece& found);
    void take_probe(int64_t number, const label& tag);
    void take_repair(int64_t newest, const packet& head);
    void note_here(int64_t number, const piece& found, bool recovered);
    void note_time(int64_t number, const label& tag);
    void gather_solved();

    double give_up_time() const;
    void settle_before(int64_t end);
    void settle_due(double now);
    void send_report();

    frame_sink d_send_report;
    hop_meter d_meter;
    double d_now = 0;
    double d_report_time = never;
    double d_last_report = -never;
    size_t d_longest_packet = 0;

    bool d_locked = false;
    uint32_t d_stream = 0;
    uint16_t d_deadline_ms = 1;
    std::vector<retired_stream> d_retired; // the latest last
    double d_followed_since = 0;
    bool d_told_of_rival = false;
    recent_least d_least_offset;
    double d_offset = 0; // the least that arrival has lately been after timestamp

    codec::ring<entry> d_entries;
    size_t d_cell_size = 0;
    std::unique_ptr<codec::equations> d_equations;
    std::vector<uint8_t> d_row;
    int64_t d_first = 0; // that this node answers for
    int64_t d_next = 0;  // the first piece that is not settled
    int64_t d_newest = -1;
    int64_t d_named = codec::no_slot; // by the latest probe
    label d_named_tag;

    struct {
        int64_t packets, duplicate, stale, malformed, solved, streams, reports,
            report_bytes;
    } d_count{};
};

//! Piece numbers are kept above this, so that those before a stream's first are positive.
constexpr int64_t first_lap = int64_t{ 1 } << 32;

} // namespace gr::relaystream::adaptive
