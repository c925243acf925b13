// SPDX-License-Identifier: GPL-3.0-or-later
// A long stream through the adaptive nodes, over links that change every few seconds,
// and across the wraps of its counters. Usage: soak_adaptive DATAGRAMS

#include "adaptive_chain.h"
#include "resident.h"
#include "support.h"
#include <iostream>

using namespace gr::relaystream;
using chain = testing::adaptive_chain;

namespace {

constexpr int64_t spell = 3000; // datagrams
constexpr int spell_kinds = 7;
constexpr uint32_t stream = 5;

// The first two kinds of spell are clean.
void change(chain& nodes, int kind)
{
    const double losses[spell_kinds] = { 0, 0, 0.05, 0.1, 0.02, 0.4, 0.05 };
    const double delays[spell_kinds] = { 0.005, 0.005, 0.005, 0.1, 0.02, 0.03, 0.01 };
    for (int way = 0; way < chain::link_count; ++way) {
        chain::link& one = nodes.links[way];
        one.loss = kind == 6 && way >= chain::report_to_source ? 1 : losses[kind];
        one.delay = delays[kind];
        one.jitter = kind == 4 ? 0.03 : 0;
        one.repeats = kind == 4 ? 0.1 : 0;
    }
}

} // namespace

int main(int argc, char** argv)
{
    CHECK(argc == 2);
    const int64_t datagrams = std::atoll(argv[1]);
    adaptive::source::settings setup;
    setup.mtu = 300;
    setup.stream = stream;
    setup.spending.first_sequence = 60000;
    // Both wrap in the third spell, which has losses.
    setup.first_number = adaptive::first_lap - 5 * spell;
    setup.first_time = adaptive::first_lap * adaptive::time_unit - 7;
    const testing::payload_book book(800);

    int64_t next = 0, delivered = 0, recovered = 0, lost = 0;
    chain nodes(setup, [&](const adaptive::delivery& fate) {
        CHECK(fate.stream == stream && fate.number == setup.first_number + next);
        CHECK(fate.payload
                  ? book.matches(stream, next, *fate.payload)
                  : next / spell % spell_kinds != 1 || next % spell > spell - 50);
        next += fate.count;
        (fate.payload ? delivered : lost) += fate.count;
        recovered += fate.recovered;
    });
    int wraps[3] = {};
    uint32_t last[3] = {};
    nodes.on_send = [&](chain::event way, codec::bytes wire) {
        codec::refusal why;
        if (way != chain::packet_to_relay)
            return;
        const auto one = adaptive::packet::read(wire, why);
        if (one->what != adaptive::kind::piece)
            return;
        const uint32_t values[3] = { uint32_t(one->sequence) << 16, one->number,
                                     adaptive::piece::read(one->body)->tag.timestamp };
        for (int i = 0; i < 3; ++i)
            if (int32_t(values[i] - last[i]) > 0 || last[i] == 0)
                wraps[i] += values[i] < std::exchange(last[i], values[i]);
    };

    long warm = 0;
    for (int64_t sent = 0; sent < datagrams; ++sent) {
        if (sent % spell == 0)
            change(nodes, sent / spell % spell_kinds);
        nodes.source->offer({ book(stream, sent), {} }, nodes.now);
        nodes.run_until(nodes.now + (sent % 1009 == 1008 ? 0.3 : 0.0015 * nodes.draw()));
        if (sent == datagrams / 4)
            warm = testing::resident_kib();
    }
    change(nodes, 0);
    CHECK(nodes.run_until(nodes.now + 100, 1'000'000));
    const long end = testing::resident_kib();
    std::cout << datagrams << " datagrams: " << delivered << " delivered (" << recovered
              << " recovered), " << lost << " lost; " << wraps[0]
              << " wraps of the sequence number; resident " << warm
              << " KiB at a quarter, " << end << " KiB at the end" << std::endl;
    CHECK(next == datagrams && delivered > 0.8 * datagrams && recovered > 0 && lost > 0);
    CHECK(wraps[0] > 0 && wraps[1] > 0 && wraps[2] > 0);
    CHECK(end - warm < 2048);
}
