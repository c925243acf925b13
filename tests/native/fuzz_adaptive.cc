// SPDX-License-Identifier: GPL-3.0-or-later
// The input is a script for the three adaptive nodes: it offers datagrams, changes the
// links, moves the clock, and replays, damages or forges what travels. FORGED_LINKS is
// the first of the two links that it forges on: those of packets, or those of reports.

#include "adaptive_chain.h"
#include "support.h"
#include <fuzzer/FuzzedDataProvider.h>
#include <sanitizer/allocator_interface.h>
#include <set>

using namespace gr::relaystream;
using chain = testing::adaptive_chain;

namespace {

constexpr bool forges_packets = chain::FORGED_LINKS == chain::packet_to_relay;
// Four full windows of the largest pieces, and the rows of two sets of equations.
constexpr size_t most_memory =
    size_t{ adaptive::max_window } *
    (4 * (adaptive::max_packet_size + 256) + 2 * adaptive::max_window);
constexpr int64_t most_sent_at_once = 4 * adaptive::max_window;
constexpr size_t remembered_streams = 64;

//! What a sender may add to its pieces, as seen on the wire.
struct budget {
    double for_pieces = 0;
    double for_time = 3;
    double time = 0;
    std::set<uint32_t> sent;

    void spend(const adaptive::packet& one, double now)
    {
        for_time = std::min(for_time + (now - time) * 3e3 / one.deadline_ms, 3.0);
        time = now;
        if (one.what == adaptive::kind::piece && sent.insert(one.number).second)
            return;
        const double part = std::min(for_time, 1.0);
        for_time -= part;
        for_pieces -= 1 - part;
        CHECK(for_pieces > -0.01);
    }
};

class script
{
public:
    script(const uint8_t* data, size_t size)
        : d_input(data, size),
          d_setup(read_settings()),
          d_chain(d_setup, [this](const auto& fate) { account(fate); })
    {
        d_chain.now = pick({ 0.0, 1000.0, 1.8e9 });
        d_chain.on_send = [this](auto way, auto wire) { watch(way, wire); };
        d_chain.on_event = [this](auto, auto) { d_sent_at_once = 0; };
    }

    void run()
    {
        const size_t before = __sanitizer_get_current_allocated_bytes();
        while (d_input.remaining_bytes() > 0) {
            step();
            CHECK(__sanitizer_get_current_allocated_bytes() < before + most_memory);
        }
        fall_silent();
        carry_a_clean_stream();
    }

private:
    template <typename Value>
    Value pick(std::initializer_list<Value> values)
    {
        return values.begin()[below(values.size())];
    }
    size_t below(size_t end)
    {
        return d_input.ConsumeIntegralInRange<size_t>(0, end - 1);
    }

    adaptive::source::settings read_settings()
    {
        adaptive::source::settings setup;
        setup.deadline = pick({ 0.1, 0.001, 0.02, 2.0, 60.0 });
        setup.mtu = pick({ 100, adaptive::least_mtu, 1400, adaptive::max_packet_size });
        setup.spending = { pick({ 1.0, 0.0, 0.2, 10.0 }), pick({ 0.5, 0.0, 10.0 }),
                           pick({ 0.0, 0.0, 1e5, 1e7 }), pick<uint16_t>({ 0, 65530 }) };
        setup.stream = 1;
        setup.first_number = pick<int64_t>({ 0, 0, adaptive::first_lap - 5 });
        setup.first_time = pick({ 0.0, 0.0, 429496.7 });
        return setup;
    }

    void step()
    {
        const auto way = chain::event(chain::FORGED_LINKS + below(2));
        switch (below(8)) {
        case 0:
        case 1:
            for (int left = pick({ 1, 2, 5, 70 }); left > 0 && d_pieces < 600; --left)
                offer();
            break;
        case 2:
            d_chain.run_until(d_chain.now + wait(), 300);
            break;
        case 3: // the nodes' turn comes late
            d_chain.now += wait();
            CHECK(d_chain.apply(chain::event(chain::source_tick + below(3))) >
                  d_chain.now);
            break;
        case 4: {
            chain::link& one = d_chain.links[below(chain::link_count)];
            one.loss = pick({ 0.0, 0.1, 0.5, 1.0 });
            one.delay = d_setup.deadline * pick({ 0.05, 0.0, 0.4, 2.0 });
            one.jitter = d_setup.deadline * pick({ 0.0, 0.1, 3.0 });
            one.repeats = pick({ 0.0, 0.5 });
            break;
        }
        case 5:
            if (forges_packets && below(4) == 0)
                restart(*d_setup.stream + 1);
            else
                inject(way, recent(chain::event(below(4) ? way : way ^ 2)));
            break;
        default:
            forge(way);
        }
    }

    double wait()
    {
        return d_setup.deadline * pick({ 0.06, 1e-6, 0.01, 0.3, 1.0, 30.0 });
    }

