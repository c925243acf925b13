// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "memory.h"
#include <gnuradio/relaystream/plan.h>

namespace gr::relaystream::codec {

//! A code symbol. It counts as followed by zeros, whatever lies behind it in memory.
struct symbol {
    const uint8_t* data;
    int size; //!< negative if the symbol is not known

    bool known() const { return size >= 0; }
};

alignas(vector_size) inline constexpr uint8_t zero_vector[vector_size] = {};
inline constexpr symbol empty_symbol{ zero_vector, 0 };
inline constexpr symbol unknown_symbol{ nullptr, -1 };

//! Copies a symbol, cut or padded with zeros to `size` bytes.
inline void copy_padded(uint8_t* to, symbol from, int size)
{
    const int kept = std::min(from.size, size);
    std::memcpy(to, from.data, kept);
    std::memset(to + kept, 0, size - kept);
}

//! Calls `work` with the number of bytes to copy for a symbol of this size. For a short
//! symbol that is a constant of up to a vector, which copies far faster than a variable.
template <typename Work>
[[gnu::always_inline]] inline void with_copy_size(int size, Work work)
{
    if (size <= 16)
        work(std::integral_constant<size_t, 16>());
    else if (size <= vector_size)
        work(std::integral_constant<size_t, vector_size>());
    else
        work(size_t(size));
}

//! The symbols of a message or of a codeword, wherever each lies.
struct symbol_list {
    int count = 0;
    int common_size = 0; //!< of every symbol; or -1, and then `sizes` has them
    const uint8_t* data[max_layer_symbols];
    int sizes[max_layer_symbols];

    symbol operator[](int i) const
    {
        return { data[i], common_size >= 0 ? common_size : sizes[i] };
    }

    void set(int i, symbol value)
    {
        if (common_size >= 0 && value.size != common_size)
            std::fill_n(sizes, count, std::exchange(common_size, -1));
        data[i] = value.data;
        sizes[i] = value.size;
    }

    //! Lays the symbols end to end, each cut or padded to `size` bytes. It may write up
    //! to a vector past the last.
    void join(uint8_t* to, int size) const
    {
        if (size != common_size)
            return join_padded(to, size);
        with_copy_size(size, [to, size, count = count, data = &data[0]](auto copied) {
#pragma GCC unroll 4
            for (int i = 0; i < count; ++i)
                std::memcpy(to + i * size, data[i], copied);
        });
    }

private:
    [[gnu::noinline]] void join_padded(uint8_t* to, int size) const
    {
        for (int i = 0; i < count; ++i)
            copy_padded(to + i * size, (*this)[i], size);
    }
};

} // namespace gr::relaystream::codec
