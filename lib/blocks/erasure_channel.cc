// SPDX-License-Identifier: GPL-3.0-or-later
#include "message_block.h"
#include "plan_follower.h"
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
          d_models(model),
          d_mark_erasures(mark_erasures)
    {
        accept_pdus(/*from_link=*/true);
        message_port_register_out(key().out);
        message_port_register_in(key().burst);
        set_msg_handler(key().burst,
                        [this](const pmt::pmt_t& message) { on_burst(message); });
    }

    void set_parameter(const std::string& name, double value) override
    {
        std::lock_guard lock(d_mutex);
        d_models.set(name, value);
    }

    void add_plan(const plan& code, int hop, const erasure_model& model, int burst)
    {
        std::lock_guard lock(d_mutex);
        d_models.add(code, in_range("hop", hop, 1, 2) - 1, model, burst);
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
        const bool erased = d_models.next(data);
        if (d_models.spared() == patience)
            d_warn(warnings::failure,
                   "the source has changed to a plan that this channel was not given, so "
                   "it erases nothing; give it the same plan, or call its set_plan");
        if (!erased && d_burst_left == 0 && !is_marker(pdu, data)) {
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
            const bool relative =
                pmt::is_pair(message) && pmt::eq(pmt::car(message), d_b_plus);
            require(!relative || d_models.burst(),
                    "b_plus needs a DCSW channel that has passed a frame of its plan");
            start_burst(pmt::to_double(length) + (relative ? *d_models.burst() : 0));
        });
    }

    static constexpr int patience = 100; // frames

    plan_follower d_models;
    const pmt::pmt_t d_b_plus = pmt::intern("b_plus");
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

void add_plan(erasure_channel& channel,
              const plan& code,
              int hop,
              const erasure_model& model,
              int burst)
{
    dynamic_cast<blocks::erasure_channel_impl&>(channel).add_plan(code, hop, model,
                                                                  burst);
}

} // namespace gr::relaystream
