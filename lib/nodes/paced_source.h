// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "source.h"
#include "timing/pacer.h"
#include "wire/packing.h"
#include <memory>

namespace gr::relaystream::codec {

//! A source that decides for itself when to send. With a slot period, it sends one frame
//! a period from a bounded queue. Without one, it sends each payload at once, and flushes
//! after a silence.
class paced_source
{
public:
    struct settings {
        double slot_period = 0;
        double flush_after = 0.1; //!< 0: only at finish()
        int queue_limit = 1024;
        int slot_bytes = 0;  //!< 0: one payload in each slot, with no packing
        double max_wait = 0; //!< seconds that a payload may wait to start; 0: any
        //! It waits for restart_at(), and then sends in every slot until finish(), so
        //! that a relay on the same frequency can keep its place.
        bool continuous = false;
    };

    //! Whatever the caller wants back if a payload expires.
    using receipt = std::shared_ptr<void>;

    paced_source(const plan& code, int mtu, const settings& setup, frame_sink send);

    //! False if the queue is full. Throws for a payload that is too large. Metadata
    //! travels only with packing.
    bool offer(datagram payload, double now, receipt kept = {});

    //! It ends its stream with the usual tail, and starts another on this plan. Throws
    //! std::invalid_argument for a plan that cannot run, and then nothing changes.
    void set_plan(const plan& code);

    //! Of a continuous source: the next slot is due now. The first T from there are idle.
    void restart_at(double now);
    //! While a frame is being sent: when its slot was due.
    double slot_start() const { return d_pacer.slot_start(); }

    //! Sends all that is due.
    void tick(double now);
    double next_tick() const;

    //! No more payloads will come. With a slot period, it still needs ticks after this.
    void finish();

    counter_map counters() const;

    //! Given each payload that is dropped for having waited too long.
    std::function<void(bytes, const receipt&)> on_expired;
    //! Told once that payloads wait for more than T slots.
    std::function<void(const std::string&)> on_warning;
    //! What that warning tells the user to change.
    std::string advice;

private:
    struct waiting {
        std::vector<uint8_t> bytes; // the metadata, then the data
        size_t metadata_size = 0;
        double since = 0;
        receipt kept;

        datagram view() const
        {
            return { { bytes.data() + metadata_size, bytes.size() - metadata_size },
                     { bytes.data(), metadata_size } };
        }
    };

    bool paced() const { return d_settings.slot_period > 0; }
    //! The idle slots that a stall calls for lengthen the tail, so that they do not hold
    //! up the payload that ends the pause.
    bool in_longer_tail() const
    {
        return d_source.at_rest() && !d_settings.continuous && d_pacer.owes_idle();
    }
    bool silent() const
    {
        return d_queued == 0 && d_source.at_rest() && !in_longer_tail() &&
               (d_finished || !d_settings.continuous);
    }
    double head_wait(double now) const
    {
        return now - std::max(d_queue[d_front].since, d_ready);
    }
    //! Whether a payload may go into the next slot.
    bool has_payload() const
    {
        return d_queued > 0 && (!d_successor || (d_packer && d_packer->in_datagram()));
    }
    void change_plan_at_rest();
    void pop();
    void drop_expired(double now);
    void send_slot(double now);
    void send_from_queue(double now);
    void note_wait(double seconds);

    const int d_mtu;
    plan d_plan;
    source d_source;
    std::optional<std::pair<plan, source>> d_successor;
    counter_map d_earlier; // of the streams before
    settings d_settings;
    pacer d_pacer;
    std::optional<packer> d_packer;
    frame_sink d_send;
    std::vector<waiting> d_queue; // a ring whose entries keep their memory
    size_t d_front = 0;
    size_t d_queued = 0;
    double d_ready = -never; // when a continuous source has sent its first idle slots
    bool d_finished = false;
    double d_flush_time = never;
    int64_t d_payloads = 0;
    int64_t d_overflowed = 0;
    int64_t d_expired = 0;
    int64_t d_wait = 0; // in slots, until the latest payload's first slot
    int64_t d_worst_wait = 0;
};

} // namespace gr::relaystream::codec
