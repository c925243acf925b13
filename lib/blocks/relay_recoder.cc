// SPDX-License-Identifier: GPL-3.0-or-later
#include "nodes/relay.h"
#include "receiver_block.h"
#include <gnuradio/relaystream/nodes.h>

namespace gr::relaystream {
namespace blocks {
namespace {

class relay_recoder_impl final : public relay_recoder, public receiver_block
{
public:
    relay_recoder_impl(const plan& code,
                       int mtu,
                       const codec::timing& clock,
                       const std::string& record,
                       int hop,
                       double tx_offset)
        : gr::block("relay_recoder", no_streams(), no_streams()),
          receiver_block(clock.slot_period),
          d_period(clock.slot_period),
          d_tx_offset(tx_offset)
    {
        require(tx_offset == 0 ||
                    (tx_offset > 0 && d_period > 0 && tx_offset <= 100 * d_period),
                "tx_offset must be 0, or with a slot_period up to 100 of those, not ",
                tx_offset);
        d_tx_times.fill(-codec::never);
        attach(code, 0, mtu, hop, record, [this, mtu, clock](const plan& next) {
            return codec::make_relay(next, mtu, clock,
                                     [this](codec::bytes wire) { send_frame(wire); });
        });
    }

    ~relay_recoder_impl() override { stop_timer(); }

    counter_map counters() override
    {
        counter_map all = node_counters();
        if (d_tx_offset > 0) {
            all["late_bursts"] = d_late_bursts;
            all["overheard"] += d_own_bursts;
        }
        return all;
    }

    void set_plan(const plan& code) override { change_plan(code); }

private:
    void send_frame(codec::bytes wire)
    {
        if (d_tx_offset == 0)
            return send(key().out, make_pdu(wire));
        const double time = static_cast<codec::relay&>(node()).slot_start() + d_tx_offset;
        if (!sample_time() || time <= *sample_time()) {
            ++d_late_bursts;
            return d_warn(
                warnings::overflow,
                sample_time()
                    ? "dropped a frame whose time on the air had passed"
                    : "dropped a frame: tx_offset needs frames with a sample_time, "
                      "so turn packet_rx's timestamps on");
        }
        d_tx_times[d_tx_count++ % d_tx_times.size()] = time;
        send(key().out, make_pdu(wire, { { key().tx_time, pmt::from_double(time) } }));
    }

    // An offset of whole slots is for two frequencies, and falls on the source's bursts.
    bool hears_itself(double time) override
    {
        const double near = d_period / 20;
        const bool own =
            d_tx_offset > 0 &&
            std::abs(std::remainder(d_tx_offset, d_period)) > 2 * near &&
            std::any_of(d_tx_times.begin(), d_tx_times.end(),
                        [&](double sent) { return std::abs(time - sent) < near; });
        d_own_bursts += own;
        return own;
    }

    const double d_period;
    const double d_tx_offset;
    std::array<double, 128> d_tx_times; // the latest
    size_t d_tx_count = 0;
    std::atomic<int64_t> d_late_bursts{ 0 };
    std::atomic<int64_t> d_own_bursts{ 0 };
};

} // namespace
} // namespace blocks

relay_recoder::sptr relay_recoder::make(const plan& code,
                                        int mtu,
                                        double slot_period,
                                        double grace,
                                        const std::string& record,
                                        int hop,
                                        double tx_offset)
{
    return gnuradio::make_block_sptr<blocks::relay_recoder_impl>(
        code, mtu, codec::timing{ slot_period, grace, tx_offset > 0 }, record, hop,
        tx_offset);
}

} // namespace gr::relaystream
