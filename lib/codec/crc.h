// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <isa-l/crc.h>
#include <cstddef>
#include <cstdint>

namespace gr::relaystream::codec {

//! Runs the CRC-32C register over the bytes. Neither end is inverted.
inline uint32_t crc32c(uint32_t state, const uint8_t* data, size_t size)
{
    return crc32_iscsi(const_cast<uint8_t*>(data), static_cast<int>(size), state);
}

} // namespace gr::relaystream::codec
