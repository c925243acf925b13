// SPDX-License-Identifier: GPL-3.0-or-later
#include "pacer.h"

namespace gr::relaystream::codec {

pacer::pacer(source node, const plan& code, const settings& setup, frame_sink send)
    : d_source(std::move(node)),
      d_settings(setup),
      d_max_lateness(code.hops[0].b * checked_period(setup.slot_period)),
      d_send(std::move(send)),
      d_queue(in_range("queue_limit", setup.queue_limit, 1, 1000000))
{
    in_range("flush_after", setup.flush_after, 0, 86400);
}

bool pacer::offer(bytes payload, double now)
{
    if (d_settings.slot_period == 0) {
        d_send(d_source.push(payload));
        d_due = d_settings.flush_after > 0 ? now + d_settings.flush_after : never;
        return true;
    }
    d_source.check_size(payload.size);
    if (d_queued == d_queue.size()) {
        ++d_dropped;
        return false;
    }
    if (silent())
        d_due = std::max(d_due, now);
    if (d_queued == 0)
        d_front = 0;
    d_queue[(d_front + d_queued++) % d_queue.size()].assign(payload.data,
                                                            payload.data + payload.size);
    tick(now);
    return true;
}

double pacer::next_tick() const
{
    if (silent())
        return never;
    return d_due + (d_queued ? 0 : source_hold * d_settings.slot_period);
}

void pacer::tick(double now)
{
    while (now >= next_tick() && !silent()) {
        if (d_settings.slot_period == 0)
            d_source.flush(d_send);
        else
            send_slot(now);
    }
}

void pacer::send_slot(double now)
{
    if (d_source.at_rest())
        d_due = now; // the receivers' clocks have stopped too
    // After a stall the relay has given up on the missed slots, so they go out idle.
    const bool in_time = now - d_due <= d_max_lateness;
    d_due += d_settings.slot_period;
    if (d_queued == 0 || !in_time)
        return d_send(d_source.push(std::nullopt));
    const std::vector<uint8_t>& payload = d_queue[d_front];
    d_front = (d_front + 1) % d_queue.size();
    --d_queued;
    d_send(d_source.push(bytes{ payload.data(), payload.size() }));
}

void pacer::finish()
{
    if (d_settings.slot_period == 0)
        d_source.flush(d_send);
}

counter_map pacer::counters() const
{
    counter_map all = d_source.counters();
    all["dropped"] = d_dropped;
    all["queued"] = d_queued;
    return all;
}

} // namespace gr::relaystream::codec
