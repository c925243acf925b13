// SPDX-License-Identifier: GPL-3.0-or-later
#include "field.h"
#include "shortcuts.h"
#include <isa-l/erasure_code.h>

namespace gr::relaystream::codec {
namespace {

#ifdef __x86_64__

typedef uint8_t lanes __attribute__((vector_size(32), aligned(1), may_alias));

// Adds up Count vectors from each input, starting at byte `at`.
template <int Count>
[[gnu::always_inline]] inline void
sum_step(const uint8_t* const* inputs, int input_count, uint8_t* output, int at)
{
    lanes totals[Count] = {};
    for (int i = 0; i < input_count; ++i)
        for (int v = 0; v < Count; ++v)
            totals[v] ^= reinterpret_cast<const lanes*>(inputs[i] + at)[v];
    for (int v = 0; v < Count; ++v)
        reinterpret_cast<lanes*>(output + at)[v] = totals[v];
}

// ISA-L's xor_gen needs aligned inputs, and the symbols in a frame are not.
[[gnu::target("avx2")]] void
sum(const uint8_t* const* inputs, int input_count, uint8_t* output, int size)
{
    int at = 0;
    for (; at + 96 < size; at += 128)
        sum_step<4>(inputs, input_count, output, at);
    for (; at < size; at += 32)
        sum_step<1>(inputs, input_count, output, at);
}

#endif

} // namespace

const std::array<std::array<uint8_t, 256>, 256> product_table = [] {
    std::array<std::array<uint8_t, 256>, 256> table;
    for (int x = 0; x < 256; ++x)
        for (int y = 0; y < 256; ++y)
            table[x][y] = gf_mul(x, y);
    return table;
}();

uint8_t inverse(uint8_t x) { return gf_inv(x); }

void add_multiple(uint8_t* to, const uint8_t* from, uint8_t factor, int size)
{
    if (size < vector_size) { // ISA-L would do the same, after making its tables
        const auto& products = product_table[factor];
        for (int at = 0; at < size; ++at)
            to[at] ^= products[from[at]];
        return;
    }
    alignas(vector_size) uint8_t tables[matrix::table_size(1, 1)];
    ec_init_tables(1, 1, &factor, tables);
    ec_encode_data_update(size, 1, 1, 0, tables, const_cast<uint8_t*>(from), &to);
}

matrix::matrix(const uint8_t* coefficients, int rows, int columns, uint8_t* tables)
    : d_tables(tables),
      d_rows(rows),
      d_columns(columns),
      d_plain_sum(rows == 1 &&
                  std::count(coefficients, coefficients + columns, 1) == columns)
{
    // The layout of the tables differs between versions of ISA-L, and between
    // processors. So they are made for the whole matrix, and only ISA-L reads them.
    if (rows > 0 && columns > 0)
        ec_init_tables(columns, rows, const_cast<uint8_t*>(coefficients), tables);
}

void matrix::multiply(const uint8_t* const* inputs,
                      uint8_t* const* outputs,
                      int size) const
{
#ifdef __x86_64__
    if (d_plain_sum && shortcuts.plain_sum)
        return sum(inputs, d_columns, outputs[0], size);
#endif
    ec_encode_data(std::max(size, vector_size), d_columns, d_rows, d_tables,
                   const_cast<uint8_t**>(inputs), const_cast<uint8_t**>(outputs));
}

} // namespace gr::relaystream::codec
