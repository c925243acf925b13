// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "field.h"
#include "history.h"

namespace gr::relaystream::codec {

//! Forms linear combinations of a codeword's symbols, which lie in a hop's frames.
class combiner
{
public:
    combiner(const hop& link, size_t cell_size);

    //! Adds an output. It takes a coefficient for each input.
    void add(const uint8_t* coefficients, uint8_t* cell)
    {
        d_rows[d_count] = coefficients;
        d_cells[d_count++] = cell;
    }

    //! Computes the outputs that were added, for the codeword that starts in this slot,
    //! and returns their size. An input whose slot has no row counts as zeros. `steady`
    //! promises that the stream has been since `start`, with every input in its place.
    int run(const history& frames,
            int64_t start,
            const place* inputs,
            int input_count,
            bool steady,
            bool plain_sum)
    {
        int size = frames.steady_size(start);
        if (steady)
            frames.locate(start, inputs, input_count, d_inputs);
        else
            size = pad_inputs(frames, start, inputs, input_count);
        const int output_count = std::exchange(d_count, 0);
        if (size > 0)
            multiply(
                { d_rows, d_cells, output_count, d_inputs, input_count, size, plain_sum },
                d_tables.data(), d_instructions);
        return size;
    }

private:
    int pad_inputs(const history& frames, int64_t start, const place* inputs, int count);

    size_t d_cell_size;
    buffer d_padded;
    buffer d_tables;
    instruction_set d_instructions = best_instruction_set();
    int d_count = 0;
    const uint8_t* d_rows[max_layer_symbols];
    uint8_t* d_cells[max_layer_symbols];
    const uint8_t* d_inputs[max_layer_symbols];
};

} // namespace gr::relaystream::codec
