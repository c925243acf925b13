// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_encoder.h"

namespace gr::relaystream::codec {

window_encoder::window_encoder(const end_to_end_code& code, const frame_format& format)
    : d_k(code.k),
      d_n(format.n()),
      d_cell_size(whole_vectors(format.max_symbol_size())),
      d_messages(code.memory() + 1, d_k, format.max_symbol_size()),
      d_inputs(size_t(code.memory() + 1) * d_k),
      d_parities(d_n - d_k, d_cell_size),
      d_builder(format),
      d_frame(whole_vectors(format.headroom()) + format.max_body_size()),
      d_body(d_frame.data() + whole_vectors(format.headroom()))
{
    const auto inputs_of = [this](const std::vector<term>& parity) {
        std::vector<int> inputs;
        for (const term& one : parity)
            inputs.push_back(one.symbol - one.age * d_k);
        return inputs;
    };
    for (auto parity = code.parities.begin(); parity != code.parities.end();) {
        const std::vector<int> inputs = inputs_of(*parity);
        std::vector<uint8_t> coefficients;
        int rows = 0;
        for (; parity != code.parities.end() && inputs_of(*parity) == inputs;
             ++parity, ++rows)
            for (const term& one : *parity)
                coefficients.push_back(one.coefficient);
        buffer tables(matrix::table_size(rows, inputs.size()));
        const matrix factors(coefficients.data(), rows, inputs.size(), tables.data());
        d_groups.push_back({ inputs, std::move(tables), factors });
    }
}

// A source leaves out no slot, and before its first one the cells are empty.
bytes window_encoder::encode_workspace(const header& head, int symbol_size)
{
    const int64_t first = head.slot * d_k;
    int* sizes = d_builder.sizes();
    uint8_t* end = d_body;
    for (int j = 0; j < d_k; ++j, end += symbol_size)
        d_messages.put(first + j, { end, *sizes++ = symbol_size });

    uint8_t* outputs[max_layer_symbols];
    for (const group& parities : d_groups) {
        int size = 0;
        for (size_t i = 0; i < parities.inputs.size(); ++i) {
            const symbol input = d_messages[first + parities.inputs[i]];
            d_inputs[i] = input.data;
            size = std::max(size, input.size);
        }
        for (int q = 0; q < parities.factors.rows(); ++q)
            outputs[q] = d_parities.data() + q * d_cell_size;
        if (size > 0)
            parities.factors.multiply(d_inputs.data(), outputs, size);
        for (int q = 0; q < parities.factors.rows(); ++q, end += size)
            std::memcpy(end, outputs[q], *sizes++ = size);
    }
    return d_builder.finish(head, d_body, end - d_body);
}

} // namespace gr::relaystream::codec
