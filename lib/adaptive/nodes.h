// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The three nodes of the adaptive code. Times are seconds on any steady clock.

#include "receiver.h"
#include "sender.h"
#include "wire/packing.h"

namespace gr::relaystream::adaptive {

using codec::datagram;

//! Cuts datagrams into pieces, and sends those.
class source
{
public:
    struct settings {
        double deadline = 0.1;        //!< the most time that repair may add
        int mtu = default_packet_mtu; //!< the largest packet, on any hop
        limits spending;
        std::optional<uint32_t> stream; //!< drawn at random if there is none
        // A stream that starts later than 0 looks like one that is under way.
        int64_t first_number = 0;
        double first_time = 0;
    };

    source(const settings& setup, frame_sink send);

    //! Throws std::invalid_argument for a datagram that is too large.
    void offer(datagram payload, double now);

    void take_report(bytes wire, double now) { d_sender.take_report(wire, now); }
    void tick(double now) { d_sender.tick(now); }
    //! It is `never` once all has been sent, and answered or given up.
    double next_tick() const { return d_sender.next_tick(); }

    uint32_t stream() const { return d_stream; }
    counter_map counters() const;
    std::function<void(const refusal&)> on_refusal;

private:
    const uint16_t d_deadline_ms;
    const size_t d_piece_size; // of its data, at most
    const uint32_t d_stream;
    const double d_first_time;
    sender d_sender;
    std::optional<double> d_start;
    int64_t d_number;
    uint32_t d_extra = 0;
    int64_t d_datagrams = 0;
    std::vector<uint8_t> d_record; // a datagram with its metadata
    codec::buffer d_piece;
};

//! Sends each piece on as soon as it has it.
class relay final : public receiver
{
public:
    relay(const limits& spending, frame_sink send, frame_sink send_report);

    void take_report(bytes wire, double now) { d_sender.take_report(wire, now); }
    void tick(double now) override;
    double next_tick() const override;
    counter_map counters() const override;

private:
    void begin_stream(opening how) override;
    void piece_came(int64_t number, const piece& found) override;
    void piece_named(int64_t number, const label& tag) override;

    sender d_sender;
};

//! The fate of one datagram, or of a run of lost ones.
struct delivery {
    uint32_t stream = 0;
    int64_t number = 0;           //!< from 0
    int64_t count = 1;            //!< more than 1 only for a very long run of losses
    std::optional<bytes> payload; //!< none if it is lost
    bytes metadata;
    double delay = 0;       //!< seconds beyond the path's least
    bool recovered = false; //!< a piece of it came after a later one, or out of repairs
};

//! Puts datagrams together, and delivers each or reports it lost, once and in order.
class destination final : public receiver
{
public:
    using delivery_sink = std::function<void(const delivery&)>;

    destination(delivery_sink deliver, frame_sink send_report);

    counter_map counters() const override;

private:
    void begin_stream(opening how) override;
    void end_stream() override;
    void piece_settled(int64_t number, const piece& found, bool recovered) override;
    void piece_lost(int64_t number, const label& tag) override;

    int64_t datagram_of(int64_t number, const label& tag);
    void lose_before(int64_t end);
    void deliver(bytes record, const label& tag);

    delivery_sink d_deliver;
    bool d_counting = false;       // whether the number of the next datagram is known
    std::vector<uint8_t> d_record; // the pieces of that datagram so far
    int64_t d_awaited = codec::no_slot; // the piece that would go on with them
    bool d_recovered = false;

    struct {
        int64_t delivered, recovered, lost;
        double worst_delay;
    } d_count{};
};

} // namespace gr::relaystream::adaptive
