// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "memory.h"
#include <array>

namespace gr::relaystream::codec {

//! Row x holds the products of x with every element.
extern const std::array<std::array<uint8_t, 256>, 256> product_table;

inline uint8_t product(uint8_t x, uint8_t y) { return product_table[x][y]; }
uint8_t inverse(uint8_t x);

//! An element that looks random and is never zero. The formats of patches and of repairs
//! fix this rule for good.
inline uint8_t hashed_element(uint32_t key)
{
    uint32_t bits = key * 0x9E3779B1;
    bits = (bits ^ bits >> 15) * 0x85EBCA77;
    bits = (bits ^ bits >> 13) * 0xC2B2AE3D;
    return 1 + (bits >> 16) % 255;
}

//! Adds a multiple of exactly `size` bytes to as many others.
void add_multiple(uint8_t* to, const uint8_t* from, uint8_t factor, int size);

//! A matrix over GF(2^8), prepared for multiplying symbols. It owns no memory.
class matrix
{
public:
    //! The bytes that ISA-L may need for its tables.
    static constexpr size_t table_size(int rows, int columns)
    {
        return size_t{ 32 } * rows * columns;
    }

    matrix() = default;

    //! The coefficients lie row by row. The room for the tables must last as long as
    //! the matrix does.
    matrix(const uint8_t* coefficients, int rows, int columns, uint8_t* tables);

    int rows() const { return d_rows; }
    int columns() const { return d_columns; }

    //! Takes an input for each column and gives an output for each row, all of `size`
    //! bytes. It may read and write each of them up to whole_vectors(size).
    void multiply(const uint8_t* const* inputs, uint8_t* const* outputs, int size) const;

private:
    uint8_t* d_tables = nullptr;
    int d_rows = 0;
    int d_columns = 0;
    bool d_plain_sum = false;
};

} // namespace gr::relaystream::codec
