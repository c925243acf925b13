// SPDX-License-Identifier: GPL-3.0-or-later
// Products of many shapes and every size up to 600, with the shortcuts and without.

#include "base/field.h"
#include "base/self_test.h"
#include "support.h"
#include <isa-l/erasure_code.h>
#include <random>

using namespace gr::relaystream;

namespace {

using block = std::vector<uint8_t>;

std::mt19937 dice;

block noise(size_t size)
{
    block data(size);
    std::generate(data.begin(), data.end(), std::ref(dice));
    return data;
}

void check_product(int size, int rows, const block& coefficients)
{
    const int columns = coefficients.size() / rows;
    // Each has exactly the room that multiply() is promised, for ASan to watch.
    std::vector<block> in(columns), out(rows);
    std::vector<const uint8_t*> inputs;
    std::vector<uint8_t*> outputs;
    for (block& one : in)
        inputs.push_back((one = noise(codec::whole_vectors(size))).data());
    for (block& one : out)
        outputs.push_back((one = noise(codec::whole_vectors(size))).data());
    block tables(codec::matrix::table_size(rows, columns));
    codec::matrix(coefficients.data(), rows, columns, tables.data())
        .multiply(inputs.data(), outputs.data(), size);
    for (int q = 0; q < rows; ++q) {
        for (int at = 0; at < size; ++at) {
            uint8_t expected = 0;
            for (int i = 0; i < columns; ++i)
                expected ^= gf_mul(coefficients[q * columns + i], inputs[i][at]);
            CHECK(outputs[q][at] == expected);
        }
    }
}

} // namespace

int main()
{
    int count = 0;
    for (const auto used : { codec::available_shortcuts(), codec::shortcut_set{} }) {
        codec::shortcuts = used;
        codec::test_arithmetic();
        for (int size = 1; size <= 600; ++size, count += 2) {
            const int rows = 1 + dice() % 14;
            check_product(size, rows, noise(rows * (1 + dice() % 12)));
            check_product(size, 1, block(1 + dice() % 12, 1));
        }
    }
    std::printf("%d products\n", count);
}
