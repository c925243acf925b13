// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/crc.h"
#include "check.h"
#include "wire/frame.h"
#include <sstream>

namespace gr::relaystream::testing {

//! The plans that harness.py designed, and passed as numbers in the environment.
inline std::vector<plan> read_plans()
{
    const char* numbers = std::getenv("RELAYSTREAM_PLANS");
    CHECK(numbers && "start this through harness.py");
    std::istringstream in(numbers);
    const auto next = [&] {
        int64_t value = 0;
        in >> value;
        return value;
    };
    const auto list = [&] {
        std::vector<int> values(next());
        for (int& value : values)
            value = next();
        return values;
    };
    std::vector<plan> plans(next());
    for (plan& code : plans) {
        code.T = next();
        code.fingerprint = next();
        if (const int k = next()) {
            end_to_end_code& own = code.end_to_end.emplace();
            own.k = k;
            own.patch_window = next();
            own.b = next();
            own.parities.resize(next());
            for (auto& parity : own.parities) {
                parity.resize(next());
                for (term& one : parity)
                    one = { int(next()), int(next()), int(next()) };
            }
            continue;
        }
        code.delay_profile.resize(next());
        for (auto& [t, tau] : code.delay_profile) {
            t = next();
            tau = next();
        }
        for (hop& link : code.hops) {
            link.a = next();
            link.b = next();
            link.layers.resize(next());
            for (layer& block : link.layers) {
                block.symbols = list();
                block.placement = list();
                block.parity.resize(next());
                for (auto& row : block.parity)
                    row = list();
            }
        }
    }
    return plans;
}

inline int window_of(const plan& code, int hop_index)
{
    return code.T - code.hops[1 - hop_index].b + 1;
}

//! Gives any bytes the checks that fit, as a forger would.
inline void reseal(std::vector<uint8_t>& wire, const plan& code)
{
    if (wire.size() < codec::header_size)
        return;
    const int version = wire[0] >> 5;
    codec::put_little_endian<2>(&wire[10],
                                codec::crc32c(~uint32_t(wire.size()), wire.data(), 10) ^
                                    (version == 3 ? code.fingerprint : 0));
    const bool extended = version == 2 || (version == 3 && wire[3] & 0x80);
    if (!extended || wire.size() == codec::header_size)
        return;
    uint8_t* const extension = wire.data() + codec::header_size;
    const int map_size = code.end_to_end ? (code.end_to_end->patch_window + 7) / 8 : 0;
    const size_t covered = 1 + (*extension & 1 ? 8 : 0) +
                           (*extension & 2 ? map_size : 0) + (*extension & 4 ? 4 : 0);
    if (wire.size() >= codec::header_size + covered + 2)
        codec::put_little_endian<2>(extension + covered,
                                    codec::crc32c(~0u, extension, covered));
}

//! Payloads that can be worked out again from their stream and slot.
class payload_book
{
public:
    explicit payload_book(int mtu) : d_mtu(mtu), d_noise(mtu + starts)
    {
        for (size_t i = 0; i < d_noise.size(); ++i)
            d_noise[i] = i % 512 < 64 ? 0 : mix(i); // runs of zeros too
    }

    //! Runs of one size alternate with runs of mixed sizes.
    codec::bytes operator()(uint32_t stream, int64_t slot) const
    {
        slot %= codec::slot_modulus;
        const uint64_t own = mix(uint64_t(stream) << 32 | slot);
        const uint64_t size = slot / 64 % 2 ? own >> 20 : mix(stream + slot / 64);
        return { &d_noise[own % starts], size_t(size % (d_mtu + 1)) };
    }

    bool matches(uint32_t stream, int64_t slot, codec::bytes payload) const
    {
        const codec::bytes sent = (*this)(stream, slot);
        return payload.size == sent.size &&
               std::memcmp(payload.data, sent.data, sent.size) == 0;
    }

private:
    static constexpr size_t starts = 1021;

    static uint64_t mix(uint64_t value)
    {
        value = (value + 1) * 0x9E3779B97F4A7C15;
        value = (value ^ value >> 31) * 0xD6E8FEB86659FD93;
        return value ^ value >> 32;
    }

    int d_mtu;
    std::vector<uint8_t> d_noise;
};

} // namespace gr::relaystream::testing
