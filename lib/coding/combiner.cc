// SPDX-License-Identifier: GPL-3.0-or-later
#include "combiner.h"

namespace gr::relaystream::codec {

namespace {

size_t longest_layer(const hop& link)
{
    size_t longest = 0;
    for (const layer& code : link.layers)
        longest = std::max(longest, code.placement.size());
    return longest;
}

} // namespace

combiner::combiner(const hop& link, size_t cell_size)
    : d_cell_size(cell_size),
      d_padded(longest_layer(link), cell_size)
{
}

// Brings every input to the size of the longest, and returns that.
int combiner::pad_inputs(const history& frames,
                         int64_t start,
                         const place* inputs,
                         int count)
{
    int sizes[max_layer_symbols];
    int longest = 0;
    for (int i = 0; i < count; ++i) {
        const int64_t slot = start + inputs[i].offset;
        const history::row& row = frames[slot];
        const symbol input = row.slot == slot ? row[inputs[i].index] : empty_symbol;
        d_inputs[i] = input.data;
        sizes[i] = input.size;
        longest = std::max(longest, input.size);
    }
    for (int i = 0; i < count; ++i) {
        if (sizes[i] < longest) {
            uint8_t* cell = d_padded.data() + i * d_cell_size;
            copy_padded(cell, { d_inputs[i], sizes[i] }, longest);
            d_inputs[i] = cell;
        }
    }
    return longest;
}

} // namespace gr::relaystream::codec
