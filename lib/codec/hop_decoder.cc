// SPDX-License-Identifier: GPL-3.0-or-later
#include "hop_decoder.h"

namespace gr::relaystream::codec {
namespace {

// A short symbol comes back as long as its longest neighbour, and that padding must not
// travel on. Only whole words go, so that a steady stream's symbols keep their one size.
symbol trimmed(const uint8_t* data, int size)
{
    while (size >= 8 && std::memcmp(data + size - 8, zero_vector, 8) == 0)
        size -= 8;
    return { data, size };
}

} // namespace

hop_decoder::hop_decoder(const plan& code, int hop_index, const frame_format& format)
    : d_k(code.k()),
      d_n(format.n()),
      d_span(code.hops[hop_index].span()),
      d_history(format, code.T + d_span + 1),
      d_solver(code.hops[hop_index]),
      d_combine(std::min(d_n, max_layer_symbols), d_history.cell_size()),
      d_positions(d_k)
{
    for (const auto& places : places_of(code.hops[hop_index], d_k)) {
        int first_parity = max_offset;
        for (int p = 0; p < int(places.size()); ++p) {
            if (places[p].index < d_k)
                d_positions[places[p].index] = { int(d_layers.size()), p };
            else
                first_parity = std::min(first_parity, places[p].offset);
        }
        d_layers.push_back({ places, first_parity });
    }
}

void hop_decoder::reset()
{
    d_history.clear();
    d_newest = -1;
    d_last_gap = no_slot;
}

void hop_decoder::store(int64_t slot, const frame& parsed)
{
    if (slot > d_newest + 1)
        d_last_gap = slot - 1;
    d_newest = std::max(d_newest, slot);

    history::row& row = d_history[slot];
    row.slot = slot;
    row.received = true;
    row.symbol_size = parsed.symbol_size;
    size_t wanted = parsed.body.size;
    if (parsed.symbol_size < 0) {
        const uint8_t* at = row.body;
        for (int x = 0; x < d_n; at += parsed.sizes[x++])
            row.table[x] = { at, parsed.sizes[x] };
    } else if (slot - d_last_gap > d_span) {
        // These parities cover no missing symbol, so no solution will read them.
        wanted = size_t(d_k) * parsed.symbol_size;
    }
    std::memcpy(row.body, parsed.body.data, wanted);
}

symbol hop_decoder::recover(int64_t slot, int j)
{
    if (slot < 0)
        return empty_symbol;
    const position wanted = d_positions[j];
    const codeword& code = d_layers[wanted.layer_index];
    const place* places = code.places.data();
    const int64_t start = slot - places[wanted.position].offset;
    if (d_newest < start + code.first_parity)
        return unknown_symbol;

    pattern arrived{};
    const int n = code.places.size();
    for (int base = 0; base < n; base += 64) {
        uint64_t word = 0;
        for (int p = std::min(n, base + 64) - 1; p >= base; --p) {
            const int64_t at = start + places[p].offset;
            word = word << 1 | (at < 0 || received(at));
        }
        arrived[base / 64] = word;
    }
    const solution& answer = d_solver.solve(wanted.layer_index, arrived);
    const uint8_t* end = answer.outputs + answer.output_count;
    if (std::find(answer.outputs, end, wanted.position) == end)
        return unknown_symbol;
    apply(answer, places, start);
    return d_history[slot].table[j];
}

history::row& hop_decoder::repair_row(int64_t slot)
{
    history::row& row = d_history[slot];
    if (row.slot != slot) {
        row.slot = slot;
        row.received = false;
        row.symbol_size = -1;
        std::fill_n(row.table, d_k, unknown_symbol);
    }
    return row;
}

void hop_decoder::apply(const solution& answer, const place* places, int64_t start)
{
    // A codeword may be solved bit by bit: leave out what is known at either end.
    symbol* results[max_layer_symbols];
    uint8_t* cells[max_layer_symbols];
    int first = answer.output_count;
    int end = 0;
    for (int i = 0; i < answer.output_count; ++i) {
        const place at = places[answer.outputs[i]];
        history::row& row = repair_row(start + at.offset);
        results[i] = &row.table[at.index];
        cells[i] = row.body + at.index * d_history.cell_size();
        if (!results[i]->known()) {
            first = std::min(first, i);
            end = i + 1;
        }
    }
    const auto input = [&](int i) {
        const place at = places[answer.inputs[i]];
        const int64_t slot = start + at.offset;
        return slot < 0 ? empty_symbol : d_history[slot][at.index];
    };
    const int size = d_combine(answer.tables + first * answer.input_count * table_size,
                               answer.input_count, input, end - first, cells + first);
    for (int i = first; i < end; ++i)
        *results[i] = trimmed(cells[i], size);
}

} // namespace gr::relaystream::codec
