// SPDX-License-Identifier: GPL-3.0-or-later
#include "paced_source.h"

namespace gr::relaystream::codec {

paced_source::paced_source(const plan& code,
                           int mtu,
                           const settings& setup,
                           frame_sink send)
    : d_source(code, mtu),
      d_settings(setup),
      // One more idle slot than both hops can erase in a row.
      d_pacer(setup.slot_period,
              code.end_to_end ? code.T / 2 : code.hops[0].b,
              code.tail() - code.T + 1),
      d_send(std::move(send)),
      d_queue(in_range("queue_limit", setup.queue_limit, 1, 1000000))
{
    in_range("flush_after", setup.flush_after, 0, 86400);
}

bool paced_source::offer(bytes payload, double now)
{
    if (!paced()) {
        d_send(d_source.push(payload));
        d_flush_time = d_settings.flush_after > 0 ? now + d_settings.flush_after : never;
        return true;
    }
    d_source.check_size(payload.size);
    if (d_queued == d_queue.size()) {
        ++d_dropped;
        return false;
    }
    if (silent())
        d_pacer.resume(now);
    if (d_queued == 0)
        d_front = 0;
    d_queue[(d_front + d_queued++) % d_queue.size()].assign(payload.data,
                                                            payload.data + payload.size);
    tick(now);
    return true;
}

double paced_source::next_tick() const
{
    if (silent())
        return never;
    return paced() ? d_pacer.next_slot(d_queued > 0) : d_flush_time;
}

void paced_source::tick(double now)
{
    while (now >= next_tick() && !silent()) {
        if (paced())
            send_slot(now);
        else
            d_source.flush(d_send);
    }
}

void paced_source::send_slot(double now)
{
    if (d_source.at_rest()) // the receivers' clocks have stopped too
        d_pacer.resume(now);
    if (!d_pacer.take_slot(now) || d_queued == 0)
        return d_send(d_source.push(std::nullopt));
    const std::vector<uint8_t>& payload = d_queue[d_front];
    d_front = (d_front + 1) % d_queue.size();
    --d_queued;
    d_send(d_source.push(bytes{ payload.data(), payload.size() }));
}

void paced_source::finish()
{
    if (!paced())
        d_source.flush(d_send);
}

counter_map paced_source::counters() const
{
    counter_map all = d_source.counters();
    all["dropped"] = d_dropped;
    all["queued"] = d_queued;
    return all;
}

} // namespace gr::relaystream::codec
