// SPDX-License-Identifier: GPL-3.0-or-later
// Times the three adaptive nodes beside those of sliding plans. adaptive.py runs it.
// Usage: speed_adaptive BIT_RATE resending|one-way [SLOT_BYTES for each plan]
// It prints nanoseconds for each plan's slot, then for an adaptive datagram, and the
// share of those lost. With no plans it prints the peak resident KiB instead.
//
// One set of nodes runs over lossy links, and every call to them is noted. A twin set,
// whose output goes nowhere, then gets the same calls. Only that is timed.

#include "adaptive_chain.h"
#include "nodes/destination.h"
#include "nodes/relay.h"
#include "nodes/source.h"
#include "resident.h"
#include "support.h"
#include <ctime>

using namespace gr::relaystream;
using chain = testing::adaptive_chain;

namespace {

constexpr size_t datagram_size = 1316;
constexpr double loss = 0.05;
constexpr int batch = 100;
constexpr int rounds = 60;
constexpr int batches = 20; // in a round
constexpr int offer = -1;

codec::bytes noise(size_t size)
{
    static std::vector<uint8_t> memory(max_mtu);
    std::generate_n(memory.begin(), size, std::mt19937());
    return { memory.data(), size };
}

double processor_nanoseconds()
{
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e9 * now.tv_sec + now.tv_nsec;
}

class call_log
{
public:
    void note(int what, double time, codec::bytes wire = {})
    {
        d_calls.push_back({ what, time, d_bytes.size(), wire.size });
        d_bytes.insert(d_bytes.end(), wire.data, wire.data + wire.size);
    }

    template <typename Call>
    double replay(Call call)
    {
        const double start = processor_nanoseconds();
        for (const entry& one : d_calls)
            call(one.what, one.time, codec::bytes{ d_bytes.data() + one.at, one.size });
        const double took = processor_nanoseconds() - start;
        d_calls.clear();
        d_bytes.clear();
        return took;
    }

private:
    struct entry {
        int what;
        double time;
        size_t at, size;
    };
    std::vector<entry> d_calls;
    std::vector<uint8_t> d_bytes;
};

class sliding_side
{
public:
    sliding_side(const plan& code, size_t size)
        : d_payload(noise(size)),
          d_live(code, size, [this](codec::bytes wire) { cross(1, wire); }),
          d_twin(code, size, [](codec::bytes) {})
    {
    }

    double time_batch()
    {
        for (int i = 0; i < batch; ++i) {
            d_log.note(offer, 0);
            cross(0, d_live.source.push(d_payload));
        }
        return d_log.replay([&](int what, double, codec::bytes wire) {
            what == offer ? void(d_twin.source.push(d_payload)) : d_twin.take(what, wire);
        });
    }

    void check() const
    {
        CHECK(d_twin.destination.counters()["delivered"] >
              0.95 * rounds * batches * batch);
    }

private:
    struct nodes {
        nodes(const plan& code, int mtu, codec::frame_sink send)
            : source(code, mtu, 1),
              relay(codec::make_relay(code, mtu, {}, std::move(send))),
              destination(code, mtu, {}, [](const codec::delivery&) {})
        {
        }
        void take(int hop, codec::bytes wire)
        {
            codec::receiver& to =
                hop ? static_cast<codec::receiver&>(destination) : *relay;
            wire.size ? void(to.push(wire)) : void(to.push_erasure());
        }
        codec::source source;
        std::unique_ptr<codec::relay> relay;
        codec::destination destination;
    };

    void cross(int hop, codec::bytes wire)
    {
        wire.size *= !std::bernoulli_distribution(loss)(d_random);
        d_log.note(hop, 0, wire);
        d_live.take(hop, wire);
    }

    codec::bytes d_payload;
    nodes d_live, d_twin;
    call_log d_log;
    std::mt19937 d_random;
};

class adaptive_side
{
public:
    adaptive_side(double bit_rate, bool one_way)
        : d_spacing(8 * datagram_size / bit_rate),
          d_live(settings(), [](const auto&) {}),
          d_twin(settings(), [](const auto&) {})
    {
        for (int way = 0; way < chain::link_count; ++way) {
            d_live.links[way].loss = one_way && way >= chain::report_to_source ? 1 : loss;
            d_twin.links[way].connected = false;
        }
        d_live.on_event = [this](int what, auto wire) {
            d_log.note(what, d_live.now, wire);
        };
    }

    double time_batch(bool with_twin = true)
    {
        for (int i = 0; i < batch; ++i) {
            d_log.note(offer, d_live.now);
            d_live.source->offer({ d_payload, {} }, d_live.now);
            d_live.run_until(d_live.now + d_spacing);
        }
        return d_log.replay([&](int what, double time, codec::bytes wire) {
            d_twin.now = time;
            if (with_twin && what == offer)
                d_twin.source->offer({ d_payload, {} }, time);
            else if (with_twin)
                d_twin.apply(chain::event(what), wire);
        });
    }

    double lost_share() const
    {
        counter_map counts = d_twin.destination.counters();
        CHECK(counts == d_live.destination.counters());
        CHECK(d_twin.relay.counters() == d_live.relay.counters());
        CHECK(counts["delivered"] > 0.95 * rounds * batches * batch);
        return double(counts["lost"]) / (counts["lost"] + counts["delivered"]);
    }

private:
    static adaptive::source::settings settings()
    {
        adaptive::source::settings setup;
        setup.stream = setup.spending.first_sequence.emplace(1);
        return setup;
    }

    const codec::bytes d_payload = noise(datagram_size);
    const double d_spacing;
    chain d_live, d_twin;
    call_log d_log;
};

} // namespace

int main(int argc, char** argv)
{
    const std::vector<plan> plans = testing::read_plans();
    CHECK(size_t(argc) == 3 + plans.size());
    adaptive_side ours(std::atof(argv[1]), std::string(argv[2]) == "one-way");
    if (plans.empty()) {
        for (int i = 0; i < rounds * batches; ++i)
            ours.time_batch(false);
        std::printf("%ld\n", testing::resident_kib("VmHWM:"));
        return 0;
    }
    std::deque<sliding_side> others;
    for (const plan& code : plans)
        others.emplace_back(code, std::atoi(argv[3 + others.size()]));

    // In turns, so that all see the same machine.
    std::vector<std::array<double, rounds>> times(others.size() + 1);
    for (int round = 0; round < rounds; ++round)
        for (size_t side = 0; side < times.size(); ++side)
            for (int i = 0; i < batches; ++i)
                times[side][round] +=
                    side < others.size() ? others[side].time_batch() : ours.time_batch();
    for (const sliding_side& one : others)
        one.check();
    for (auto& column : times) {
        std::sort(column.begin(), column.end());
        std::printf("%.1f ", column[rounds / 2] / (batches * batch));
    }
    std::printf("%f\n", ours.lost_share());
}