    void offer()
    {
        const codec::bytes payload = d_book(*d_setup.stream, d_offered++);
        const size_t room = d_setup.mtu - adaptive::most_added;
        const size_t pieces = std::max<size_t>((payload.size + room - 1) / room, 1);
        d_pieces += pieces;
        for (budget& one : d_budgets)
            one.for_pieces += pieces * d_setup.spending.max_overhead;
        d_sent_at_once = 0;
        d_chain.source->offer({ payload, {} }, d_chain.now);
    }

    void restart(uint32_t stream)
    {
        d_setup.stream = stream;
        d_setup.first_time = d_setup.first_number = d_offered = 0;
        d_chain.source.emplace(d_setup, d_chain.into(chain::packet_to_relay));
        d_budgets = {};
    }

    chain::packet recent(chain::event way)
    {
        const auto& seen = d_seen[way];
        return seen.empty() ? chain::packet() : seen.rbegin()[below(seen.size())];
    }

    void forge(chain::event way)
    {
        chain::packet wire = recent(way);
        if (wire.empty() || below(8) == 0)
            wire = d_input.ConsumeBytes<uint8_t>(below(64));
        if (below(4) == 0)
            wire.resize(below(8) ? below(300) : 8990 + below(20), below(256));
        for (int edits = below(4); edits >= 0 && !wire.empty(); --edits) {
            const size_t at = below(std::min<size_t>(wire.size(), 40));
            wire[below(3) ? at : wire.size() - 1 - at] += below(256);
        }
        if (wire.size() >= adaptive::header_size && below(8) != 7) {
            const size_t covered = wire.size() - adaptive::check_size;
            codec::put_little_endian<4>(&wire[covered],
                                        ~codec::crc32c(~0u, wire.data(), covered));
            d_forged = forges_packets;
            d_forged_streams.insert(codec::get_little_endian<4>(&wire[1]));
        }
        for (int left = pick({ 1, 1, 1, 8 }); left > 0; --left)
            inject(way, wire);
    }

    // The copy has no spare room, so that ASan sees a read past its end.
    void inject(chain::event way, const chain::packet& wire)
    {
        const chain::packet exact(wire);
        d_chain.apply(way, { exact.data(), exact.size() });
    }

    // Whatever a node has heard, it sends only what the next can read.
    void watch(chain::event way, codec::bytes wire)
    {
        CHECK(++d_sent_at_once <= most_sent_at_once);
        codec::refusal why;
        if (way >= chain::report_to_source) {
            CHECK(adaptive::report::read(wire, why));
        } else {
            const auto one = adaptive::packet::read(wire, why);
            CHECK(one);
            if (!forges_packets && d_setup.stream == 1u)
                d_budgets[way].spend(*one, d_chain.now);
        }
        CHECK(d_forged || wire.size <= size_t(d_setup.mtu));
        d_seen[way].emplace_back(wire.data, wire.data + wire.size);
        if (d_seen[way].size() > 200)
            d_seen[way].pop_front();
    }

    void account(const adaptive::delivery& fate)
    {
        CHECK(fate.count >= 1 && (fate.count == 1 || !fate.payload));
        const auto next = d_next.try_emplace(fate.stream, fate.number).first;
        CHECK(fate.number == next->second ||
              d_forged_streams.size() + *d_setup.stream > remembered_streams);
        next->second = fate.number + fate.count;
        if (!fate.payload)
            return;
        const bool clean = d_clean_stream == fate.stream;
        d_clean_delivered += clean;
        // Stream 1 may start just before the wrap of its numbers.
        const uint32_t index = fate.number - (fate.stream == 1 ? d_first_number : 0);
        CHECK((d_forged && !clean) || d_book.matches(fate.stream, index, *fate.payload));
    }

    // With no more input, all three nodes come to rest.
    void fall_silent()
    {
        for (chain::link& one : d_chain.links)
            one = { 0, d_setup.deadline / 20, 0, 0, std::move(one.in_flight) };
        const bool at_rest = d_chain.run_until(d_chain.now + 1e6, 100'000);
        CHECK(at_rest || d_forged); // a forged timestamp can lie days ahead
    }

    void carry_a_clean_stream()
    {
        uint32_t stream = *d_setup.stream + 1;
        while (d_forged_streams.count(stream))
            ++stream;
        for (chain::link& one : d_chain.links)
            one.in_flight.clear();
        d_setup.deadline = 2;
        d_clean_stream = stream;
        restart(stream);
        for (int i = 0; i < 5; ++i)
            offer();
        CHECK(d_chain.run_until(d_chain.now + 100, 100'000));
        CHECK(d_clean_delivered == 5);
    }

    FuzzedDataProvider d_input;
    adaptive::source::settings d_setup;
    const int64_t d_first_number = d_setup.first_number;
    chain d_chain;
    const testing::payload_book d_book{ 200 };
    std::array<std::deque<chain::packet>, chain::link_count> d_seen;
    std::array<budget, 2> d_budgets;
    std::map<uint32_t, int64_t> d_next; // datagram of each stream
    std::set<uint32_t> d_forged_streams;
    bool d_forged = false; // a packet, which can then carry anything
    std::optional<uint32_t> d_clean_stream;
    int64_t d_offered = 0, d_pieces = 0, d_sent_at_once = 0, d_clean_delivered = 0;
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    script(data, size).run();
    return 0;
}
