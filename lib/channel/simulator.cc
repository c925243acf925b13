// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulator.h"
#include <random>

namespace gr::relaystream::channel {
namespace {

// Long enough that the relay's filler never equals the symbol that it stands in for.
constexpr int simulated_symbol_size = 8;
constexpr size_t distinct_payloads = 4093;

} // namespace

simulator::simulator(const plan& code, const std::vector<const erasure_model*>& hops)
    : d_hops(with_distinct_seeds(hops)),
      d_payload_size(code.k() * simulated_symbol_size - codec::length_size -
                     codec::crc_size),
      d_source(code, d_payload_size, 0)
{
    in_range("the number of hops", hops.size(), size_t{ 1 }, size_t{ 100 });
    require(code.end_to_end || hops.size() == 2, "this plan is for two hops, not ",
            hops.size(), "; an end-to-end or a sliding plan takes any number");
    for (size_t next = 1; next < hops.size(); ++next)
        d_nodes.push_back(
            codec::make_relay(code, d_payload_size, {},
                              [this, next](codec::bytes wire) { cross(next, wire); }));
    d_nodes.push_back(std::make_unique<codec::destination>(
        code, d_payload_size, codec::timing{},
        [this](const codec::delivery& message) { record(message); }));
    // So that each hop carries one frame a slot, even before the first has arrived.
    for (const auto& node : d_nodes)
        node->expect(d_source.stream());
    d_noise.resize(distinct_payloads + d_payload_size);
    std::generate(d_noise.begin(), d_noise.end(), std::mt19937());
}

void simulator::cross(size_t hop_index, codec::bytes wire)
{
    if (d_hops[hop_index]->next())
        d_nodes[hop_index]->push_erasure();
    else
        d_nodes[hop_index]->push(wire);
}

codec::bytes simulator::payload_of(int64_t slot)
{
    return { &d_noise[slot % distinct_payloads], d_payload_size };
}

std::vector<uint8_t> simulator::run(int64_t messages)
{
    require(!d_finished, "the simulation has finished");
    require(messages >= 0, "messages must not be negative, not ", messages);
    for (int64_t i = 0; i < messages; ++i)
        cross(0, d_source.push(payload_of(d_sent++)));
    return std::exchange(d_fates, {});
}

std::vector<uint8_t> simulator::finish()
{
    d_finished = true;
    d_source.flush([this](codec::bytes wire) { cross(0, wire); });
    for (const auto& node : d_nodes)
        node->finish();
    lose_until(d_sent);
    return std::exchange(d_fates, {});
}

void simulator::lose_until(int64_t slot)
{
    for (; d_settled < slot; ++d_settled)
        d_fates.push_back(lost);
}

void simulator::record(const codec::delivery& message)
{
    if (!message.payload)
        return lose_until(std::min(message.slot + message.count, d_sent));
    if (message.slot < d_settled || message.slot >= d_sent ||
        message.payload->size != d_payload_size ||
        std::memcmp(message.payload->data, payload_of(message.slot).data,
                    d_payload_size) != 0)
        throw std::logic_error(text("the message of slot ", message.slot, " is wrong"));
    lose_until(message.slot);
    d_fates.push_back(message.delay | (message.recovered ? recovered : 0));
    ++d_settled;
}

} // namespace gr::relaystream::channel
