// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "base/symbols.h"

namespace gr::relaystream::codec {

//! The symbols of recent slots, each in a cell of its own with zeros behind it. So any
//! of them can go into one product, whatever their sizes. Symbols are numbered through
//! all slots: slot * count + index.
class cell_store
{
public:
    cell_store(size_t depth, int count, int max_symbol_size)
        : d_stride(whole_vectors(max_symbol_size) | vector_size),
          d_sizes(depth * count),
          d_memory(d_sizes.size(), d_stride)
    {
    }

    uint8_t* data(int64_t number) const
    {
        return d_memory.data() + d_sizes.index(number) * d_stride;
    }
    int size(int64_t number) const { return d_sizes[number]; }
    symbol operator[](int64_t number) const { return { data(number), size(number) }; }

    void put(int64_t number, symbol value)
    {
        std::memcpy(data(number), value.data, value.size);
        resize(number, value.size);
    }

    //! The cell now holds this many bytes. Whatever lay behind them is cleared.
    void resize(int64_t number, int size)
    {
        const int before = std::exchange(d_sizes[number], size);
        if (before > size)
            std::memset(data(number) + size, 0, before - size);
    }

private:
    size_t
        d_stride; // an odd number of cache lines, which spreads the cells over the cache
    ring<int> d_sizes;
    buffer d_memory;
};

} // namespace gr::relaystream::codec
