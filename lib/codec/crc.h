// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "memory.h"
#include <isa-l/crc.h>

namespace gr::relaystream::codec {

//! Runs the CRC-32C register over the bytes. Neither end is inverted.
inline uint32_t crc32c(uint32_t state, const uint8_t* data, size_t size)
{
    return crc32_iscsi(const_cast<uint8_t*>(data), static_cast<int>(size), state);
}

//! The same for the low 2 or 8 bytes of a number. On so few bytes, ISA-L spends far
//! longer in setting up than the processor's own instruction takes.
template <int Size>
uint32_t crc32c_of(uint32_t state, uint64_t value)
{
    static_assert(Size == 2 || Size == 8);
#ifdef __x86_64__
    if (__builtin_cpu_supports("sse4.2")) {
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
