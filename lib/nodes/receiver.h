// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "timing/sequencer.h"

namespace gr::relaystream::codec {

//! What the relay and the destination share: bytes from a hop are parsed, and go to a
//! sequencer, which calls the node back.
class receiver : protected slot_handler
{
public:
    virtual ~receiver() = default;

    //! Takes any bytes at all, and returns false if it refuses them. `now` matters only
    //! with a clock.
    bool push(bytes wire, double now = 0)
    {
        if (const frame* parsed = d_format.parse(wire)) {
            d_overheard_in_a_row = 0;
            d_slots.push(*parsed, now);
        } else if (!overhears(d_format.last_refusal())) {
            refuse(d_format.last_refusal());
            return false;
        }
        return true;
    }

    //! From now on it expects to hear the other hop too, as on one frequency.
    void share_channel() { d_shares_channel = true; }

    //! These are the sequencer's.
    void push_erasure() { d_slots.push_marker(); }
    void tick(double now) { d_slots.tick(now); }
    double next_tick() { return d_slots.next_tick(); }
    void finish() { d_slots.finish(); }
    void expect(uint32_t stream) { d_slots.expect(stream); }
    slot_log& log() { return d_slots.log(); }
    const sequencer& slots() const { return d_slots; }

    virtual counter_map counters() const
    {
        counter_map all = d_slots.counters();
        all.insert({ { "malformed", d_malformed },
                     { "mismatched", d_mismatched },
                     { "overheard", d_overheard } });
        return all;
    }

    //! Told why a frame or a message was refused, and of faults in the set-up.
    std::function<void(const refusal&)> on_refusal;

protected:
    receiver(const plan& code, int hop_index, int mtu, const timing& clock)
        : d_format(code, hop_index, mtu),
          d_slots(settings_for(code, hop_index, clock), *this)
    {
        d_slots.on_warning = [this](const std::string& reason) {
            if (on_refusal)
                on_refusal({ fault::mismatched, reason });
        };
    }
    receiver(const receiver&) = delete;

    void refuse(const refusal& why)
    {
        ++(why.kind == fault::malformed ? d_malformed : d_mismatched);
        if (on_refusal)
            on_refusal(why);
    }

    frame_format d_format;
    sequencer d_slots;

private:
    // A node that hears nothing but the other hop is wrongly set up, and says so.
    bool overhears(const refusal& why)
    {
        constexpr int most_in_a_row = 500;
        const bool expected = d_shares_channel && why.kind == fault::other_hop &&
                              ++d_overheard_in_a_row <= most_in_a_row;
        d_overheard += expected;
        return expected;
    }

    sequencer::settings
    settings_for(const plan& code, int hop_index, const timing& clock) const
    {
        sequencer::settings setup;
        setup.T = code.T;
        setup.tail = code.tail();
        setup.clock = clock;
        setup.n = d_format.n();
        setup.max_frame_size = d_format.headroom() + d_format.max_body_size();
        if (code.end_to_end) {
            setup.longest_burst = code.T;
            setup.hops = 2; // there may be any number, and the grace allows for two
            setup.relays = 3;
            setup.learns_jitter = hop_index == 0;
        } else {
            setup.longest_burst = code.hops[hop_index].b;
            setup.span = code.hops[hop_index].span();
            setup.hops = hop_index + 1;
            setup.relays = hop_index;
        }
        return setup;
    }

    int64_t d_malformed = 0;
    int64_t d_mismatched = 0;
    bool d_shares_channel = false;
    int64_t d_overheard = 0;
    int64_t d_overheard_in_a_row = 0;
};

} // namespace gr::relaystream::codec
