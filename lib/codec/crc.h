// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The CRC-32C register, with neither end inverted. ISA-L is fast on whole blocks of 256
// bytes, and slower than the processor's own instruction on what is left over.

#include "memory.h"
#include <isa-l/crc.h>

namespace gr::relaystream::codec {

inline uint32_t crc32c_by_isal(uint32_t state, const uint8_t* data, size_t size)
{
    return crc32_iscsi(const_cast<uint8_t*>(data), static_cast<int>(size), state);
}

#ifdef __x86_64__
//! In assembly, since the intrinsic cannot be inlined into code for any processor.
template <int Size>
uint64_t crc32c_instruction(uint64_t state, uint64_t value)
{
    if constexpr (Size == 8)
        asm volatile("crc32q %1, %0" : "+r"(state) : "r"(value));
    else if constexpr (Size == 2)
        asm volatile("crc32w %w1, %k0" : "+r"(state) : "r"(value));
    else
        asm volatile("crc32b %b1, %k0" : "+r"(state) : "r"(value));
    return state;
}
#endif

//! Over the low 2 or 8 bytes of a number.
template <int Size>
uint32_t crc32c_of(uint32_t state, uint64_t value)
{
    static_assert(Size == 2 || Size == 8);
#ifdef __x86_64__
    if (__builtin_cpu_supports("sse4.2"))
        return crc32c_instruction<Size>(state, value);
#endif
    uint8_t data[Size];
    put_little_endian<Size>(data, value);
    return crc32c_by_isal(state, data, Size);
}

inline uint32_t crc32c(uint32_t state, const uint8_t* data, size_t size)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("sse4.2")) {
        size_t done = size / 256 * 256;
        uint64_t wide = done ? crc32c_by_isal(state, data, done) : state;
#pragma GCC unroll 4
        for (; done + 8 <= size; done += 8)
            wide = crc32c_instruction<8>(wide, get_little_endian<8>(data + done));
        for (; done < size; ++done)
            wide = crc32c_instruction<1>(wide, data[done]);
        return wide;
    }
#endif
    return crc32c_by_isal(state, data, size);
}

} // namespace gr::relaystream::codec
