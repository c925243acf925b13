// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks cannot show: the counter's end, the clock's wrap, and allocations.

#include "scratch_key.h"
#include <set>

using namespace gr::relaystream;

struct gr::relaystream::keys::sealer_probe {
    static void set_counter(sealer& one, uint32_t value) { one.d_counter = value; }
};

namespace {

size_t allocations = 0;
const uint8_t payload[9000] = {};

void the_counter_ends_in_a_new_sender(const keys::key& secret)
{
    keys::sealer sealer(secret, "");
    keys::opener opener(secret, "");
    std::set<std::vector<uint8_t>> nonces;
    std::vector<uint8_t> last(keys::overhead);
    for (int i = 0; i < 10; ++i) {
        if (i == 3)
            keys::sealer_probe::set_counter(sealer, UINT32_MAX - 1);
        const codec::bytes wire = sealer.seal({}, 1e9);
        CHECK(nonces.emplace(wire.data, wire.data + 16).second);
        CHECK(opener.open(wire, 1e9) && sealer.is_own(wire));
        CHECK(sealer.is_own({ last.data(), last.size() }) == (i > 0));
        CHECK(!keys::sealer(secret, "").is_own(wire));
        last.assign(wire.data, wire.data + wire.size);
    }
}

void the_age_holds_across_the_wrap_of_the_seconds(const keys::key& secret)
{
    keys::sealer sealer(secret, "");
    keys::opener opener(secret, "");
    for (const double sent : { 0x1p32 - 5, 0x1p32 + 5, 0x1p31 })
        for (const int age : { -61, -60, 0, 60, 61 })
            CHECK(opener.open(sealer.seal({}, sent), sent + age).has_value() ==
                  (std::abs(age) <= 60));
}

void nothing_is_allocated(const keys::key& secret, bool encrypt)
{
    keys::sealer sealer(secret, "a label", encrypt);
    keys::opener opener(secret, "a label", 60, encrypt);
    const size_t before = allocations;
    for (size_t size = 0; size < sizeof payload; size += 7) {
        const codec::bytes wire = sealer.seal({ payload, size }, 1e9);
        CHECK(!opener.open(wire, 2e9) && !opener.open({ payload, size }, 1e9));
        CHECK(opener.open(wire, 1e9) && !opener.open(wire, 1e9));
    }
    CHECK(before > 0 && allocations == before);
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

int main()
{
    const keys::key secret = scratch_key();
    the_counter_ends_in_a_new_sender(secret);
    the_age_holds_across_the_wrap_of_the_seconds(secret);
    nothing_is_allocated(secret, true);
    nothing_is_allocated(secret, false);
    std::puts("passed");
}
