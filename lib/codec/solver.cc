// SPDX-License-Identifier: GPL-3.0-or-later
#include "solver.h"

namespace gr::relaystream::codec {
namespace {

constexpr size_t max_solutions = 2048;
constexpr size_t max_arena_size = 4 << 20; // the largest solution is just over 1 MiB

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

// The most that one solution takes of the arena: two lists of positions, and its tables.
size_t largest_solution(const hop& link)
{
    size_t coefficients = 0;
    for (const layer& code : link.layers)
        coefficients =
            std::max(coefficients, std::min(code.symbols.size(), code.parity.size()) *
                                       code.placement.size());
    return 2 * max_layer_symbols + coefficients * table_size;
}

bool has(const pattern& received, int position)
{
    return received[position / 64] >> position % 64 & 1;
}

// Makes `column` zero in every row but `pivot`, and one there.
void clear_column(uint8_t* matrix, int rows, int n, int pivot, int column)
{
    uint8_t* const pivot_row = matrix + pivot * n;
    const uint8_t inverse = gf_inv(pivot_row[column]);
    for (int p = 0; p < n; ++p)
        pivot_row[p] = gf_mul(pivot_row[p], inverse);
    for (int i = 0; i < rows; ++i) {
        uint8_t* const row = matrix + i * n;
        const uint8_t factor = row[column];
        if (i != pivot && factor != 0)
            for (int p = 0; p < n; ++p)
                row[p] ^= gf_mul(factor, pivot_row[p]);
    }
}

} // namespace

solver::solver(const hop& link)
    : d_entries(2 * solutions_to_keep(link)),
      d_largest_solution(largest_solution(link)),
      d_arena_size(
          std::min(max_arena_size, solutions_to_keep(link) * d_largest_solution)),
      d_arena(d_arena_size)
{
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
        d_layers.push_back({ k, n, std::move(rows) });
    }
    d_work.resize(largest);
    d_matrix.resize(largest);
}

solver::entry& solver::find(int layer_index, const pattern& received)
{
    uint64_t hash = layer_index;
    for (uint64_t word : received)
        hash = hash * 0x100000001B3 + word;
    for (size_t i = hash * 0x9E3779B97F4A7C15 >> 48;; ++i) {
        entry& candidate = d_entries[i & (d_entries.size() - 1)];
        if (candidate.layer_index < 0 ||
            (candidate.layer_index == layer_index && candidate.received == received))
            return candidate;
    }
}

const solution& solver::solve(int layer_index, const pattern& received)
{
    entry* found = &find(layer_index, received);
    if (found->layer_index >= 0)
        return found->answer;
    if (2 * d_entry_count >= d_entries.size() ||
        d_arena_used + d_largest_solution > d_arena_size) {
        std::fill(d_entries.begin(), d_entries.end(), entry{});
        d_entry_count = d_arena_used = 0;
        found = &find(layer_index, received);
    }
    ++d_entry_count;
    *found = { layer_index, received, eliminate(d_layers[layer_index], received) };
    return found->answer;
}

uint8_t* solver::take(size_t size)
{
    uint8_t* start = d_arena.data() + d_arena_used;
    d_arena_used += (size + table_size - 1) / table_size * table_size;
    return start;
}

// Gauss-Jordan on the checks of the received parities, pivoting on the erased message
// symbols. A row that is left with one erased symbol gives it from received ones.
solution solver::eliminate(const parity_check& code, const pattern& received)
{
    const int n = code.n;
    uint8_t* const work = d_work.data();
    int rows = 0;
    for (int q = 0; q < n - code.k; ++q)
        if (has(received, code.k + q))
            std::memcpy(work + rows++ * n, &code.rows[q * n], n);

    uint8_t pivots[max_layer_symbols];
    uint8_t unsolved[max_layer_symbols];
    int rank = 0;
    int unsolved_count = 0;
    for (int p = 0; p < code.k; ++p) {
        if (has(received, p))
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

    solution answer;
    const uint8_t* solved[max_layer_symbols];
    uint8_t* const outputs = take(rank);
    for (int i = 0; i < rank; ++i) {
        const uint8_t* row = work + i * n;
        if (std::none_of(unsolved, unsolved + unsolved_count,
                         [&](int p) { return row[p]; })) {
            solved[answer.output_count] = row;
            outputs[answer.output_count++] = pivots[i];
        }
    }
    uint8_t* const inputs = take(answer.output_count ? n : 0);
    for (int p = 0; p < n; ++p)
        if (has(received, p) && std::any_of(solved, solved + answer.output_count,
                                            [&](const uint8_t* row) { return row[p]; }))
            inputs[answer.input_count++] = p;

    size_t count = 0;
    for (int i = 0; i < answer.output_count; ++i)
        for (int p = 0; p < answer.input_count; ++p)
            d_matrix[count++] = solved[i][inputs[p]];
    uint8_t* const tables = take(count * table_size);
    ec_init_tables(answer.input_count, answer.output_count, d_matrix.data(), tables);
    answer.inputs = inputs;
    answer.outputs = outputs;
    answer.tables = tables;
    return answer;
}

} // namespace gr::relaystream::codec
