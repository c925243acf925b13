// SPDX-License-Identifier: GPL-3.0-or-later
#include "hop_encoder.h"

namespace gr::relaystream::codec {

hop_encoder::hop_encoder(const plan& code, int hop_index, int mtu)
    : d_format(code, hop_index, mtu),
      d_k(code.k()),
      d_history(d_format, code.hops[hop_index].span() + 1),
      d_combine(d_k, d_history.cell_size()),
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
    std::vector<place> outputs;
    int first = max_offset;
    int last = 0;
    for (int q : rows) {
        for (int p : columns)
            matrix.push_back(code.parity[q][p]);
        outputs.push_back(places[code.symbols.size() + q]);
        first = std::min(first, outputs.back().offset);
        last = std::max(last, outputs.back().offset);
    }
    std::vector<uint8_t> tables(matrix.size() * table_size);
    ec_init_tables(columns.size(), rows.size(), matrix.data(), tables.data());

    ring<group::result> results(last - first + 1);
    const size_t stride = rows.size() * d_history.cell_size();
    buffer memory(results.size() * stride);
    for (size_t i = 0; i < results.size(); ++i)
        results[i].cells = memory.data() + i * stride;
    d_groups.push_back({ inputs, outputs, tables, results, std::move(memory) });
}

void hop_encoder::reset()
{
    d_history.clear();
    for (group& parities : d_groups)
        parities.results.clear();
}

bytes hop_encoder::encode(const header& head)
{
    const size_t cell_size = d_history.cell_size();
    for (group& parities : d_groups) {
        size_t cell = 0;
        for (const place output : parities.outputs) {
            const int64_t start = head.slot - output.offset;
            const group::result& result = parities.results[start];
            if (result.slot != start)
                compute(parities, start, head.slot);
            d_symbols[output.index] = { result.cells + cell, result.size };
            cell += cell_size;
        }
    }
    return assemble(head);
}

void hop_encoder::compute(group& parities, int64_t start, int64_t now)
{
    group::result& result = parities.results[start];
    const int rows = parities.outputs.size();
    uint8_t* cells[max_layer_symbols];
    for (int q = 0; q < rows; ++q)
        cells[q] = result.cells + q * d_history.cell_size();

    const place* inputs = parities.inputs.data();
    const auto input = [&](int i) {
        const int64_t slot = start + inputs[i].offset;
        const history::row& row = d_history[slot];
        if (row.slot == slot)
            return row[inputs[i].index];
        return slot == now ? d_symbols[inputs[i].index] : empty_symbol;
    };
    result.size =
        d_combine(parities.tables.data(), parities.inputs.size(), input, rows, cells);
    result.slot = start;
}

bytes hop_encoder::assemble(const header& head)
{
    history::row& row = d_history[head.slot];
    row.slot = head.slot;
    const symbol* symbols = d_symbols.data();
    const int n = d_format.n();
    const int size = symbols[0].size;
    int differences = 0;
    for (int x = 0; x < n; ++x)
        differences |= symbols[x].size ^ size;
    if (differences)
        return assemble_mixed(head);

    uint8_t* const body = row.body;
    for (int x = symbols[0].data == body ? d_k : 0; x < n; ++x)
        copy_loosely(body + x * size, { symbols[x].data, size });
    row.symbol_size = size;
    return d_format.write_header(head, body, size_t(n) * size, 0);
}

// Either lists the sizes or pads every symbol to the longest, whichever is shorter.
bytes hop_encoder::assemble_mixed(const header& head)
{
    history::row& row = d_history[head.slot];
    const int n = d_format.n();
    size_t total = 0;
    int longest = 0;
    for (const symbol& one : d_symbols) {
        total += one.size;
        longest = std::max(longest, one.size);
    }
    size_t list_size = d_format.write_sizes(d_symbols.data(), row.body);
    if (list_size + total >= size_t(n) * longest) {
        list_size = 0;
        total = size_t(n) * longest;
    }
    // From the back, since symbols in the workspace can only move up.
    uint8_t* at = row.body + total;
    for (int x = n - 1; x >= 0; --x) {
        const int size = list_size ? d_symbols[x].size : longest;
        at -= size;
        copy_padded(at, d_symbols[x], size);
        row.table[x] = { at, d_symbols[x].size };
    }
    row.symbol_size = -1;
    return d_format.write_header(head, row.body, total, list_size);
}

} // namespace gr::relaystream::codec
