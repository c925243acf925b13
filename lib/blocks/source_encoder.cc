// SPDX-License-Identifier: GPL-3.0-or-later
#include "nodes/paced_source.h"
#include "timed_block.h"
#include <gnuradio/relaystream/nodes.h>

namespace gr::relaystream {
namespace blocks {
namespace {

class source_encoder_impl final : public source_encoder, public timed_block
{
public:
    source_encoder_impl(const plan& code,
                        int mtu,
                        const codec::paced_source::settings& setup)
        : gr::block("source_encoder", no_streams(), no_streams()),
          d_source(code,
                   mtu,
                   setup,
                   [this](codec::bytes wire) { send(key().out, make_pdu(wire)); }),
          d_overflow(text("dropped a payload: ",
                          setup.queue_limit,
                          " already wait for a slot (queue_limit); send less often or "
                          "shorten slot_period"))
    {
        accept_pdus();
        message_port_register_out(key().out);
        message_port_register_out(key().dropped);
    }

    ~source_encoder_impl() override { stop_timer(); }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        counter_map all = d_source.counters();
        all.insert({ { "malformed", d_malformed }, { "oversize", d_oversize } });
        return all;
    }

private:
    void handle(const pmt::pmt_t& pdu, codec::bytes payload) override
    {
        try {
            if (d_source.offer(payload, seconds_now()))
                return reschedule();
            d_warn(warnings::overflow, d_overflow);
        } catch (const std::invalid_argument& refusal) {
            ++d_oversize;
            d_warn(warnings::oversize, text("dropped: ", refusal.what()));
        }
        send(key().dropped, pdu);
    }

    bool finish() override
    {
        d_source.finish();
        d_ending = next_tick() != codec::never;
        return !d_ending;
    }

    double next_tick() override { return d_source.next_tick(); }

    void tick(double now) override
    {
        d_source.tick(now);
        if (d_ending && next_tick() == codec::never)
            end();
    }

    codec::paced_source d_source;
    const std::string d_overflow;
    int64_t d_oversize = 0;
    bool d_ending = false; // the input has ended, and the queue or the tail has not
};

} // namespace
} // namespace blocks

source_encoder::sptr source_encoder::make(
    const plan& code, int mtu, double slot_period, double flush_after, int queue_limit)
{
    return gnuradio::make_block_sptr<blocks::source_encoder_impl>(
        code, mtu,
        codec::paced_source::settings{ slot_period, flush_after, queue_limit });
}

} // namespace gr::relaystream
