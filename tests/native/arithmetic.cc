// SPDX-License-Identifier: GPL-3.0-or-later
// Every kernel that this processor can run, and the CRC, against ISA-L's scalar code.

#include "codec/field.h"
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

void check_product(
    codec::instruction_set available, int size, int rows, int columns, bool plain_sum)
{
    const block matrix = plain_sum ? block(columns, 1) : noise(rows * columns);
    // Each has exactly the room that the kernels are promised, for ASan to watch.
    std::vector<block> in(columns), out(rows);
    std::vector<const uint8_t*> inputs, coefficients;
    std::vector<uint8_t*> outputs;
    for (block& one : in)
        inputs.push_back((one = noise(codec::whole_vectors(size))).data());
    for (block& one : out) {
        coefficients.push_back(&matrix[outputs.size() * columns]);
        outputs.push_back((one = noise(codec::whole_vectors(size))).data());
    }
    block scratch(rows * columns * codec::table_size);
    codec::multiply({ coefficients.data(), outputs.data(), rows, inputs.data(), columns,
                      size, plain_sum },
                    scratch.data(), available);
    for (int q = 0; q < rows; ++q) {
        for (int at = 0; at < size; ++at) {
            uint8_t expected = 0;
            for (int i = 0; i < columns; ++i)
                expected ^= gf_mul(coefficients[q][i], inputs[i][at]);
            CHECK(outputs[q][at] == expected);
        }
    }
}

} // namespace

int main()
{
    int count = 0;
    for (int size = 1; size <= 600; ++size) {
        for (int set = 0; set <= int(codec::best_instruction_set()); ++set, count += 2) {
            check_product(codec::instruction_set(set), size, 1 + dice() % 14,
                          1 + dice() % 12, false);
            check_product(codec::instruction_set(set), size, 1, 1 + dice() % 12, true);
        }
        block data = noise(size);
        CHECK(codec::crc32c(size, data.data(), size) ==
              crc32_iscsi_base(data.data(), size, size));
    }
    std::printf("%d products\n", count);
}
