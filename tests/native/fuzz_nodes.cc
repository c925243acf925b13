// SPDX-License-Identifier: GPL-3.0-or-later
// The three nodes. The input is a script for the source, the clock and both hops, which
// lose, repeat, damage and forge real frames, and add noise.

#include "nodes/destination.h"
#include "nodes/relay.h"
#include "nodes/source.h"
#include "support.h"
#include <fuzzer/FuzzedDataProvider.h>

using namespace gr::relaystream;

namespace {

using packet = std::vector<uint8_t>;

class network
{
public:
    network(const plan& code, FuzzedDataProvider& script)
        : d_code(code),
          d_script(script),
          d_mtu(script.PickValueInArray({ 0, 1, 30, 200, 1500 })),
          d_clock{ script.PickValueInArray({ 0.0, 1.0 }),
                   script.PickValueInArray({ 1.0, 0.0, 4.0, 40.0 }) },
          d_book(d_mtu),
          d_relay(codec::make_relay(
              code, d_mtu, d_clock, [this](codec::bytes wire) { relayed(wire); })),
          d_destination(code, d_mtu, d_clock, [this](const auto& one) { delivered(one); })
    {
        d_relay->log().on_link = d_destination.log().on_link =
            [](const codec::link_report& slots) { CHECK(slots.count > 0); };
        restart(1,
                script.PickValueInArray<int64_t>({ 0, 300, codec::slot_modulus - 20 }));
    }

    void step()
    {
        d_relayed = 0;
        ++d_steps;
        switch (d_script.ConsumeIntegralInRange(0, 15)) {
        case 0:
            return restart(d_source->stream() + 1, 0);
        case 1:
            ++d_slot;
            return cross(0, d_source->push(std::nullopt));
        case 2:
            return pass_time(d_script.ConsumeIntegralInRange(0, 255) / 8.0);
        case 3:
            d_relay->finish();
            return d_destination.finish();
        default:
            return send();
        }
    }

    //! Whatever happened, a new stream on clean hops gets through.
    void check_recovery(uint32_t stream)
    {
        restart(stream, 0);
        d_delivered = 0;
        for (int i = 0; i < 6 * d_code.T + 8 * d_clock.grace + 50; ++i) {
            d_relayed = 0;
            ++d_steps;
            send();
        }
        CHECK(d_delivered >= d_code.T);
    }

private:
    void restart(uint32_t stream, int64_t first_slot)
    {
        d_source.emplace(d_code, d_mtu, stream, d_slot = first_slot);
    }

    void send()
    {
        cross(0, d_source->push(d_book(d_source->stream(), d_slot++)));
        pass_time(1);
    }

    void pass_time(double slots)
    {
        d_now += slots;
        d_relayed = 0;
        d_relay->tick(d_now);
        d_destination.tick(d_now);
    }

    void relayed(codec::bytes wire)
    {
        // Each frame that was held may end one stream and start another.
        CHECK(++d_relayed <= (d_steps + 2) * (4 * d_code.T + 8));
        CHECK(wire.size <=
              codec::frame_size(d_code, d_mtu, 1) + codec::max_extension_size);
        cross(1, wire);
    }

    // When the script has run out, it reads as zeros: the frame passes.
    void cross(int hop_index, codec::bytes wire)
    {
        codec::receiver& node =
            hop_index ? static_cast<codec::receiver&>(d_destination) : *d_relay;
        packet& earlier = d_earlier[hop_index];
        packet copy(wire.data, wire.data + wire.size); // of its exact size, for ASan
        switch (d_script.ConsumeIntegralInRange(0, 15)) {
        case 1:
            return;
        case 2:
            return node.push_erasure();
        case 3:
            earlier = copy;
            return;
        case 4:
            node.push({ earlier.data(), earlier.size() }, d_now);
            d_relayed = 0;
            break;
        case 5:
            copy = d_script.ConsumeBytes<uint8_t>(d_script.ConsumeIntegralInRange(0, 40));
            break;
        case 6:
            copy.resize(d_script.ConsumeIntegralInRange<size_t>(0, 2 * copy.size()));
            testing::reseal(copy, d_code);
            break;
        case 7:
            spoil(copy, copy.size());
            break;
        case 8:
            spoil(copy, std::min<size_t>(copy.size(), codec::header_size + 10));
            testing::reseal(copy, d_code);
            break;
        case 9: // an extension of any contents
            copy[0] = (copy[0] & 0x1F) | 0x40;
            for (int i = 0, size = d_script.ConsumeIntegralInRange(3, 14); i < size; ++i)
                copy.insert(copy.begin() + codec::header_size + i,
                            d_script.ConsumeIntegralInRange(0, i == 0 ? 7 : 255));
            testing::reseal(copy, d_code);
            break;
        }
        node.push({ copy.data(), copy.size() }, d_now);
    }

    void spoil(packet& wire, size_t reach)
    {
        for (int count = d_script.ConsumeIntegralInRange(1, 3); count > 0; --count)
            wire[d_script.ConsumeIntegralInRange<size_t>(0, reach - 1)] ^=
                d_script.ConsumeIntegral<uint8_t>();
    }

    void delivered(const codec::delivery& one)
    {
        CHECK(one.delay >= 0 && one.count > 0);
        if (one.number) // a forged header has called the stream packed
            return CHECK(!one.payload);
        if (one.stream == d_last_stream && one.slot < d_next_slot) {
            // Only a node that has started on the stream again may go back.
            const int64_t streams = d_destination.counters()["streams"];
            CHECK(streams > d_streams);
            d_streams = streams;
        }
        d_last_stream = one.stream;
        d_next_slot = one.slot + one.count;
        if (one.payload) {
            CHECK(d_book.matches(one.stream, one.slot, *one.payload));
            ++d_delivered;
        }
    }

    const plan& d_code;
    FuzzedDataProvider& d_script;
    int d_mtu;
    codec::timing d_clock;
    testing::payload_book d_book;
    std::optional<codec::source> d_source;
    std::unique_ptr<codec::relay> d_relay;
    codec::destination d_destination;
    packet d_earlier[2];
    double d_now = 0;
    int64_t d_slot = 0;
    int d_relayed = 0; // frames, since the relay's last input
    int d_steps = 0;
    int d_delivered = 0;
    uint32_t d_last_stream = 0;
    int64_t d_next_slot = 0;
    int64_t d_streams = 1;
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const std::vector<plan> plans = testing::read_plans();
    FuzzedDataProvider script(data, size);
    network nodes(plans[script.ConsumeIntegralInRange<size_t>(0, plans.size() - 1)],
                  script);
    while (script.remaining_bytes() > 0)
        nodes.step();
    // An id that the script cannot have aimed at.
    nodes.check_recovery(0x800000 | (codec::crc32c(1, data, size) & codec::max_stream));
    return 0;
}
