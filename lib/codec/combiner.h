// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "history.h"
#include <isa-l/erasure_code.h>
#include <algorithm>

namespace gr::relaystream::codec {

//! ISA-L expands each coefficient to a table of this size.
constexpr size_t table_size = 32;

//! A matrix to multiply by some symbols of a codeword.
struct product {
    const uint8_t* tables; //!< outputs x inputs
    const place* inputs;
    int input_count;
    uint8_t** outputs; //!< each is written for at least a vector
    int output_count;
};

//! Linear combinations of symbols over GF(2^8). ISA-L picks its vector code at run time.
class combiner
{
public:
    combiner(size_t max_inputs, size_t cell_size)
        : d_cell_size(cell_size),
          d_padded(max_inputs * cell_size)
    {
    }

    //! Works on the codeword that starts in this slot, and returns the outputs' size. An
    //! input whose slot has no row counts as zeros. `steady` promises that the stream has
    //! been since `start`, and that every input is in its place.
    int operator()(const product& job, const history& frames, int64_t start, bool steady)
    {
        const uint8_t* inputs[max_layer_symbols];
        int size = frames.steady_size(start);
        if (steady)
            frames.locate(start, job.inputs, job.input_count, inputs);
        else
            size = pad_inputs(job, frames, start, inputs);
        if (size > 0)
            ec_encode_data(std::max(size, vector_size), job.input_count, job.output_count,
                           const_cast<uint8_t*>(job.tables),
                           const_cast<uint8_t**>(inputs), job.outputs);
        return size;
    }

private:
    int pad_inputs(const product& job,
                   const history& frames,
                   int64_t start,
                   const uint8_t** inputs);

    size_t d_cell_size;
    buffer d_padded;
};

} // namespace gr::relaystream::codec
