// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "memory.h"

namespace gr::relaystream::codec {

//! ISA-L expands each coefficient to a table of this size.
constexpr size_t table_size = 32;

//! A matrix over GF(2^8), with symbols of one size to multiply it by.
struct product {
    const uint8_t* const* rows; //!< the coefficients of each output
    uint8_t** outputs;          //!< each is written for whole vectors
    int output_count;
    const uint8_t** inputs; //!< each is read for whole vectors
    int input_count;
    int size;
    bool plain_sum; //!< one output, all of whose coefficients are 1
};

inline bool is_plain_sum(const uint8_t* matrix, int rows, int columns)
{
    return rows == 1 && std::count(matrix, matrix + columns, 1) == columns;
}

enum class instruction_set { plain, avx2, avx512_gfni };

//! Of the processor that is running this.
instruction_set best_instruction_set();

//! `scratch` has room for a table for each coefficient.
void multiply(const product& job, uint8_t* scratch, instruction_set available);

} // namespace gr::relaystream::codec
