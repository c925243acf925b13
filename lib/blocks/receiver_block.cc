// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver_block.h"

namespace gr::relaystream::blocks {

void receiver_block::attach(const plan& code,
                            int hop_index,
                            int mtu,
                            int hop,
                            const std::string& record,
                            codec::replanner::maker make)
{
    d_hop = in_range("hop", hop, 1, 1000);
    d_node.emplace(code, hop_index, mtu, [this, record, make](const plan& next) {
        auto node = make(next);
        node->log().on_link = [this](const codec::link_report& slots) { report(slots); };
        node->on_refusal = [this](const codec::refusal& why) { warn_of(why); };
        const auto begin_run = [&] {
            d_trace.emplace(record, next, d_slot_period, d_hop);
        };
        if (!record.empty())
            d_node ? shielded(begin_run) : begin_run();
        return node;
    });
    accept_pdus(/*from_link=*/true);
    message_port_register_out(key().out);
    message_port_register_out(key().link);
}

void receiver_block::change_plan(const plan& code)
{
    std::lock_guard lock(d_mutex);
    d_node->set_plan(code);
    reschedule();
}

void receiver_block::handle(const pmt::pmt_t& pdu, codec::bytes wire)
{
    const auto progress = progress_in(pdu, wire);
    if (const auto time = progress ? progress : time_in(pdu, key().sample_time)) {
        d_sample_time = time;
        node().share_channel();
        d_node->tick(*time);
        if (progress || hears_itself(*time))
            return;
    }
    if (is_marker(pdu, wire))
        d_node->push_erasure();
    else
        reading(wire, [&] {
            d_node->push(wire, d_sample_time ? *d_sample_time : seconds_now());
        });
    reschedule();
}

bool receiver_block::finish()
{
    d_node->finish();
    return true;
}

bool receiver_block::start()
{
    {
        // Connections change only between a stop and a start.
        std::lock_guard lock(d_mutex);
        d_link_connected = !pmt::is_null(message_subscribers(key().link));
    }
    return timed_block::start();
}

bool receiver_block::stop()
{
    stop_timer();
    {
        std::lock_guard lock(d_mutex);
        shielded([this] { node().log().flush(); });
        publish();
    }
    return timed_block::stop();
}

void receiver_block::report(const codec::link_report& slots)
{
    if (d_trace) // a full disk must not disturb the decoding
        shielded([&] { d_trace->write(slots); });
    if (!d_link_connected)
        return;
    send(key().link, make_pdu({}, { { key().hop, pmt::from_long(d_hop) },
                                    { key().slot, from_count(slots.slot) },
                                    { key().count, from_count(slots.count) },
                                    { key().erased, pmt::from_bool(slots.erased) },
                                    { key().stream, pmt::from_long(slots.stream) } }));
}

counter_map receiver_block::node_counters()
{
    std::lock_guard lock(d_mutex);
    counter_map all = d_node->counters();
    all["malformed"] += d_malformed;
    return all;
}

} // namespace gr::relaystream::blocks
