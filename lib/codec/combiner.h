// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "memory.h"
#include <gnuradio/relaystream/plan.h>
#include <isa-l/erasure_code.h>
#include <algorithm>

namespace gr::relaystream::codec {

//! ISA-L expands each coefficient to a table of this size.
constexpr size_t table_size = 32;

//! Linear combinations of symbols over GF(2^8). ISA-L picks its vector code at run time.
class combiner
{
public:
    combiner(size_t max_inputs, size_t cell_size)
        : d_cell_size(cell_size),
          d_padded(max_inputs * cell_size)
    {
    }

    //! Multiplies a rows x count matrix, as ISA-L's tables, by the symbols input(0) to
    //! input(count - 1). Each output is a cell. Returns the size of the results.
    template <typename Input>
    int
    operator()(const uint8_t* tables, int count, Input input, int rows, uint8_t** outputs)
    {
        int shortest = max_mtu * 2;
        int longest = 0;
        for (int i = 0; i < count; ++i) {
            const symbol one = input(i);
            d_inputs[i] = const_cast<uint8_t*>(one.data);
            d_sizes[i] = one.size;
            shortest = std::min(shortest, one.size);
            longest = std::max(longest, one.size);
        }
        if (longest == 0)
            return 0;
        if (shortest != longest)
            pad(count, longest);
        ec_encode_data(std::max(longest, vector_size), count, rows,
                       const_cast<uint8_t*>(tables), d_inputs, outputs);
        return longest;
    }

private:
    void pad(int count, int size)
    {
        for (int i = 0; i < count; ++i) {
            if (d_sizes[i] == size)
                continue;
            uint8_t* cell = d_padded.data() + i * d_cell_size;
            copy_padded(cell, { d_inputs[i], d_sizes[i] }, size);
            d_inputs[i] = cell;
        }
    }

    size_t d_cell_size;
    buffer d_padded;
    uint8_t* d_inputs[max_layer_symbols];
    int d_sizes[max_layer_symbols];
};

//! Where a code symbol is: its slot in the codeword, and its index in that slot's frame.
struct place {
    int offset;
    int index;
};

//! The places of each layer's symbols. A frame holds the k message symbols in order,
//! then the parities layer by layer.
inline std::vector<std::vector<place>> places_of(const hop& link, int k)
{
    std::vector<std::vector<place>> layers;
    int next_parity = k;
    for (const layer& code : link.layers) {
        auto& places = layers.emplace_back();
        for (size_t p = 0; p < code.placement.size(); ++p)
            places.push_back({ code.placement[p], p < code.symbols.size()
                                                      ? code.symbols[p]
                                                      : next_parity++ });
    }
    return layers;
}

} // namespace gr::relaystream::codec
