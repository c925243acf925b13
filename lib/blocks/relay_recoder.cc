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
                       int hop)
        : gr::block("relay_recoder", no_streams(), no_streams()),
          receiver_block(clock.slot_period),
          d_relay(codec::make_relay(code, mtu, clock, [this](codec::bytes wire) {
              send(key().out, make_pdu(wire));
          }))
    {
        attach(*d_relay, hop, record);
    }

    ~relay_recoder_impl() override { stop_timer(); }

    counter_map counters() override { return node_counters(); }

private:
    const std::unique_ptr<codec::relay> d_relay;
};

} // namespace
} // namespace blocks

relay_recoder::sptr relay_recoder::make(const plan& code,
                                        int mtu,
                                        double slot_period,
                                        double grace,
                                        const std::string& record,
                                        int hop)
{
    return gnuradio::make_block_sptr<blocks::relay_recoder_impl>(
        code, mtu, codec::timing{ slot_period, grace }, record, hop);
}

} // namespace gr::relaystream
