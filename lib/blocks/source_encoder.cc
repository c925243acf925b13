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
                        const std::vector<std::string>& metadata)
        : gr::block("source_encoder", no_streams(), no_streams()),
          d_setup(setup),
          d_writer(metadata),
          d_source(code, mtu, setup, [this](codec::bytes wire) {
              send(key().out, make_pdu(wire));
          })
    {
        d_source.on_warning = [this](const std::string& why) {
            d_warn(warnings::mismatched, why);
        };
        d_source.on_expired = [this](codec::datagram late) {
            d_warn(warnings::overflow,
                   "dropped a payload that had waited for longer than max_wait");
            send(key().dropped, make_pdu(late.data));
        };
        accept_pdus();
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
                     { "metadata_dropped", d_metadata_dropped } });
        all["dropped"] += d_outrun;
        return all;
    }

private:
    void handle(const pmt::pmt_t& pdu, codec::bytes payload) override
    {
        try {
            if (is_outrun())
                ++d_outrun;
            else if (d_source.offer({ payload, metadata_of(pdu) }, seconds_now()))
                return reschedule();
            d_warn(warnings::overflow,
                   text("dropped a payload: ", d_setup.queue_limit,
                        " already wait for a slot (queue_limit); send less often or "
                        "shorten slot_period"));
        } catch (const std::invalid_argument& refusal) {
            ++d_oversize;
            d_warn(warnings::oversize, text("dropped: ", refusal.what()));
        }
        send(key().dropped, pdu);
    }

    // With no clock, payloads wait only in GNU Radio's queue, which has no times.
    bool is_outrun()
    {
        return d_setup.slot_period == 0 && d_setup.max_wait > 0 &&
               nmsgs(key().in) >= size_t(d_setup.queue_limit);
    }

    codec::bytes metadata_of(const pmt::pmt_t& pdu)
    {
        std::string left_out;
        const codec::bytes written = d_writer.write(pmt::car(pdu), left_out);
        if (!left_out.empty()) {
            ++d_metadata_dropped;
            d_warn(warnings::metadata, text("left out the metadata ", left_out,
                                            ": only numbers, booleans and "
                                            "strings travel, up to ",
                                            codec::max_metadata_size, " bytes in all"));
        }
        return written;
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

    const codec::paced_source::settings d_setup;
    metadata_writer d_writer;
    codec::paced_source d_source;
    int64_t d_outrun = 0;
    int64_t d_metadata_dropped = 0;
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
                                          const std::vector<std::string>& metadata)
{
    if (slot_bytes == 0 && !metadata.empty()) // metadata travels only in packed slots
        slot_bytes = mtu;
    return gnuradio::make_block_sptr<blocks::source_encoder_impl>(
        code, mtu,
        codec::paced_source::settings{ slot_period, flush_after, queue_limit, slot_bytes,
                                       max_wait },
        metadata);
}

} // namespace gr::relaystream
