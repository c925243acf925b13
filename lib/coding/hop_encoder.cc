// SPDX-License-Identifier: GPL-3.0-or-later
#include "hop_encoder.h"

namespace gr::relaystream::codec {

hop_encoder::hop_encoder(const hop& link, int k, const frame_format& format)
    : d_builder(format),
      d_k(k),
      d_history(format, link.span() + 1),
      d_combiner(link, d_history.cell_size()),
      d_parities(format.n() - k)
{
    const auto places = places_of(link, d_k);
    for (size_t i = 0; i < places.size(); ++i) {
        const layer& block = link.layers[i];
        const auto parity_offsets = block.placement.begin() + block.symbols.size();
        const int last_message =
            *std::max_element(block.placement.begin(), parity_offsets);
        std::vector<int> after_all;
        for (int q = 0; q < int(block.parity.size()); ++q) {
            if (parity_offsets[q] >= last_message)
                after_all.push_back(q);
            else
                add_group(block, places[i], { q });
        }
        if (!after_all.empty())
            add_group(block, places[i], after_all);
    }
}

void hop_encoder::add_group(const layer& code,
                            const std::vector<place>& places,
                            const std::vector<int>& rows)
{
    std::vector<int> columns;
    std::vector<place> inputs;
    for (size_t p = 0; p < code.symbols.size(); ++p) {
        if (std::any_of(rows.begin(), rows.end(),
                        [&](int q) { return code.parity[q][p]; })) {
            columns.push_back(p);
            inputs.push_back(places[p]);
        }
    }
    std::vector<uint8_t> coefficients;
    size_t cell = 0;
    int first = max_offset;
    int last = 0;
    for (int q : rows) {
        for (int p : columns)
            coefficients.push_back(code.parity[q][p]);
        const place output = places[code.symbols.size() + q];
        d_parities[output.index - d_k] = { int(d_groups.size()), output.offset, cell };
        cell += d_history.cell_size();
        first = std::min(first, output.offset);
        last = std::max(last, output.offset);
    }

    ring<group::result> results(last - first + 1);
    const size_t stride = rows.size() * d_history.cell_size();
    buffer memory(results.size(), stride);
    for (size_t i = 0; i < results.size(); ++i)
        results[i].cells = memory.data() + i * stride;
    buffer tables(matrix::table_size(rows.size(), columns.size()));
    const matrix factors(coefficients.data(), rows.size(), columns.size(), tables.data());
    d_groups.push_back(
        { inputs, std::move(tables), factors, results, std::move(memory) });
}

void hop_encoder::reset()
{
    d_history.clear();
    for (group& parities : d_groups)
        parities.results.clear();
}

inline history::row& hop_encoder::fill(int64_t slot, int symbol_size)
{
    if (slot != d_history.newest() + 1)
        d_history.note_gap();
    return d_history.fill(slot, symbol_size);
}

bytes hop_encoder::encode_workspace(const header& head, int symbol_size)
{
    const history::row& row = fill(head.slot, symbol_size);
    return add_parities(head, row, row.body + d_k * symbol_size);
}

bytes hop_encoder::encode(const header& head, const symbol_list& message)
{
    if (message.common_size >= 0) {
        message.join(workspace(head.slot), message.common_size);
        return encode_workspace(head, message.common_size);
    }
    const history::row& row = fill(head.slot, -1);
    uint8_t* at = row.body;
    for (int j = 0; j < d_k; at += message.sizes[j++]) {
        std::memcpy(at, message.data[j], message.sizes[j]);
        row.table[j] = { at, message.sizes[j] };
    }
    return add_parities(head, row, at);
}

inline int hop_encoder::compute(const group& parities, int64_t start, uint8_t* cells)
{
    uint8_t* outputs[max_layer_symbols];
    for (int q = 0; q < parities.factors.rows(); ++q)
        outputs[q] = cells + q * d_history.cell_size();
    return d_combiner.run(d_history, start, parities.inputs.data(), parities.factors,
                          outputs);
}

// Returns the parity's size.
inline int hop_encoder::write_parity(const parity& which, int64_t slot, uint8_t* to)
{
    group& parities = d_groups[which.group_index];
    const int64_t start = slot - which.offset;
    if (parities.factors.rows() == 1)
        return compute(parities, start, to);
    group::result& result = parities.results[start];
    if (result.slot != start) {
        result.slot = start;
        result.size = compute(parities, start, result.cells);
    }
    with_copy_size(result.size,
                   [&](auto size) { std::memcpy(to, result.cells + which.cell, size); });
    return result.size;
}

// The message symbols lie in the row, up to `end`. The parities go behind them.
bytes hop_encoder::add_parities(const header& head, const history::row& row, uint8_t* end)
{
    bool one_size = row.symbol_size >= 0;
    int* size = d_builder.sizes() + d_k - 1;
    for (const parity& one : d_parities) {
        end += * ++size = write_parity(one, head.slot, end);
        one_size &= *size == row.symbol_size;
    }
    const size_t total = end - row.body;
    if (one_size)
        return d_builder.finish_one_size(head, row.body, total);
    for (int j = 0; j < d_k; ++j)
        d_builder.sizes()[j] = row[j].size;
    return d_builder.finish(head, row.body, total);
}

} // namespace gr::relaystream::codec
