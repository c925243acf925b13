// SPDX-License-Identifier: GPL-3.0-or-later
#include "message_block.h"
#include <gnuradio/relaystream/erasure_channel.h>

namespace gr::relaystream {
namespace blocks {
namespace {

class erasure_channel_impl final : public erasure_channel, public message_block
{
public:
    erasure_channel_impl(const erasure_model& model,
                         bool mark_erasures,
                         const std::string& name)
        : gr::block(name, no_streams(), no_streams()),
          d_model(model.clone()),
          d_mark_erasures(mark_erasures)
    {
        accept_pdus();
        message_port_register_out(key().out);
        message_port_register_in(key().burst);
        set_msg_handler(key().burst,
                        [this](const pmt::pmt_t& message) { on_burst(message); });
    }

    void set_parameter(const std::string& name, double value) override
    {
        std::lock_guard lock(d_mutex);
        d_model->set(name, value);
    }

    void inject_burst(int64_t length) override
    {
        std::lock_guard lock(d_mutex);
        start_burst(length);
    }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        return { { "passed", d_passed },
                 { "erased", d_erased },
                 { "malformed", d_malformed } };
    }

private:
    void handle(const pmt::pmt_t& pdu, codec::bytes data) override
    {
        if (progress_in(pdu, data)) // which is no slot
            return send(key().out, pdu);
        // The model advances during an injected burst too, so that the burst does not
        // shift the model's later erasures.
        if (!d_model->next() && d_burst_left == 0 && !is_marker(pdu, data)) {
            ++d_passed;
            return send(key().out, pdu);
        }
        d_burst_left -= d_burst_left > 0;
        ++d_erased;
        if (d_mark_erasures)
            send(key().out, d_marker);
    }

    void start_burst(double length)
    {
        d_burst_left = std::max<int64_t>(
            d_burst_left, in_range("a burst's length", length, 0, 1000000000));
    }

    void on_burst(const pmt::pmt_t& message)
    {
        std::lock_guard lock(d_mutex);
        shielded([&] {
            const pmt::pmt_t length =
                message && pmt::is_pair(message) ? pmt::cdr(message) : message;
            require(length && (pmt::is_integer(length) || pmt::is_real(length)),
                    "the port burst takes a number of slots, or a pair that ends in one");
            start_burst(pmt::to_double(length));
        });
    }

    const erasure_model::uptr d_model;
    const bool d_mark_erasures;
    const pmt::pmt_t d_marker = make_marker();
    int64_t d_burst_left = 0;
    int64_t d_passed = 0;
    int64_t d_erased = 0;
};

} // namespace
} // namespace blocks

erasure_channel::sptr erasure_channel::make(const erasure_model& model,
                                            bool mark_erasures,
                                            const std::string& name)
{
    return gnuradio::make_block_sptr<blocks::erasure_channel_impl>(model, mark_erasures,
                                                                   name);
}

} // namespace gr::relaystream
