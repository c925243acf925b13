// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/field.h"
#include "history.h"

namespace gr::relaystream::codec {

//! Forms linear combinations of a codeword's symbols, which lie in a hop's history.
class combiner
{
public:
    combiner(const hop& link, size_t cell_size)
        : d_cell_size(cell_size),
          d_padded(longest_layer(link), cell_size)
    {
    }

    //! Multiplies the symbols at these places after `start`. The outputs are as long as
    //! the longest input, and it returns that size.
    int run(const history& frames,
            int64_t start,
            const place* inputs,
            const matrix& factors,
            uint8_t* const* outputs)
    {
        if (factors.columns() == 0)
            return 0;
        frames.collect(start, inputs, factors.columns(), d_inputs);
        const int size = d_inputs.common_size >= 0 ? d_inputs.common_size : pad_inputs();
        if (size > 0)
            factors.multiply(d_inputs.data, outputs, size);
        return size;
    }

private:
    static size_t longest_layer(const hop& link)
    {
        size_t longest = 0;
        for (const layer& code : link.layers)
            longest = std::max(longest, code.placement.size());
        return longest;
    }

    [[gnu::noinline]] int pad_inputs()
    {
        const int longest =
            *std::max_element(d_inputs.sizes, d_inputs.sizes + d_inputs.count);
        for (int i = 0; i < d_inputs.count; ++i) {
            if (d_inputs.sizes[i] < longest) {
                uint8_t* cell = d_padded.data() + i * d_cell_size;
                copy_padded(cell, d_inputs[i], longest);
                d_inputs.data[i] = cell;
            }
        }
        return longest;
    }

    size_t d_cell_size;
    buffer d_padded;
    symbol_list d_inputs;
};

} // namespace gr::relaystream::codec
