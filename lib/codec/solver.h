// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combiner.h"
#include <array>

namespace gr::relaystream::codec {

//! A bit for each symbol of a codeword: set if it was received.
using pattern = std::array<uint64_t, max_layer_symbols / 64>;

//! How to get every erased message symbol that a pattern's received symbols determine.
struct solution {
    int input_count = 0;
    int output_count = 0;
    const uint8_t* inputs = nullptr;  //!< positions in the codeword
    const uint8_t* outputs = nullptr; //!< positions in the codeword, increasing
    const uint8_t* tables = nullptr;  //!< outputs x inputs, for ISA-L
};

//! Solves the erasure patterns of a hop's layers, and remembers the solutions in a cache
//! of fixed size that starts again when it is full. It allocates only when it is made.
class solver
{
public:
    explicit solver(const hop& link);

    //! The solution holds until the next call.
    const solution& solve(int layer_index, const pattern& received);

private:
    struct parity_check {
        int k;
        int n;
        std::vector<uint8_t> rows; // [P | I]
    };
    struct entry {
        int layer_index = -1;
        pattern received{};
        solution answer;
    };

    entry& find(int layer_index, const pattern& received);
    solution eliminate(const parity_check& code, const pattern& received);
    uint8_t* take(size_t size);

    std::vector<parity_check> d_layers;
    std::vector<uint8_t> d_work;
    std::vector<uint8_t> d_matrix;
    std::vector<entry> d_entries;
    size_t d_entry_count = 0;
    size_t d_largest_solution;
    size_t d_arena_size;
    buffer d_arena;
    size_t d_arena_used = 0;
};

} // namespace gr::relaystream::codec
