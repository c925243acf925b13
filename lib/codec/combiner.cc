// SPDX-License-Identifier: GPL-3.0-or-later
#include "combiner.h"

namespace gr::relaystream::codec {

// Brings every input to the size of the longest, and returns that.
int combiner::pad_inputs(const product& job,
                         const history& frames,
                         int64_t start,
                         const uint8_t** inputs)
{
    int sizes[max_layer_symbols];
    int longest = 0;
    for (int i = 0; i < job.input_count; ++i) {
        const int64_t slot = start + job.inputs[i].offset;
        const history::row& row = frames[slot];
        const symbol input = row.slot == slot ? row[job.inputs[i].index] : empty_symbol;
        inputs[i] = input.data;
        sizes[i] = input.size;
        longest = std::max(longest, input.size);
    }
    for (int i = 0; i < job.input_count; ++i) {
        if (sizes[i] < longest) {
            uint8_t* cell = d_padded.data() + i * d_cell_size;
            copy_padded(cell, { inputs[i], sizes[i] }, longest);
            inputs[i] = cell;
        }
    }
    return longest;
}

} // namespace gr::relaystream::codec
