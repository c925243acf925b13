// SPDX-License-Identifier: GPL-3.0-or-later
#include "equations.h"

namespace gr::relaystream::codec {

equations::equations(int k, int depth, int horizon, int max_symbol_size)
    : d_k(k),
      d_depth(depth),
      d_horizon(horizon),
      d_row_size(size_t(depth) * k),
      d_state(d_row_size),
      d_unknowns(depth),
      d_values(depth, k, max_symbol_size),
      d_rows(d_state.size(), d_row_size),
      d_factors(d_row_size + 1),
      d_factor_symbols(d_row_size),
      d_inputs(d_row_size + 1),
      d_tables(matrix::table_size(1, d_row_size + 1)),
      d_padded_sum(max_symbol_size),
      d_unit_row(d_row_size)
{
    d_pivots.reserve(d_row_size);
}

void equations::clear()
{
    d_pivots.clear();
    d_end = d_used_end = 0;
}

void equations::reach(int64_t slot)
{
    if (slot <= newest_slot())
        return;
    const int64_t oldest_pivot = (slot + 1 - d_horizon) * d_k;
    const auto expired = [&](int64_t pivot) {
        return pivot < oldest_pivot && (d_state[pivot] = is_unknown, true);
    };
    d_pivots.erase(std::remove_if(d_pivots.begin(), d_pivots.end(), expired),
                   d_pivots.end());

    for (int64_t added = std::max(newest_slot(), slot - d_depth) + 1; added <= slot;
         ++added) {
        d_unknowns[added] = d_k;
        for (int j = 0; j < d_k; ++j)
            d_state[added * d_k + j] = is_unknown;
    }
    d_end = (slot + 1) * d_k;
}

void equations::set_row_length(int64_t pivot, int length)
{
    while (length > 1 && row(pivot)[length - 1] == 0)
        --length;
    d_state[pivot] = length;
    d_unknowns[pivot / d_k] -= length == is_known;
}

void equations::add_symbol(int64_t number, symbol value)
{
    if (known(number))
        return;
    if (number < d_used_end) { // a late frame, whose symbols the rows may mention
        d_unit_row[0] = 1;
        return add_equation(number, d_unit_row.data(), 1, value);
    }
    d_values.put(number, value);
    set_row_length(number, 1);
}

void equations::add_equation(int64_t first, uint8_t* coefficients, int count, symbol sum)
{
    // Take out what is known, and the pivots of other rows. A row brings in only unknowns
    // that are later than its pivot and have no row, so one pass is enough.
    int input_count = 0;
    int pivot_at = -1;
    for (int i = 0; i < count; ++i) {
        const uint8_t factor = coefficients[i];
        const int length = d_state[first + i];
        if (factor == 0 || length == is_unknown) {
            if (factor != 0 && pivot_at < 0)
                pivot_at = i;
            continue;
        }
        for (; count < i + length; ++count)
            coefficients[count] = 0;
        if (length > 1)
            add_multiple(coefficients + i + 1, row(first + i) + 1, factor, length - 1);
        coefficients[i] = 0;
        d_factors[input_count] = factor;
        d_factor_symbols[input_count++] = first + i;
    }
    if (pivot_at < 0)
        return; // it says nothing new

    const int64_t pivot = first + pivot_at;
    const uint8_t scale = inverse(coefficients[pivot_at]);
    for (int i = pivot_at; i < count; ++i)
        row(pivot)[i - pivot_at] = product(scale, coefficients[i]);
    set_row_length(pivot, count - pivot_at);
    compute_value(pivot, input_count, scale, sum);
    eliminate_from_others(pivot);
    if (!known(pivot))
        d_pivots.push_back(pivot);
    d_used_end = std::max(d_used_end, pivot + d_state[pivot]);
}

void equations::compute_value(int64_t pivot, int input_count, uint8_t scale, symbol sum)
{
    int size = sum.size;
    for (int i = 0; i < input_count; ++i) {
        d_factors[i] = product(scale, d_factors[i]);
        d_inputs[i] = d_values.data(d_factor_symbols[i]);
        size = std::max(size, d_values.size(d_factor_symbols[i]));
    }
    // All inputs have zeros up to the end of their last vector, and so has the output.
    copy_padded(d_padded_sum.data(), sum, whole_vectors(size));
    d_factors[input_count] = scale;
    d_inputs[input_count] = d_padded_sum.data();
    uint8_t* const output = d_values.data(pivot);
    if (size > 0)
        matrix(d_factors.data(), 1, input_count + 1, d_tables.data())
            .multiply(d_inputs.data(), &output, size);
    d_values.resize(pivot, size);
}

void equations::eliminate_from_others(int64_t pivot)
{
    const int length = d_state[pivot];
    const symbol value = d_values[pivot];
    const auto eliminate = [&](int64_t other) {
        const int64_t at = pivot - other;
        if (at < 0 || at >= d_state[other] || row(other)[at] == 0)
            return false;
        const uint8_t factor = row(other)[at];
        const int longer = std::max<int>(d_state[other], at + length);
        std::fill(row(other) + d_state[other], row(other) + longer, 0);
        add_multiple(row(other) + at, row(pivot), factor, length);
        add_multiple(d_values.data(other), value.data, factor, value.size);
        d_values.resize(other, std::max(d_values.size(other), value.size));
        set_row_length(other, longer);
        return known(other);
    };
    d_pivots.erase(std::remove_if(d_pivots.begin(), d_pivots.end(), eliminate),
                   d_pivots.end());
}

} // namespace gr::relaystream::codec
