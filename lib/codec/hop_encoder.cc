// SPDX-License-Identifier: GPL-3.0-or-later
#include "hop_encoder.h"

namespace gr::relaystream::codec {

hop_encoder::hop_encoder(const plan& code, int hop_index, int mtu)
    : d_format(code, hop_index, mtu),
      d_k(code.k()),
      d_span(code.hops[hop_index].span()),
      d_history(d_format, d_span + 1),
      d_combine(d_k, d_history.cell_size()),
      d_parities(d_format.n() - d_k),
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
    std::vector<uint8_t> matrix;
    size_t cell = 0;
    int first = max_offset;
    int last = 0;
    for (int q : rows) {
        for (int p : columns)
            matrix.push_back(code.parity[q][p]);
        const place output = places[code.symbols.size() + q];
        d_parities[output.index - d_k] = { int(d_groups.size()), output.offset, cell };
        cell += d_history.cell_size();
        first = std::min(first, output.offset);
        last = std::max(last, output.offset);
    }
    std::vector<uint8_t> tables(matrix.size() * table_size);
    ec_init_tables(columns.size(), rows.size(), matrix.data(), tables.data());

    ring<group::result> results(last - first + 1);
    const size_t stride = rows.size() * d_history.cell_size();
    buffer memory(results.size() * stride);
    for (size_t i = 0; i < results.size(); ++i)
        results[i].cells = memory.data() + i * stride;
    d_groups.push_back({ inputs, int(rows.size()), tables, results, std::move(memory) });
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
    for (int q = 0; q < parities.rows; ++q)
        outputs[q] = cells + q * d_history.cell_size();
    const product job{ parities.tables.data(), parities.inputs.data(),
                       int(parities.inputs.size()), outputs, parities.rows };
    return job.input_count ? d_combine(job, d_history, start, steady) : 0;
}

inline symbol hop_encoder::value_of(const parity& one, int64_t slot, bool steady)
{
    group& parities = d_groups[one.group_index];
    const int64_t start = slot - one.offset;
    group::result& result = parities.results[start];
    if (result.slot != start) {
        result.slot = start;
        result.size = compute(parities, start, result.cells, steady);
    }
    return { result.cells + one.cell, result.size };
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
    uint8_t* end = body + d_k * size;
    for (const parity& one : d_parities) {
        const group& parities = d_groups[one.group_index];
        if (parities.rows == 1) {
            compute(parities, head.slot - one.offset, end, true);
        } else {
            const uint8_t* value = value_of(one, head.slot, true).data;
            join_loosely(end, &value, 1, size);
        }
        end += size;
    }
    return d_format.write_header(head, body, end - body, 0);
}

bytes hop_encoder::encode_symbols(const header& head)
{
    // A parity may cover a symbol of its own slot, so the row lists them where they are.
    history::row& row = d_history[head.slot];
    row.slot = head.slot;
    row.symbol_size = -1;
    std::copy_n(d_symbols.begin(), d_k, row.table);
    for (size_t q = 0; q < d_parities.size(); ++q)
        d_symbols[d_k + q] = value_of(d_parities[q], head.slot, false);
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
