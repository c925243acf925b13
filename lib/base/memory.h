// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "require.h"
#include <endian.h>
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <utility>

namespace gr::relaystream::codec {

//! Bytes that somebody else owns. Those given to a callback last until it returns.
struct bytes {
    const uint8_t* data = nullptr;
    size_t size = 0;
};

using frame_sink = std::function<void(bytes)>;

//! ISA-L falls to scalar code below one vector. So every buffer that holds symbols has
//! this much room behind them, and short symbols are read and written as whole vectors.
constexpr int vector_size = 64;

constexpr size_t whole_vectors(size_t size)
{
    return (size + vector_size - 1) / vector_size * vector_size;
}

//! Zeroed, aligned memory with a vector of room behind it. Pages that are never touched
//! cost nothing, so a node sized for a large MTU stays small on small payloads.
class buffer
{
public:
    //! Room for `count` items of `item_size` bytes.
    explicit buffer(size_t count, size_t item_size = 1)
    {
        constexpr uint64_t most_mib = sizeof(size_t) > 4 ? 4096 : 1024;
        const uint64_t size = uint64_t{ count } * item_size;
        require(size <= most_mib << 20, "this plan needs ", size >> 20,
                " MiB at this mtu, and the limit is ", most_mib, ": lower the mtu");
        d_block.reset(static_cast<uint8_t*>(std::calloc(size + 2 * vector_size, 1)));
        if (!d_block)
            throw std::bad_alloc();
        const auto address = reinterpret_cast<uintptr_t>(d_block.get());
        d_data = d_block.get() + (whole_vectors(address) - address);
    }

    uint8_t* data() const { return d_data; }

private:
    struct release {
        void operator()(uint8_t* block) const { std::free(block); }
    };
    std::unique_ptr<uint8_t, release> d_block;
    uint8_t* d_data;
};

template <int Size>
void put_little_endian(uint8_t* to, uint64_t value)
{
    value = htole64(value);
    std::memcpy(to, &value, Size);
}

template <int Size>
uint64_t get_little_endian(const uint8_t* from)
{
    uint64_t value = 0;
    std::memcpy(&value, from, Size);
    return le64toh(value);
}

} // namespace gr::relaystream::codec
