// SPDX-License-Identifier: GPL-3.0-or-later
// The unpacker and the metadata's parser: on noise, and on a packer's slots with some
// lost.

#include "support.h"
#include "wire/metadata.h"
#include "wire/packing.h"
#include <fuzzer/FuzzedDataProvider.h>

using namespace gr::relaystream;

namespace {

bool equal(codec::bytes one, const std::vector<uint8_t>& other)
{
    return std::equal(one.data, one.data + one.size, other.begin(), other.end());
}

struct any_datagrams final : codec::unpacker::sink {
    void deliver_datagram(int64_t, codec::datagram whole) override
    {
        CHECK(whole.data.size <= max_mtu &&
              whole.metadata.size <= codec::max_metadata_size);
        const std::vector<uint8_t> data(whole.data.data,
                                        whole.data.data + whole.data.size);
        const std::vector<uint8_t> exact(whole.metadata.data,
                                         whole.metadata.data + whole.metadata.size);
        codec::bytes rest{ exact.data(), exact.size() };
        std::vector<uint8_t> again;
        while (const auto entry = codec::take_entry(rest))
            CHECK(codec::append_entry(again, *entry));
        CHECK(again.size() + rest.size == exact.size());
    }
    void lose_datagrams(int64_t, int64_t count) override { CHECK(count > 0); }
};

void unpack_noise(FuzzedDataProvider& script)
{
    any_datagrams out;
    codec::unpacker unpacker(out);
    while (script.remaining_bytes() > 0) {
        const auto slot =
            script.ConsumeBytes<uint8_t>(script.ConsumeIntegralInRange(0, 80));
        unpacker.take({ slot.data(), slot.size() });
        if (slot.size() == 1)
            unpacker.settle(script.ConsumeIntegral<uint32_t>(), 1000);
        if (slot.size() == 2)
            unpacker.abandon();
    }
}

struct known_datagrams final : codec::unpacker::sink {
    void deliver_datagram(int64_t number, codec::datagram whole) override
    {
        CHECK(number == accounted++ && equal(whole.data, data.at(number)));
        CHECK(equal(whole.metadata, metadata.at(number)) && !spoiled.at(number));
    }
    void lose_datagrams(int64_t first, int64_t count) override
    {
        CHECK(first == accounted);
        for (; count > 0; --count)
            CHECK(spoiled.at(accounted++));
    }

    std::vector<std::vector<uint8_t>> data, metadata;
    std::vector<bool> spoiled; // a slot that held a part of it was lost
    int64_t accounted = 0;
};

void pack_and_lose(FuzzedDataProvider& script)
{
    known_datagrams out;
    codec::unpacker unpacker(out);
    unpacker.begin(0);
    codec::packer packer(script.ConsumeIntegralInRange(codec::least_slot_bytes, 300));
    const int count = script.ConsumeIntegralInRange(0, 40);
    for (int i = 0; i < count; ++i) {
        out.data.emplace_back(script.ConsumeIntegralInRange(0, 600), i);
        out.metadata.emplace_back(script.ConsumeIntegralInRange(0, 20), ~i);
    }
    out.spoiled.resize(count);
    for (int head = 0; head < count;) {
        const bool lost = script.ConsumeIntegralInRange(0, 3) == 1;
        const int offered = std::min(count, head + script.ConsumeIntegralInRange(1, 9));
        packer.begin_slot();
        for (bool ended = true; ended && head < offered; head += ended) {
            const size_t before = packer.slot().size;
            ended =
                packer.add({ { out.data[head].data(), out.data[head].size() },
                             { out.metadata[head].data(), out.metadata[head].size() } });
            if (lost && packer.slot().size > before)
                out.spoiled[head] = true;
        }
        CHECK(lost || unpacker.take(packer.slot()));
    }
    unpacker.settle(packer.finished(), count);
    CHECK(out.accounted == count);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider script(data, size);
    script.ConsumeBool() ? unpack_noise(script) : pack_and_lose(script);
    return 0;
}
