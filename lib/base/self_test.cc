// SPDX-License-Identifier: GPL-3.0-or-later
// The known answers are worked out bit by bit, with no table and no library.

#include "self_test.h"
#include "crc.h"
#include "field.h"
#include <isa-l/erasure_code.h>
#include <random>
#include <vector>

namespace gr::relaystream::codec {
namespace {

uint8_t product_by_bits(unsigned x, unsigned y)
{
    unsigned product = 0;
    for (; y != 0; y >>= 1, x = x << 1 ^ (x & 0x80 ? 0x11D : 0))
        product ^= y & 1 ? x : 0;
    return product;
}

uint32_t crc_by_bits(uint32_t state, const uint8_t* data, size_t size)
{
    for (size_t at = 0; at < size; ++at) {
        state ^= data[at];
        for (int bit = 0; bit < 8; ++bit)
            state = state >> 1 ^ (state & 1 ? 0x82F63B78 : 0);
    }
    return state;
}

template <typename... Parts>
void expect(bool right, const Parts&... what)
{
    if (!right)
        throw std::runtime_error(text(
            "the arithmetic is wrong on this machine: ", what...,
            " differs from its known answer, so packets would be lost. Install another "
            "version of ISA-L (libisal), and build gr-relaystream again"));
}

// Sizes on both sides of each vector width, and of each unrolled loop.
constexpr int tested_sizes[] = { 1, 16, 17, 32, 33, 64, 65, 96, 97, 128, 129, 200, 333 };
constexpr int longest_tested = 333;
constexpr int tested_columns = 3;
constexpr int most_tested_rows = 7; // ISA-L has a routine for each number up to six

void test_products(const uint8_t* coefficients, int rows, const uint8_t* noise)
{
    constexpr size_t stride = whole_vectors(longest_tested) + 1; // off any alignment
    std::vector<uint8_t> tables(matrix::table_size(rows, tested_columns));
    const matrix factors(coefficients, rows, tested_columns, tables.data());
    const uint8_t* inputs[tested_columns] = { noise, noise + stride, noise + 2 * stride };
    std::vector<uint8_t> known(rows * stride), found(rows * stride);
    uint8_t* outputs[most_tested_rows];
    for (int q = 0; q < rows; ++q) {
        outputs[q] = &found[q * stride];
        for (int i = 0; i < tested_columns; ++i)
            for (int at = 0; at < longest_tested; ++at)
                known[q * stride + at] ^=
                    product_by_bits(coefficients[q * tested_columns + i], inputs[i][at]);
    }
    for (int size : tested_sizes) {
        const auto check = [&](const char* way) {
            for (int q = 0; q < rows; ++q)
                expect(std::memcmp(outputs[q], &known[q * stride], size) == 0,
                       "a product of ", rows, " x ", tested_columns,
                       " coefficients with symbols of ", size, " bytes, made ", way, ",");
            std::fill(found.begin(), found.end(), 0);
        };
        factors.multiply(inputs, outputs, size);
        check("at once");
        for (int q = 0; q < rows; ++q)
            for (int i = 0; i < tested_columns; ++i)
                add_multiple(outputs[q], inputs[i], coefficients[q * tested_columns + i],
                             size);
        check("term by term");
    }
}

} // namespace

void test_arithmetic()
{
    std::vector<uint8_t> noise(4000);
    std::generate(noise.begin(), noise.end(), std::mt19937());

    for (int x = 1; x < 256; ++x)
        expect(gf_mul(x, noise[x]) == product_by_bits(x, noise[x]) &&
                   product_by_bits(x, gf_inv(x)) == 1,
               "a product or the inverse of ", x);

    const uint8_t ones[tested_columns] = { 1, 1, 1 };
    test_products(ones, 1, noise.data());
    for (int rows = 1; rows <= most_tested_rows; ++rows)
        test_products(&noise[3000 + 32 * rows], rows, noise.data());

    for (size_t size : { 2, 8, 15, 16, 31, 100, 199, 200, 256, 700, 1500, 3999 })
        expect(crc32c(size, &noise[1], size) == crc_by_bits(size, &noise[1], size),
               "the CRC of ", size, " bytes");
    const uint64_t word = get_little_endian<8>(noise.data());
    expect(crc32c_of<8>(1, word) == crc_by_bits(1, noise.data(), 8) &&
               crc32c_of<2>(1, word) == crc_by_bits(1, noise.data(), 2),
           "the CRC of a header");
}

void require_sound_arithmetic()
{
    [[maybe_unused]] static const bool passed = (test_arithmetic(), true);
}

} // namespace gr::relaystream::codec
