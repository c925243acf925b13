// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The CRC-32C register, with neither end inverted.

#include "memory.h"
#include "shortcuts.h"
#include <isa-l/crc.h>

namespace gr::relaystream::codec {

inline uint32_t crc32c(uint32_t state, const uint8_t* data, size_t size)
{
    return crc32_iscsi(const_cast<uint8_t*>(data), static_cast<int>(size), state);
}

//! Over the low 2 or 8 bytes of a number.
template <int Size>
uint32_t crc32c_of(uint32_t state, uint64_t value)
{
    static_assert(Size == 2 || Size == 8);
#ifdef __x86_64__
    if (shortcuts.header_crc) {
        // In assembly, since the intrinsic cannot be inlined into code for any processor.
        uint64_t wide = state;
        if constexpr (Size == 8)
            asm volatile("crc32q %1, %0" : "+r"(wide) : "r"(value));
        else
            asm volatile("crc32w %w1, %k0" : "+r"(wide) : "r"(value));
        return wide;
    }
#endif
    uint8_t data[Size];
    put_little_endian<Size>(data, value);
    return crc32c(state, data, Size);
}

} // namespace gr::relaystream::codec
