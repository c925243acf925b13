// SPDX-License-Identifier: GPL-3.0-or-later
#include "hop_encoder.h"

namespace gr::relaystream::codec {

hop_encoder::hop_encoder(const plan& code, int hop_index, int mtu)
    : d_format(code, hop_index, mtu),
      d_k(code.k()),
      d_span(code.hops[hop_index].span()),
      d_history(d_format, d_span + 1),
      d_combiner(code.hops[hop_index], d_history.cell_size()),
      d_parities(d_format.n() - d_k),
      d_values(d_parities.size()),
      d_symbols(d_format.n(), empty_symbol)
{
    const hop& link = code.hops[hop_index];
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
        { inputs, first, std::move(tables), factors, results, std::move(memory) });
}

void hop_encoder::reset()
{
    d_history.clear();
    for (group& parities : d_groups)
        parities.results.clear();
}

inline int
hop_encoder::compute(const group& parities, int64_t start, uint8_t* cells, bool steady)
{
    uint8_t* outputs[max_layer_symbols];
    for (int q = 0; q < parities.factors.rows(); ++q)
        outputs[q] = cells + q * d_history.cell_size();
    return d_combiner.run(d_history, start, parities.inputs.data(), parities.factors,
                          outputs, steady);
}

inline const hop_encoder::group::result&
hop_encoder::result_of(group& parities, int64_t start, bool steady)
{
    group::result& result = parities.results[start];
    if (result.slot != start) {
        result.slot = start;
        result.size = compute(parities, start, result.cells, steady);
    }
    return result;
}

bytes hop_encoder::encode_workspace(const header& head, int size)
{
    uint8_t* const body = workspace(head.slot);
    if (head.slot != d_history.newest() + 1 ||
        d_history.steady_size(head.slot - d_span) != size) {
        for (int j = 0; j < d_k; ++j)
            d_symbols[j] = { body + j * size, size };
        return encode_symbols(head);
    }
    // The stream is steady, so the parities have this size too.
    d_history.fill(head.slot, size);
    if (d_parities.size() == 1) { // straight into the frame
        compute(d_groups[0], head.slot - d_groups[0].first_offset, body + d_k * size,
                true);
    } else {
        for (group& parities : d_groups)
            result_of(parities, head.slot - parities.first_offset, true);
        const uint8_t** value = d_values.data();
        for (const parity& one : d_parities)
            *value++ = d_groups[one.group_index].results[head.slot - one.offset].cells +
                       one.cell;
        join_loosely(body + d_k * size, d_values.data(), d_values.size(), size);
    }
    return d_format.write_header(head, body, size_t(d_format.n()) * size, 0);
}

bytes hop_encoder::encode_symbols(const header& head)
{
    // A parity may cover a symbol of its own slot, so the row lists them where they are.
    history::row& row = d_history[head.slot];
    row.slot = head.slot;
    row.symbol_size = -1;
    std::copy_n(d_symbols.begin(), d_k, row.table);
    for (size_t q = 0; q < d_parities.size(); ++q) {
        const parity& one = d_parities[q];
        const group::result& result =
            result_of(d_groups[one.group_index], head.slot - one.offset, false);
        d_symbols[d_k + q] = { result.cells + one.cell, result.size };
    }
    return assemble(head);
}

// Either lists the sizes or pads every symbol to the longest, whichever is shorter.
bytes hop_encoder::assemble(const header& head)
{
    uint8_t* const body = workspace(head.slot);
    const int n = d_format.n();
    size_t total = 0;
    int longest = 0;
    for (const symbol& one : d_symbols) {
        total += one.size;
        longest = std::max(longest, one.size);
    }
    const size_t padded = size_t(n) * longest;
    if (head.slot != d_history.newest() + 1)
        d_history.unsettle();
    history::row& row = d_history.fill(head.slot, total == padded ? longest : -1);
    size_t list_size = total == padded ? 0 : d_format.write_sizes(d_symbols.data(), body);
    if (list_size + total >= padded) {
        list_size = 0;
        total = padded;
    }
    // From the back, since symbols in the workspace can only move up.
    uint8_t* at = body + total;
    for (int x = n - 1; x >= 0; --x) {
        const int size = list_size ? d_symbols[x].size : longest;
        at -= size;
        if (at != d_symbols[x].data || size != d_symbols[x].size)
            copy_padded(at, d_symbols[x], size);
        row.table[x] = { at, d_symbols[x].size };
    }
    return d_format.write_header(head, body, total, list_size);
}

} // namespace gr::relaystream::codec
