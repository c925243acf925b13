// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/codes.h"
#include "receiver.h"
#include "wire/message.h"
#include "wire/packing.h"

namespace gr::relaystream::codec {

//! A run of more losses than this is one report.
constexpr int64_t longest_listed_gap = 1 << 14;

//! The fate of one slot's message or, in a packed stream, of one datagram.
struct delivery {
    uint32_t stream;
    int64_t slot;                 //!< for a datagram, the slot in which it ended
    std::optional<bytes> payload; //!< none if the message is lost
    //! Slots from its sending to its delivery. For a loss, to its deadline at the most.
    int delay;
    bool recovered; //!< a frame that carried it was erased, on either hop
    int64_t count;  //!< 1, or the length of a run of losses
    std::optional<int64_t> number = {}; //!< of a datagram, from 0
    bytes metadata = {};
};

//! The destination node. It reports every message once, in order, as soon as it can.
class destination final : public receiver, private unpacker::sink
{
public:
    using delivery_sink = std::function<void(const delivery&)>;

    destination(const plan& code, int mtu, const timing& clock, delivery_sink deliver);

    counter_map counters() const override;

private:
    void begin_stream(stream_lock::bookmark first) override;
    void end_stream() override;
    int64_t first_unsettled() const override { return d_accounted; }
    void take_frame(int64_t slot, const frame& parsed) override;
    bool would_lose(int64_t slot) override { return d_next + d_T <= slot; }
    void close_slot(int64_t slot) override;
    void skip_slots(slot_range slots) override { close_slot(slots.end - 1); }

    void decode_ready();
    bool supply_idle_slots();
    void decode(int64_t slot);
    void report_losses(int64_t end);
    void deliver_datagram(int64_t number, datagram whole) override;
    void lose_datagrams(int64_t first, int64_t count) override;
    void deliver(const delivery& one);
    void lose(delivery first, int64_t count);

    const int d_T;
    const int d_k;
    const int d_mtu;
    const uint32_t d_fingerprint;
    const std::unique_ptr<decoder> d_decoder;
    message_reader d_reader;
    delivery_sink d_deliver;
    symbol_list d_symbols;
    buffer d_idle_message;

    int64_t d_next = 0;      // the first message that is neither decoded nor given up
    int64_t d_accounted = 0; // the first that is neither delivered, idle nor reported

    unpacker d_unpacker{ *this };
    delivery d_slot{};             // the slot that is being unpacked
    bool d_part_recovered = false; // an earlier part of the datagram under way was
    int64_t d_lost_slot = 0;       // the latest
    int64_t d_slots_missed = 0;    // since the last one was unpacked
    //! For streams that have ended, the next datagram, in case they come back.
    std::array<std::pair<uint32_t, std::optional<int64_t>>, 8> d_bookmarks{};

    int64_t d_delivered = 0;
    int64_t d_recovered = 0;
    int64_t d_lost = 0;
    int d_worst_delay = 0;
};

} // namespace gr::relaystream::codec
