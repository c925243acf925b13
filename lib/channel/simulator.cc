// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulator.h"
#include <random>

namespace gr::relaystream::channel {
namespace {

// Long enough that the relay's filler never equals the symbol that it stands in for.
constexpr int simulated_symbol_size = 8;
constexpr size_t distinct_payloads = 4093;

void cross(erasure_model& link, codec::bytes wire, codec::receiver& to)
{
    if (link.next())
        to.push_erasure();
    else
        to.push(wire);
}

} // namespace

simulator::simulator(const plan& code,
                     const erasure_model& hop1,
                     const erasure_model& hop2)
    : d_hop1(hop1.clone()),
      d_hop2(hop2.clone()),
      d_payload_size(code.k() * simulated_symbol_size - codec::length_size -
                     codec::crc_size),
      d_source(code, d_payload_size, 0),
      d_relay(code,
              d_payload_size,
              {},
              [this](codec::bytes wire) { cross(*d_hop2, wire, d_destination); }),
      d_destination(code, d_payload_size, {}, [this](const codec::delivery& message) {
          record(message);
      })
{
    // So that each hop carries one frame a slot, even before the first has arrived.
    d_relay.expect(d_source.stream());
    d_destination.expect(d_source.stream());
    d_noise.resize(distinct_payloads + d_payload_size);
    std::generate(d_noise.begin(), d_noise.end(), std::mt19937());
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
        cross(*d_hop1, d_source.push(payload_of(d_sent++)), d_relay);
    return std::exchange(d_fates, {});
}

std::vector<uint8_t> simulator::finish()
{
    d_finished = true;
    d_source.flush([this](codec::bytes wire) { cross(*d_hop1, wire, d_relay); });
    d_relay.finish();
    d_destination.finish();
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
