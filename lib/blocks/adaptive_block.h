// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "adaptive/nodes.h"
#include "timed_block.h"

namespace gr::relaystream::blocks {

//! What the three blocks of the adaptive code share: a node on the real clock, its ports
//! for reports, and its end.
template <typename Node>
class adaptive_block : public timed_block
{
protected:
    //! The arguments are the node's.
    template <typename... Arguments>
    explicit adaptive_block(Arguments&&... arguments)
        : timed_block(stall),
          d_node(std::forward<Arguments>(arguments)...)
    {
        d_node.on_refusal = [this](const codec::refusal& why) { warn_of(why); };
        accept_pdus(/*from_link=*/receives);
        message_port_register_out(key().out);
        if constexpr (receives)
            message_port_register_out(key().report_out);
        if constexpr (sends) {
            message_port_register_in(key().report_in);
            set_msg_handler(key().report_in,
                            [this](const pmt::pmt_t& message) { on_report(message); });
        }
    }

    //! Called for each PDU at "in" that is neither a marker nor a progress report.
    virtual void take(const pmt::pmt_t& pdu, codec::bytes data, double now) = 0;

    //! Call under d_mutex.
    counter_map node_counters() const
    {
        counter_map all = d_node.counters();
        all["malformed"] += d_malformed;
        return all;
    }

    Node d_node;

private:
    static constexpr bool receives = !std::is_same_v<Node, adaptive::source>;
    static constexpr bool sends = !std::is_same_v<Node, adaptive::destination>;
    // In seconds. A timer that is later than this has stood still.
    static constexpr double stall = 0.005;
    static constexpr double longest_wait_for_input = 0.05;

    static bool is_notice(const pmt::pmt_t& pdu, codec::bytes data)
    {
        return is_marker(pdu, data) || progress_in(pdu, data);
    }

    void handle(const pmt::pmt_t& pdu, codec::bytes data) final
    {
        if (is_notice(pdu, data))
            return;
        const double now = seconds_now();
        take(pdu, data, now);
        if (now >= d_limit_check) {
            d_limit_check = now + 1;
            warn_of_limit();
        }
        reschedule();
    }

    void on_report(const pmt::pmt_t& message)
    {
        std::lock_guard lock(d_mutex);
        shielded([&] {
            const pmt::pmt_t pdu = as_pdu(message);
            if (const auto wire = bytes_of(pdu); wire && !is_notice(pdu, *wire))
                reading(*wire, [&] { d_node.take_report(*wire, seconds_now()); });
        });
        reschedule();
        publish();
    }

    void warn_of_limit()
    {
        const int64_t count = sends ? d_node.counters()["over_limit"] : 0;
        if (count > std::exchange(d_over_limit, count))
            d_warn(warnings::overflow,
                   text("dropped ", count,
                        " pieces so far that max_bit_rate held back past their "
                        "deadline; send less, or raise it"));
    }

    // A sender stays until its last piece is answered or given up.
    bool finish() final
    {
        if constexpr (receives)
            d_node.finish();
        warn_of_limit();
        d_ending = sends && d_node.next_tick() != codec::never;
        reschedule();
        return !d_ending;
    }

    double next_tick() final
    {
        const double next = d_node.next_tick();
        return std::max(d_ending && next == codec::never ? 0 : next, d_not_before);
    }

    void tick(double now) final
    {
        // What waits at a port may be the very thing that the node is about to give up
        // on.
        d_due_since = std::min(d_due_since, now);
        if (now - d_due_since < longest_wait_for_input &&
            ((receives && nmsgs(key().in) > 0) ||
             (sends && nmsgs(key().report_in) > 0))) {
            d_not_before = now + 5e-4;
            return;
        }
        d_due_since = codec::never;
        d_node.tick(now);
        if (d_node.next_tick() == codec::never && std::exchange(d_ending, false))
            end();
    }

    double d_due_since = codec::never; // a tick has waited for the input since then
    double d_not_before = 0;
    double d_limit_check = 0;
    int64_t d_over_limit = 0;
    bool d_ending = false; // the input has ended, and the node has more to send
};

} // namespace gr::relaystream::blocks
