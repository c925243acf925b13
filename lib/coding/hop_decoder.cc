// SPDX-License-Identifier: GPL-3.0-or-later
#include "hop_decoder.h"

namespace gr::relaystream::codec {
namespace {

// A short symbol comes back as long as its longest neighbour. Most of that padding need
// not travel on.
int trimmed_size(const uint8_t* data, int size)
{
    while (size >= 8 && std::memcmp(data + size - 8, zero_vector, 8) == 0)
        size -= 8;
    return size;
}

} // namespace

hop_decoder::hop_decoder(const hop& link,
                         const frame_format& format,
                         const std::vector<int>& offsets,
                         int depth)
    : d_k(offsets.size()),
      d_n(format.n()),
      d_span(link.span()),
      d_history(format, depth + d_span),
      d_arrivals(depth + d_span),
      d_solver(link, d_k),
      d_combiner(link, d_history.cell_size()),
      d_discard(d_history.cell_size()),
      d_positions(d_k),
      d_wanted_at(*std::max_element(offsets.begin(), offsets.end()) + 1)
{
    for (const auto& places : places_of(link, d_k)) {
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
    d_arrivals.clear();
    d_last_gap = no_slot;
}

void hop_decoder::store(int64_t slot, const frame& parsed)
{
    if (slot > d_arrivals.newest() + 1)
        d_last_gap = slot - 1;
    d_arrivals.insert(slot);

    history::row& row = d_history.fill(slot, parsed.symbol_size);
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

// Calls visit(slot, j) for each wanted symbol whose frame is missing, for as long as that
// returns true. The latest come first, being the least likely to be known.
template <typename Visit>
bool hop_decoder::for_each_erased(int64_t start, Visit visit)
{
    for (int i = d_wanted_offsets.used - 1; i >= 0; --i) {
        for (uint64_t word = d_arrivals.missing(start, d_wanted_offsets, i); word != 0;) {
            const int bit = 63 - __builtin_clzll(word);
            word ^= uint64_t{ 1 } << bit;
            const int offset = 64 * i + bit;
            for (int j : d_wanted_at[offset])
                if (!visit(start + offset, j))
                    return false;
        }
    }
    return true;
}

bool hop_decoder::knows(int64_t start)
{
    return for_each_erased(
        start, [this](int64_t slot, int j) { return repaired(slot, j).known(); });
}

bool hop_decoder::knows(int64_t start, const std::function<bool(int64_t)>& needs_none)
{
    return for_each_erased(start, [&](int64_t slot, int j) {
        return repaired(slot, j).known() || needs_none(slot);
    });
}

hop_decoder::effort hop_decoder::fetch(int64_t start, symbol_list& symbols)
{
    effort spent;
    d_history.collect(start, d_wanted.data(), d_k, symbols);
    for_each_erased(start, [&](int64_t slot, int j) {
        const symbol found = repaired(slot, j);
        symbols.set(j, found);
        spent = { true, spent.failed || !found.known() };
        return true;
    });
    return spent;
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
    for (int i = 0; i < answer.factors.rows(); ++i) {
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
        row.filled = false;
        std::fill_n(row.table, d_k, unknown_symbol);
    }
    return row;
}

void hop_decoder::apply(const solution& answer, int64_t start)
{
    symbol* results[max_layer_symbols];
    uint8_t* cells[max_layer_symbols];
    int count = 0;
    for (int i = 0; i < answer.factors.rows(); ++i) {
        const place at = answer.outputs[i];
        history::row& row = repair_row(start + at.offset);
        // A codeword may be solved bit by bit, and what is known may be in use.
        cells[i] = d_discard.data();
        if (row.table[at.index].known())
            continue;
        cells[i] = row.body + at.index * d_history.cell_size();
        results[count] = &row.table[at.index];
        results[count++]->data = cells[i];
    }
    const int size =
        d_combiner.run(d_history, start, answer.inputs, answer.factors, cells);
    const bool padded = !d_history.has_one_size(start);
    for (int i = 0; i < count; ++i)
        results[i]->size = padded ? trimmed_size(results[i]->data, size) : size;
}

} // namespace gr::relaystream::codec
