// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrivals.h"
#include "combiner.h"

namespace gr::relaystream::codec {

//! How to get every erased message symbol that a codeword's received symbols determine.
struct solution {
    int input_count = 0;
    int output_count = 0;
    const place* inputs = nullptr;
    const place* outputs = nullptr;
    const uint8_t* tables = nullptr; //!< outputs x inputs, for ISA-L
};

//! Solves the erasure patterns of a hop's layers, and remembers the solutions in a cache
//! of fixed size that starts again when it is full. It allocates only when it is made.
class solver
{
public:
    solver(const hop& link, int message_symbols);

    //! For a codeword without the frames at these offsets. It holds until the next call.
    const solution& solve(int layer_index, const offset_set& erased)
    {
        const entry& found = find(layer_index, erased);
        return found.layer_index >= 0 ? found.answer : add(layer_index, erased);
    }

private:
    struct parity_check {
        int k;
        std::vector<place> places;
        std::vector<uint8_t> rows; // [P | I]
    };
    struct entry {
        int layer_index = -1;
        offset_set erased;
        solution answer;
    };

    // The pattern's entry, or the free one where it belongs.
    entry& find(int layer_index, const offset_set& erased)
    {
        uint64_t hash = layer_index;
        for (int i = 0; i < erased.used; ++i)
            hash = (hash * 0x100000001B3 + erased.words[i]) * 0x9E3779B97F4A7C15;
        for (size_t at = hash >> 48;; ++at) {
            entry& candidate = d_entries[at & d_entry_mask];
            uint64_t differences = candidate.layer_index ^ layer_index;
            for (int i = 0; i < erased.used; ++i)
                differences |= candidate.erased.words[i] ^ erased.words[i];
            if (differences == 0 || candidate.layer_index < 0)
                return candidate;
        }
    }

    const solution& add(int layer_index, const offset_set& erased);
    solution eliminate(const parity_check& code, const offset_set& erased);
    template <typename Item>
    Item* take(size_t count);

    std::vector<parity_check> d_layers;
    std::vector<uint8_t> d_work;
    std::vector<uint8_t> d_matrix;
    std::vector<entry> d_entries;
    size_t d_entry_mask;
    size_t d_entry_count = 0;
    size_t d_largest_solution;
    size_t d_arena_size;
    buffer d_arena;
    size_t d_arena_used = 0;
};

} // namespace gr::relaystream::codec
