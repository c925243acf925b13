// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes.h"
#include "hop_decoder.h"
#include "hop_encoder.h"
#include "window_decoder.h"
#include "window_encoder.h"

namespace gr::relaystream::codec {
namespace {

// The paper's destination: symbol j of message i is in hop 2's frame i + t_j.
class second_hop_decoder final : public decoder
{
public:
    second_hop_decoder(const plan& code, const frame_format& format, int depth)
        : d_delays(code.relay_delays()),
          d_shortest(*std::min_element(d_delays.begin(), d_delays.end())),
          d_longest(*std::max_element(d_delays.begin(), d_delays.end())),
          d_hop(code.hops[1], format, d_delays, depth),
          d_repaired(depth + code.T)
    {
    }

    void reset() override
    {
        d_hop.reset();
        d_repaired.clear();
    }

    void store(int64_t slot, const frame& parsed) override
    {
        d_hop.store(slot, parsed);
        if (parsed.head.repaired)
            d_repaired.insert(slot - d_shortest);
    }

    bool knows(int64_t message) override
    {
        return message + d_longest <= d_hop.newest() && d_hop.knows(message);
    }

    bool fetch(int64_t message, symbol_list& symbols) override
    {
        return d_hop.fetch(message, symbols).recovered || d_repaired.contains(message);
    }

    int shortest_delay() const override { return d_shortest; }

private:
    const std::vector<int> d_delays;
    const int d_shortest;
    const int d_longest;
    hop_decoder d_hop;
    slot_set d_repaired; // messages that the relay had to recover
};

} // namespace

std::unique_ptr<encoder> make_encoder(const plan& code, int mtu)
{
    const frame_format format(code, 0, mtu);
    if (code.end_to_end)
        return std::make_unique<window_encoder>(*code.end_to_end, format);
    return std::make_unique<hop_encoder>(code.hops[0], code.k(), format);
}

std::unique_ptr<decoder>
make_decoder(const plan& code, const frame_format& format, int depth, int reach)
{
    if (code.end_to_end)
        return std::make_unique<window_decoder>(code, format, depth, reach);
    return std::make_unique<second_hop_decoder>(code, format, depth);
}

} // namespace gr::relaystream::codec
