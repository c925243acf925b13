// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "source.h"
#include "timing/pacer.h"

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
    };

    paced_source(const plan& code, int mtu, const settings& setup, frame_sink send);

    //! False if the queue is full. Throws for a payload beyond the MTU.
    bool offer(bytes payload, double now);

    //! Sends all that is due.
    void tick(double now);
    double next_tick() const;

    //! No more payloads will come. With a slot period, it still needs ticks after this.
    void finish();

    counter_map counters() const;

private:
    bool paced() const { return d_settings.slot_period > 0; }
    bool silent() const { return d_queued == 0 && d_source.at_rest(); }
    void send_slot(double now);

    source d_source;
    settings d_settings;
    pacer d_pacer;
    frame_sink d_send;
    std::vector<std::vector<uint8_t>> d_queue; // a ring whose entries keep their memory
    size_t d_front = 0;
    size_t d_queued = 0;
    double d_flush_time = never;
    int64_t d_dropped = 0;
};

} // namespace gr::relaystream::codec
