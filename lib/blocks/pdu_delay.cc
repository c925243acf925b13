// SPDX-License-Identifier: GPL-3.0-or-later
#include "timed_block.h"
#include <gnuradio/relaystream/pdu_delay.h>
#include <deque>

namespace gr::relaystream {
namespace blocks {
namespace {

class pdu_delay_impl final : public pdu_delay, public timed_block
{
public:
    pdu_delay_impl(double delay, int queue_limit)
        : gr::block("pdu_delay", no_streams(), no_streams()),
          d_delay(checked(delay)),
          d_queue_limit(in_range("queue_limit", queue_limit, 1, 10000000))
    {
        accept_pdus(/*from_link=*/true);
        message_port_register_out(key().out);
    }

    ~pdu_delay_impl() override { stop_timer(); }

    void set_delay(double delay) override
    {
        std::lock_guard lock(d_mutex);
        d_delay = checked(delay);
        reschedule();
    }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        return { { "passed", d_passed },
                 { "queued", int64_t(d_queue.size()) },
                 { "dropped", d_dropped },
                 { "malformed", d_malformed } };
    }

private:
    struct waiting {
        double since;
        pmt::pmt_t pdu;
    };

    static double checked(double delay) { return in_range("delay", delay, 0, 3600); }

    void handle(const pmt::pmt_t& pdu, codec::bytes /*data*/) override
    {
        const double now = seconds_now();
        if (d_queue.size() < d_queue_limit) {
            d_queue.push_back({ now, pdu });
        } else {
            ++d_dropped;
            d_warn(warnings::overflow,
                   text("dropped a PDU: ", d_queue_limit,
                        " already wait; raise queue_limit, or send less"));
        }
        tick(now);
        reschedule();
    }

    bool finish() override
    {
        d_ending = !d_queue.empty();
        return !d_ending;
    }

    double next_tick() override
    {
        return d_queue.empty() ? codec::never : d_queue.front().since + d_delay;
    }

    void tick(double now) override
    {
        for (; now >= next_tick(); d_queue.pop_front(), ++d_passed)
            send(key().out, std::move(d_queue.front().pdu));
        if (d_queue.empty() && std::exchange(d_ending, false))
            end();
    }

    double d_delay;
    const size_t d_queue_limit;
    std::deque<waiting> d_queue;
    int64_t d_passed = 0;
    int64_t d_dropped = 0;
    bool d_ending = false; // the input has ended, and the queue has not
};

} // namespace
} // namespace blocks

pdu_delay::sptr pdu_delay::make(double delay, int queue_limit)
{
    return gnuradio::make_block_sptr<blocks::pdu_delay_impl>(delay, queue_limit);
}

} // namespace gr::relaystream
