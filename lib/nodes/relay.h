// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver.h"

namespace gr::relaystream::codec {

//! What both kinds of relay share: the header of a frame that they make, and counters.
class relay : public receiver
{
public:
    counter_map counters() const override
    {
        counter_map all = receiver::counters();
        all["sent"] = d_sent;
        return all;
    }

    //! With a clock, while a frame is being sent: when the source's frame of that slot
    //! was due.
    double slot_start() const { return d_slots.due(d_sending); }

protected:
    relay(const plan& code, int mtu, const timing& clock, frame_sink send)
        : receiver(code, 0, mtu, clock),
          d_T(code.T),
          d_send(std::move(send))
    {
    }

    void send(int64_t slot, bytes wire)
    {
        d_sending = slot;
        ++d_sent;
        d_send(wire);
    }

    void begin_stream(stream_lock::bookmark /*first*/) override
    {
        d_last_message = no_slot;
        d_datagrams = 0;
    }

    //! Call for each slot that closes. The relay may know of later messages by then, but
    //! a header tells only of its own slot and those before.
    [[gnu::always_inline]] void pass_slot(int64_t slot)
    {
        const activity& told = d_slots.told();
        if (told.last_message() <= slot) {
            d_last_message = told.last_message();
            d_datagrams = told.datagrams().value_or(0);
        } else if (const int64_t quiet = told.idle_up_to(slot); quiet > 0) {
            d_last_message = slot - quiet;
        } else if (d_slots.log().has_own_frame(slot) || told.is_idle(slot + 1)) {
            d_last_message = slot;
        }
    }

    header header_for(int64_t slot) const
    {
        const activity& told = d_slots.told();
        header head;
        head.stream = d_slots.stream();
        head.slot = slot;
        head.quiet = std::min<int64_t>(slot - d_last_message, max_quiet);
        head.guessed = head.quiet > 0 && told.idle_up_to(slot) < head.quiet;
        if (head.quiet < max_quiet && d_last_message > 0)
            head.lull = std::min<int64_t>(told.idle_up_to(d_last_message - 1), max_quiet);
        head.lag = std::clamp<int64_t>(d_slots.source_slot() - slot, 0, slot_modulus);
        head.gap = gap_note_for(slot);
        if (told.datagrams())
            head.datagrams = d_datagrams;
        return head;
    }

    //! T frames tell of each gap, so that the word gets through a lossy hop.
    std::optional<gap_note> gap_note_for(int64_t slot) const
    {
        if (const auto& gap = d_slots.coming_gap(); gap && slot >= gap->begin - d_T)
            return gap_note{ int(gap->begin - 1 - slot), int32_t(gap->end - slot) };
        if (const int64_t first = d_slots.first(); first > 0 && slot < first + d_T)
            return gap_note{ gap_note::just_joined, int32_t(first - slot) };
        return std::nullopt;
    }

private:
    const int d_T;
    frame_sink d_send;
    int64_t d_last_message = no_slot; // that is known of, up to the slot that closed last
    uint32_t d_datagrams = 0;         // at least so many had ended by then
    int64_t d_sending = 0;
    int64_t d_sent = 0;
};

//! The relay that the plan calls for.
std::unique_ptr<relay>
make_relay(const plan& code, int mtu, const timing& clock, frame_sink send);

} // namespace gr::relaystream::codec
