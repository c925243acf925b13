// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrivals.h"
#include "base/field.h"
#include "place.h"

namespace gr::relaystream::codec {

//! How to get every erased message symbol that a codeword's received symbols determine.
struct solution {
    const place* inputs = nullptr;
    const place* outputs = nullptr;
    matrix factors; //!< a row for each output, and a column for each input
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
        uint64_t hash = layer_index;
        for (int i = 0; i < erased.used; ++i)
            hash = (hash * 0x100000001B3 + erased.words[i]) * 0x9E3779B97F4A7C15;
        const size_t mask = d_index.size() - 1;
        for (size_t at = hash >> 48 & mask;; at = (at + 1) & mask) {
            if (d_index[at] == vacant)
                return add(layer_index, erased, hash >> 48 & mask, at);
            const entry& candidate =
                *reinterpret_cast<const entry*>(d_arena.data() + d_index[at]);
            uint64_t differences = candidate.layer_index ^ layer_index;
            for (int i = 0; i < erased.used; ++i)
                differences |= candidate.erased[i] ^ erased.words[i];
            if (differences == 0)
                return candidate.answer;
        }
    }

private:
    struct parity_check {
        int k;
        std::vector<place> places;
        std::vector<uint8_t> rows; // [P | I]
    };
    // It lies in the arena, just before what its solution points to.
    struct entry {
        int layer_index;
        decltype(offset_set::words) erased;
        solution answer;
    };
    static constexpr uint32_t vacant = UINT32_MAX;

    const solution&
    add(int layer_index, const offset_set& erased, size_t home, size_t vacancy);
    solution eliminate(const parity_check& code, const offset_set& erased);
    template <typename Item>
    Item* take(size_t count);

    std::vector<parity_check> d_layers;
    std::vector<uint8_t> d_work;
    std::vector<uint8_t> d_coefficients;
    std::vector<uint32_t> d_index; // a hash table of places in the arena
    size_t d_entry_count = 0;
    size_t d_largest_solution;
    size_t d_arena_size;
    buffer d_arena;
    size_t d_arena_used = 0;
};

} // namespace gr::relaystream::codec
