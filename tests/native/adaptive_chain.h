// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "adaptive/nodes.h"
#include "check.h"
#include <random>

namespace gr::relaystream::testing {

//! The three adaptive nodes and the links between them, on a clock of their own.
class adaptive_chain
{
public:
    using packet = std::vector<uint8_t>;
    //! What can happen to a node. The first four are also the links.
    enum event {
        packet_to_relay,
        packet_to_destination,
        report_to_source,
        report_to_relay,
        source_tick,
        relay_tick,
        destination_tick,
        event_count
    };
    static constexpr int link_count = source_tick;

    struct link {
        double loss = 0;
        double delay = 0.005;
        double jitter = 0;
        double repeats = 0; //!< the share of packets that come twice
        std::multimap<double, packet> in_flight;
        bool connected = true;
    };

    adaptive_chain(const adaptive::source::settings& setup,
                   adaptive::destination::delivery_sink deliver)
        : source(std::in_place, setup, into(packet_to_relay)),
          relay(setup.spending, into(packet_to_destination), into(report_to_source)),
          destination(std::move(deliver), into(report_to_relay))
    {
    }

    codec::frame_sink into(event way)
    {
        return [this, way](codec::bytes wire) {
            if (!links[way].connected)
                return;
            if (on_send)
                on_send(way, wire);
            link& one = links[way];
            for (int left = 1 + (draw() < one.repeats); left > 0; --left)
                if (draw() >= one.loss)
                    one.in_flight.emplace(now + one.delay + draw() * one.jitter,
                                          packet(wire.data, wire.data + wire.size));
        };
    }

    //! Returns when that node next needs a tick.
    double apply(event what, codec::bytes wire = {})
    {
        if (on_event)
            on_event(what, wire);
        switch (what) {
        case packet_to_relay:
            return relay.push(wire, now), relay.next_tick();
        case packet_to_destination:
            return destination.push(wire, now), destination.next_tick();
        case report_to_source:
            return source->take_report(wire, now), source->next_tick();
        case report_to_relay:
            return relay.take_report(wire, now), relay.next_tick();
        case source_tick:
            return source->tick(now), source->next_tick();
        case relay_tick:
            return relay.tick(now), relay.next_tick();
        default:
            return destination.tick(now), destination.next_tick();
        }
    }

    //! Plays what is due until `end`, or `most` events. Returns whether it got there.
    bool run_until(double end, int64_t most = INT64_MAX)
    {
        for (; most > 0; --most) {
            double times[event_count];
            for (int way = 0; way < link_count; ++way)
                times[way] = links[way].in_flight.empty()
                                 ? codec::never
                                 : links[way].in_flight.begin()->first;
            times[source_tick] = source->next_tick();
            times[relay_tick] = relay.next_tick();
            times[destination_tick] = destination.next_tick();
            const auto what = event(std::min_element(times, times + event_count) - times);
            if (times[what] > end)
                return now = end, true;
            now = std::max(now, times[what]);
            if (what >= link_count) {
                CHECK(apply(what) > now);
                continue;
            }
            auto& queue = links[what].in_flight;
            const packet wire = std::move(queue.extract(queue.begin()).mapped());
            apply(what, { wire.data(), wire.size() });
        }
        return false;
    }

    double draw() { return d_random() / 4294967296.0; }

    double now = 0;
    std::array<link, link_count> links;
    std::function<void(event, codec::bytes)> on_send, on_event;
    std::optional<adaptive::source> source;
    adaptive::relay relay;
    adaptive::destination destination;

private:
    std::mt19937 d_random;
};

} // namespace gr::relaystream::testing
