// SPDX-License-Identifier: GPL-3.0-or-later
#include "nodes/paced_source.h"
#include "pdu_metadata.h"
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
                        const codec::paced_source::settings& setup,
                        const std::vector<std::string>& metadata,
                        double tx_offset,
                        const std::string& advice)
        : gr::block("source_encoder", no_streams(), no_streams()),
          d_setup(setup),
          d_tx_offset(in_range("tx_offset", tx_offset, 0, 3600)),
          d_writer(metadata),
          d_source(code, mtu, setup, [this](codec::bytes wire) { send_frame(wire); })
    {
        if (!advice.empty())
            d_source.advice = advice;
        d_source.on_warning = [this](const std::string& why) {
            d_warn(warnings::mismatched, why);
        };
        d_source.on_expired = [this](codec::bytes late, const auto& its_metadata) {
            d_warn(warnings::overflow,
                   "dropped a payload that had waited for longer than max_wait");
            send(key().dropped,
                 make_pdu(late, {},
                          std::static_pointer_cast<pmt::pmt_base>(its_metadata)));
        };
        require(tx_offset == 0 || setup.slot_period > 0, "tx_offset needs a slot_period");
        accept_pdus();
        message_port_register_in(key().clock);
        set_msg_handler(key().clock,
                        [this](const pmt::pmt_t& message) { on_clock(message); });
        message_port_register_out(key().out);
        message_port_register_out(key().dropped);
    }

    ~source_encoder_impl() override { stop_timer(); }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        counter_map all = d_source.counters();
        all.insert({ { "malformed", d_malformed },
                     { "oversize", d_oversize },
                     { "metadata_dropped", d_writer.dropped() } });
        all["dropped"] += d_outrun;
        return all;
    }

    void set_plan(const plan& code) override
    {
        std::lock_guard lock(d_mutex);
        d_source.set_plan(code);
        publish();
    }

private:
    void handle(const pmt::pmt_t& pdu, codec::bytes payload) override
    {
        try {
            if (is_outrun())
                ++d_outrun;
            else if (d_source.offer({ payload, d_writer.write(pmt::car(pdu), d_warn) },
                                    now(), pmt::car(pdu)))
                return reschedule();
            d_warn(warnings::overflow,
                   text("dropped a payload: ", d_setup.queue_limit,
                        " already wait for a slot (queue_limit); send less, or ",
                        d_source.advice));
        } catch (const std::invalid_argument& refusal) {
            ++d_oversize;
            d_warn(warnings::oversize, text("dropped: ", refusal.what()));
        }
        send(key().dropped, pdu);
    }

    void send_frame(codec::bytes wire)
    {
        if (d_tx_offset == 0)
            return send(key().out, make_pdu(wire));
        const double time = d_source.slot_start() + d_tx_offset;
        send(key().out, make_pdu(wire, { { key().tx_time, pmt::from_double(time) },
                                         { key().slot, from_count(d_slot++) } }));
    }

    double now() const { return d_tx_offset > 0 ? d_sample_time : seconds_now(); }

    // The port takes all that a modem sends, and uses only its progress reports.
    void on_clock(const pmt::pmt_t& message)
    {
        std::lock_guard lock(d_mutex);
        shielded([&] {
            const auto time = d_tx_offset > 0 && message && pmt::is_pair(message)
                                  ? time_in(message, key().searched)
                                  : std::nullopt;
            if (!time)
                return;
            // A radio whose time is set or restarted must not make a flood of slots.
            const double step = *time - std::exchange(d_sample_time, *time);
            if (step < 0 || step > 1000 * d_setup.slot_period)
                d_source.restart_at(*time);
            tick(*time);
        });
        publish();
    }

    // With no clock, payloads wait only in GNU Radio's queue, which has no times.
    bool is_outrun()
    {
        return d_setup.slot_period == 0 && d_setup.max_wait > 0 &&
               nmsgs(key().in) >= size_t(d_setup.queue_limit);
    }

    bool finish() override
    {
        d_source.finish();
        d_ending = d_source.next_tick() != codec::never;
        return !d_ending;
    }

    double next_tick() override
    {
        return d_tx_offset > 0 ? codec::never : d_source.next_tick();
    }

    void tick(double now) override
    {
        d_source.tick(now);
        if (d_ending && d_source.next_tick() == codec::never)
            end();
    }

    const codec::paced_source::settings d_setup;
    const double d_tx_offset;
    double d_sample_time = -codec::never;
    int64_t d_slot = 0;
    metadata_writer d_writer;
    codec::paced_source d_source;
    int64_t d_outrun = 0;
    int64_t d_oversize = 0;
    bool d_ending = false; // the input has ended, and the queue or the tail has not
};

} // namespace
} // namespace blocks

source_encoder::sptr source_encoder::make(const plan& code,
                                          int mtu,
                                          double slot_period,
                                          double flush_after,
                                          int queue_limit,
                                          int slot_bytes,
                                          double max_wait,
                                          const std::vector<std::string>& metadata,
                                          double tx_offset,
                                          const std::string& advice)
{
    if (slot_bytes == 0 && !metadata.empty()) // metadata travels only in packed slots
        slot_bytes = mtu;
    return gnuradio::make_block_sptr<blocks::source_encoder_impl>(
        code, mtu,
        codec::paced_source::settings{ slot_period, flush_after, queue_limit, slot_bytes,
                                       max_wait, tx_offset > 0 },
        metadata, tx_offset, advice);
}

} // namespace gr::relaystream
