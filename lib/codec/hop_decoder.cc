// SPDX-License-Identifier: GPL-3.0-or-later
#include "hop_decoder.h"

namespace gr::relaystream::codec {
namespace {

// A short symbol comes back as long as its longest neighbour. Most of that padding need
// not travel on.
symbol trimmed(const uint8_t* data, int size)
{
    while (size >= 8 && std::memcmp(data + size - 8, zero_vector, 8) == 0)
        size -= 8;
    return { data, size };
}

} // namespace

hop_decoder::hop_decoder(const plan& code,
                         int hop_index,
                         const frame_format& format,
                         const std::vector<int>& offsets)
    : d_k(code.k()),
      d_n(format.n()),
      d_span(code.hops[hop_index].span()),
      d_history(format, code.T + d_span + 1),
      d_solver(code.hops[hop_index], d_k),
      d_combine(std::min(d_n, max_layer_symbols), d_history.cell_size()),
      d_positions(d_k),
      d_wanted_at(code.T + 1)
{
    for (const auto& places : places_of(code.hops[hop_index], d_k)) {
        codeword shape;
        for (const place at : places) {
            shape.offsets.insert(at.offset);
            if (at.index < d_k)
                d_positions[at.index] = { int(d_layers.size()), at.offset };
            else
                shape.first_parity = std::min(shape.first_parity, at.offset);
        }
        d_layers.push_back(shape);
    }
    for (int j = 0; j < d_k; ++j) {
        d_wanted.push_back({ offsets[j], j });
        d_wanted_offsets.insert(offsets[j]);
        d_wanted_at[offsets[j]].push_back(j);
    }
}

void hop_decoder::reset()
{
    d_history.clear();
    d_arrivals = {};
    d_last_gap = no_slot;
}

void hop_decoder::store(int64_t slot, const frame& parsed)
{
    if (slot > d_arrivals.newest() + 1)
        d_last_gap = slot - 1;
    d_arrivals.insert(slot);

    history::row& row = d_history.fill(slot, parsed.symbol_size);
    row.received = true;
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

// Offers each wanted symbol whose frame is missing to accept(j, symbol), until one is
// refused. The latest come first, being the least likely to be known.
template <typename Accept>
bool hop_decoder::accept_erased(int64_t start, Accept accept)
{
    const offset_set missing = d_arrivals.missing(start, d_wanted_offsets);
    for (int i = missing.used - 1; i >= 0; --i) {
        for (uint64_t word = missing.words[i]; word != 0;) {
            const int bit = 63 - __builtin_clzll(word);
            word ^= uint64_t{ 1 } << bit;
            for (int j : d_wanted_at[64 * i + bit])
                if (!accept(j, repaired(start + 64 * i + bit, j)))
                    return false;
        }
    }
    return true;
}

bool hop_decoder::all_known(int64_t start)
{
    return accept_erased(start, [](int, symbol found) { return found.known(); });
}

void hop_decoder::list(int64_t start, symbol* symbols)
{
    for (const place at : d_wanted) {
        const int64_t slot = start + at.offset;
        if (received(slot))
            symbols[at.index] = d_history[slot][at.index];
        else
            symbols[at.index] = slot < 0 ? empty_symbol : repaired(slot, at.index);
    }
}

int hop_decoder::gather(int64_t start, uint8_t* to)
{
    const int size = d_history.steady_size(start);
    if (size < 0)
        return -1;
    const uint8_t* sources[max_message_symbols];
    d_history.locate(start, d_wanted.data(), d_k, sources);
    const bool complete = accept_erased(start, [&](int j, symbol found) {
        sources[j] = found.data;
        return found.size == size;
    });
    if (!complete)
        return -1;
    join_loosely(to, sources, d_k, size);
    return size;
}

inline symbol hop_decoder::repaired(int64_t slot, int j)
{
    const history::row& row = d_history[slot];
    return row.slot == slot && row.table[j].known() ? row.table[j] : recover(slot, j);
}

symbol hop_decoder::recover(int64_t slot, int j)
{
    const position wanted = d_positions[j];
    const codeword& shape = d_layers[wanted.layer_index];
    const int64_t start = slot - wanted.offset;
    if (d_arrivals.newest() < start + shape.first_parity)
        return unknown_symbol;
    const solution& answer =
        d_solver.solve(wanted.layer_index, d_arrivals.missing(start, shape.offsets));
    for (int i = 0; i < answer.output_count; ++i) {
        if (answer.outputs[i].index == j) {
            apply(answer, start);
            return d_history[slot].table[j];
        }
    }
    return unknown_symbol;
}

inline history::row& hop_decoder::repair_row(int64_t slot)
{
    history::row& row = d_history[slot];
    if (row.slot != slot) {
        row.slot = slot;
        row.received = false;
        std::fill_n(row.table, d_k, unknown_symbol);
    }
    return row;
}

void hop_decoder::apply(const solution& answer, int64_t start)
{
    // A codeword may be solved bit by bit: leave out what is known at either end.
    symbol* results[max_layer_symbols];
    uint8_t* cells[max_layer_symbols];
    int first = answer.output_count;
    int end = 0;
    for (int i = 0; i < answer.output_count; ++i) {
        const place at = answer.outputs[i];
        history::row& row = repair_row(start + at.offset);
        results[i] = &row.table[at.index];
        cells[i] = row.body + at.index * d_history.cell_size();
        if (!results[i]->known()) {
            first = std::min(first, i);
            end = i + 1;
        }
    }
    const product job{ answer.tables + first * answer.input_count * table_size,
                       answer.inputs, answer.input_count, cells + first, end - first };
    const bool steady = d_history.steady_size(start) >= 0;
    const int size = d_combine(job, d_history, start, steady);
    for (int i = first; i < end; ++i)
        *results[i] = steady ? symbol{ cells[i], size } : trimmed(cells[i], size);
}

} // namespace gr::relaystream::codec
