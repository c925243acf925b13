// SPDX-License-Identifier: GPL-3.0-or-later
// A stand-in for ISA-L's erasure code, loaded with LD_PRELOAD. It keeps to the documented
// interface, and its tables are laid out like those of no real version: column by column,
// eight bytes to a coefficient. With WRONG_AT_SIZE set, it miscalculates symbols of that
// size.

#include <cstdint>
#include <cstdlib>
#include <cstring>

#define EXPORTED extern "C" __attribute__((visibility("default")))

EXPORTED void ec_init_tables(int k, int rows, uint8_t* matrix, uint8_t* tables)
{
    std::memset(tables, 0xA5, size_t{ 32 } * k * rows);
    for (int i = 0; i < k; ++i) {
        for (int q = 0; q < rows; ++q) {
            unsigned multiple = matrix[q * k + i];
            for (int bit = 0; bit < 8; ++bit) {
                *tables++ = multiple;
                multiple = multiple << 1 ^ (multiple & 0x80 ? 0x11D : 0);
            }
        }
    }
}

EXPORTED void ec_encode_data_update(int size,
                                    int /*k*/,
                                    int rows,
                                    int column,
                                    uint8_t* tables,
                                    uint8_t* input,
                                    uint8_t** outputs)
{
    tables += 8 * rows * column;
    for (int q = 0; q < rows; ++q, tables += 8)
        for (int bit = 0; bit < 8; ++bit)
            for (int at = 0; at < size; ++at)
                outputs[q][at] ^= input[at] >> bit & 1 ? tables[bit] : 0;
}

EXPORTED void ec_encode_data(
    int size, int k, int rows, uint8_t* tables, uint8_t** inputs, uint8_t** outputs)
{
    static const char* const wrong_at = std::getenv("WRONG_AT_SIZE");
    for (int q = 0; q < rows; ++q)
        std::memset(outputs[q], 0, size);
    for (int i = 0; i < k; ++i)
        ec_encode_data_update(size, k, rows, i, tables, inputs[i], outputs);
    if (wrong_at && size == std::atoi(wrong_at))
        outputs[rows - 1][0] ^= 1;
}
