// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/field.h"
#include "history.h"

namespace gr::relaystream::codec {

//! Forms linear combinations of a codeword's symbols, which lie in a hop's frames.
class combiner
{
public:
    combiner(const hop& link, size_t cell_size);

    //! Multiplies the symbols at these places of the codeword that starts in this slot,
    //! and returns the size of the outputs. An input whose slot has no row counts as
    //! zeros. `steady` promises that the stream has been since `start`, with every input
    //! in its place.
    int run(const history& frames,
            int64_t start,
            const place* inputs,
            const matrix& factors,
            uint8_t* const* outputs,
            bool steady)
    {
        int size = frames.steady_size(start);
        if (steady)
            frames.locate(start, inputs, factors.columns(), d_inputs);
        else
            size = pad_inputs(frames, start, inputs, factors.columns());
        if (size > 0)
            factors.multiply(d_inputs, outputs, size);
        return size;
    }

private:
    int pad_inputs(const history& frames, int64_t start, const place* inputs, int count);

    size_t d_cell_size;
    buffer d_padded;
    const uint8_t* d_inputs[max_layer_symbols];
};

} // namespace gr::relaystream::codec
