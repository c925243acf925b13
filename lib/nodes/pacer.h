// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "source.h"
#include "timing/timing.h"

namespace gr::relaystream::codec {

//! Decides when a source sends. With a slot period, it sends one frame a period from a
//! bounded queue. Without one, it sends at once and flushes after a silence.
class pacer
{
public:
    struct settings {
        double slot_period = 0;
        double flush_after = 0.1; //!< 0: only at finish()
        int queue_limit = 1024;
    };

    pacer(source node, const plan& code, const settings& setup, frame_sink send);

    //! False if the queue is full. Throws for a payload beyond the MTU.
    bool offer(bytes payload, double now);

    //! Sends all that is due.
    void tick(double now);
    double next_tick() const;

    //! No more payloads will come. Only a paced source still needs ticks after this.
    void finish();

    counter_map counters() const;

private:
    void send_slot(double now);
    bool silent() const { return d_queued == 0 && d_source.at_rest(); }

    source d_source;
    settings d_settings;
    double d_max_lateness;
    frame_sink d_send;
    std::vector<std::vector<uint8_t>> d_queue; // a ring whose entries keep their memory
    size_t d_front = 0;
    size_t d_queued = 0;
    double d_due = -never;
    int64_t d_dropped = 0;
};

} // namespace gr::relaystream::codec
