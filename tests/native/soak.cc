// SPDX-License-Identifier: GPL-3.0-or-later
// A long stream with mixed payloads across the wrap of the slot number. Spells inside the
// model alternate with spells beyond it. Usage: soak SLOTS (for each plan)

#include "nodes/destination.h"
#include "nodes/relay.h"
#include "nodes/source.h"
#include "resident.h"
#include "support.h"
#include <gnuradio/relaystream/erasure_model.h>
#include <iostream>

using namespace gr::relaystream;

namespace {

int64_t allocations = 0;

constexpr int64_t spell = 10007;
constexpr int mtu = 300;
constexpr uint32_t stream = 5;

// Two spells of three keep to the model; with a window of silence between those two, so
// that their join does too.
erasure_model::uptr model_for(const plan& code, int u, int64_t number)
{
    const uint64_t seed = 2 * number + u;
    // An end-to-end plan has one allowance for both hops, which take it in turns.
    if (number % 3 != 1 && code.end_to_end)
        return make_dcsw(1, std::max(code.end_to_end->b, 2), code.T + 1,
                         0.4 * (number / 3 % 2 == u), seed, false);
    if (number % 3 != 1)
        return make_dcsw(code.hops[u].a, code.hops[u].b, testing::window_of(code, u), 0.4,
                         seed, number % 2);
    return number % 2 ? make_independent(0.2, seed)
                      : make_markov(0.02, 0.05, 1, 0.02, 0.95, seed);
}

void soak(const plan& code, int64_t slots)
{
    const int64_t first = codec::slot_modulus - 2 * spell - 100;
    const testing::payload_book book(mtu);
    std::vector<uint8_t> erased[2] = { std::vector<uint8_t>(2 * spell),
                                       std::vector<uint8_t>(2 * spell) };
    int64_t sent = 0, next = -1, delivered = 0, recovered = 0, lost = 0;

    const auto cross = [&](int u, codec::bytes wire, codec::receiver& to) {
        const int64_t on_wire = codec::get_little_endian<3>(wire.data + 7);
        const int64_t index =
            sent - ((first + sent - on_wire) & (codec::slot_modulus - 1));
        if (!erased[u][index % (2 * spell)])
            to.push(wire);
        else if (index / spell % 4 < 2) // otherwise the frame is lost in silence
            to.push_erasure();
    };
    const auto check = [&](const codec::delivery& one) {
        const int64_t index = one.slot - first;
        CHECK(next < 0 || one.slot == next);
        next = one.slot + one.count;
        const auto beyond = [](int64_t slot) {
            return slot < 0 || slot / spell % 3 == 1;
        };
        const bool near_wild_spell =
            beyond(index - 2 * code.T) || beyond(index + code.tail());
        if (one.payload) {
            const int64_t took = sent - index;
            CHECK(one.delay <= took);
            CHECK(near_wild_spell || (one.delay == took && took <= code.tail()));
            CHECK(book.matches(stream, one.slot, *one.payload));
            ++delivered;
            recovered += one.recovered;
            return;
        }
        CHECK(near_wild_spell);
        lost += one.count;
    };
    codec::source source(code, mtu, stream, first);
    codec::destination destination(code, mtu, {}, check);
    const auto relay = codec::make_relay(
        code, mtu, {}, [&](codec::bytes wire) { cross(1, wire, destination); });

    long warm = 0;
    for (int64_t number = 0; sent < slots; ++number) {
        for (int u = 0; u < 2; ++u) {
            const auto model = model_for(code, u, number);
            for (int64_t i = 0; i < spell; ++i)
                erased[u][number % 2 * spell + i] =
                    (number % 3 != 0 || i >= code.T) && model->next();
        }
        const int64_t before = allocations;
        for (int64_t i = 0; i < spell && sent < slots; ++i, ++sent)
            cross(0, source.push(book(stream, first + sent)), *relay);
        CHECK(allocations == before);
        if (sent <= slots / 4)
            warm = testing::resident_kib();
    }
    const long end = testing::resident_kib();
    CHECK(delivered > slots / 2 && recovered > 0 && lost > 0);
    CHECK(end - warm < 8192); // the two caches of solutions may still be filling
    std::cout << code.describe() << "\n  " << slots << " slots: " << delivered
              << " delivered (" << recovered << " recovered), " << lost
              << " lost beyond the model, 0 allocations; resident " << warm
              << " KiB at a quarter, " << end << " KiB at the end" << std::endl;
}

} // namespace

[[gnu::noinline]] void* operator new(size_t size)
{
    ++allocations;
    void* block = std::malloc(size);
    CHECK(block);
    return block;
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, size_t) noexcept { std::free(block); }

int main(int argc, char** argv)
{
    CHECK(argc == 2);
    for (const plan& code : testing::read_plans())
        soak(code, std::atoll(argv[1]));
}
