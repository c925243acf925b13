// SPDX-License-Identifier: GPL-3.0-or-later
#include "solver.h"

namespace gr::relaystream::codec {
namespace {

constexpr size_t max_solutions = 4096;
constexpr size_t max_arena_size = 4 << 20; // the largest solution takes 1.1 MiB

// Short layers have few patterns, and get a cache to match. It is a power of two.
size_t solutions_to_keep(const hop& link)
{
    size_t patterns = 0;
    for (const layer& code : link.layers)
        patterns += size_t{ 1 } << std::min<size_t>(code.placement.size(), 16);
    size_t kept = 1;
    while (kept < std::min(patterns, max_solutions))
        kept *= 2;
    return kept;
}

// The most that one solution takes of the arena: two lists of places, and a matrix.
size_t largest_solution(const hop& link)
{
    size_t coefficients = 0;
    for (const layer& code : link.layers)
        coefficients =
            std::max(coefficients, std::min(code.symbols.size(), code.parity.size()) *
                                       code.placement.size());
    return 2 * max_layer_symbols * sizeof(place) + vector_size +
           matrix::table_size(1, coefficients);
}

// Makes `column` zero in every row but `pivot`, and one there.
void clear_column(uint8_t* work, int rows, int n, int pivot, int column)
{
    uint8_t* const pivot_row = work + pivot * n;
    const uint8_t scale = inverse(pivot_row[column]);
    for (int p = 0; p < n; ++p)
        pivot_row[p] = product(scale, pivot_row[p]);
    for (int i = 0; i < rows; ++i)
        if (uint8_t* const row = work + i * n; i != pivot && row[column] != 0)
            add_multiple(row, pivot_row, row[column], n);
}

} // namespace

solver::solver(const hop& link, int message_symbols)
    : d_index(4 * solutions_to_keep(link), vacant),
      d_largest_solution(sizeof(entry) + largest_solution(link)),
      d_arena_size(
          std::min(max_arena_size, solutions_to_keep(link) * d_largest_solution)),
      d_arena(d_arena_size)
{
    const auto places = places_of(link, message_symbols);
    size_t largest = 0;
    for (const layer& code : link.layers) {
        const int k = code.symbols.size();
        const int n = code.placement.size();
        std::vector<uint8_t> rows((n - k) * n);
        for (int q = 0; q < n - k; ++q) {
            std::copy(code.parity[q].begin(), code.parity[q].end(), &rows[q * n]);
            rows[q * n + k + q] = 1;
        }
        largest = std::max(largest, rows.size());
        d_layers.push_back({ k, places[d_layers.size()], std::move(rows) });
    }
    d_work.resize(largest);
    d_coefficients.resize(largest);
}

const solution&
solver::add(int layer_index, const offset_set& erased, size_t home, size_t vacancy)
{
    if (4 * d_entry_count >= d_index.size() ||
        d_arena_used + d_largest_solution > d_arena_size) {
        std::fill(d_index.begin(), d_index.end(), vacant);
        d_entry_count = d_arena_used = 0;
        vacancy = home;
    }
    ++d_entry_count;
    d_index[vacancy] = d_arena_used;
    entry* added = new (take<entry>(1)) entry{ layer_index, erased.words, {} };
    added->answer = eliminate(d_layers[layer_index], erased);
    return added->answer;
}

template <typename Item>
Item* solver::take(size_t count)
{
    uint8_t* start = d_arena.data() + d_arena_used;
    d_arena_used +=
        (count * sizeof(Item) + alignof(entry) - 1) / alignof(entry) * alignof(entry);
    return reinterpret_cast<Item*>(start);
}

// Gauss-Jordan on the checks of the received parities, pivoting on the erased message
// symbols. A row that is left with one erased symbol gives it from received ones.
solution solver::eliminate(const parity_check& code, const offset_set& erased)
{
    const int n = code.places.size();
    const auto received = [&](int p) { return !erased.contains(code.places[p].offset); };
    uint8_t* const work = d_work.data();
    int rows = 0;
    for (int q = 0; q < n - code.k; ++q)
        if (received(code.k + q))
            std::memcpy(work + rows++ * n, &code.rows[q * n], n);

    uint8_t pivots[max_layer_symbols];
    uint8_t unsolved[max_layer_symbols];
    int rank = 0;
    int unsolved_count = 0;
    for (int p = 0; p < code.k; ++p) {
        if (received(p))
            continue;
        int row = rank;
        while (row < rows && work[row * n + p] == 0)
            ++row;
        if (row == rows) {
            unsolved[unsolved_count++] = p;
            continue;
        }
        std::rotate(work + rank * n, work + row * n, work + (row + 1) * n);
        clear_column(work, rows, n, rank, p);
        pivots[rank++] = p;
    }

    int input_count = 0;
    int output_count = 0;
    const uint8_t* solved[max_layer_symbols];
    place* const outputs = take<place>(rank);
    for (int i = 0; i < rank; ++i) {
        const uint8_t* row = work + i * n;
        if (std::none_of(unsolved, unsolved + unsolved_count,
                         [&](int p) { return row[p]; })) {
            solved[output_count] = row;
            outputs[output_count++] = code.places[pivots[i]];
        }
    }
    uint8_t columns[max_layer_symbols];
    for (int p = 0; p < n; ++p)
        if (received(p) && std::any_of(solved, solved + output_count,
                                       [&](const uint8_t* row) { return row[p]; }))
            columns[input_count++] = p;
    place* const inputs = take<place>(input_count);
    for (int p = 0; p < input_count; ++p)
        inputs[p] = code.places[columns[p]];

    uint8_t* const coefficients = d_coefficients.data();
    for (int i = 0; i < output_count; ++i)
        for (int p = 0; p < input_count; ++p)
            coefficients[i * input_count + p] = solved[i][columns[p]];

    d_arena_used = whole_vectors(d_arena_used);
    uint8_t* const tables = take<uint8_t>(matrix::table_size(output_count, input_count));
    return { inputs, outputs, matrix(coefficients, output_count, input_count, tables) };
}

} // namespace gr::relaystream::codec
