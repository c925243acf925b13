// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/field.h"
#include "cell_store.h"

namespace gr::relaystream::codec {

//! The message symbols of recent slots: those that are known, and linear equations among
//! the others. Symbols are numbered slot * k + j, and those before slot 0 are empty.
//!
//! The equations are kept in reduced row-echelon form, with the oldest unknown of each as
//! its pivot. So a symbol is determined just when its row has no other unknown left, and
//! dropping the row of a symbol that has grown too old loses nothing about the rest.
class equations
{
public:
    //! It has room for `depth` slots, and keeps the rows of the last `horizon`.
    equations(int k, int depth, int horizon, int max_symbol_size);

    void clear();

    //! Makes room for the symbols of this slot and of those before it, as unknowns.
    void reach(int64_t slot);

    int64_t newest_slot() const { return d_end / d_k - 1; }
    //! The first symbol that it has room for.
    int64_t begin() const { return std::max<int64_t>(d_end - int64_t(d_depth) * d_k, 0); }

    bool known(int64_t number) const { return d_state[number] == is_known; }
    //! Whether it is unknown, and no row would give it once the later ones are known.
    bool is_free(int64_t number) const { return d_state[number] == is_unknown; }
    bool has_rows() const { return !d_pivots.empty(); }
    bool slot_known(int64_t slot) const { return d_unknowns[slot] == 0; }
    symbol operator[](int64_t number) const { return d_values[number]; }

    //! One symbol has this value.
    void add_symbol(int64_t number, symbol value);

    //! The symbols from `first` on, times these `count` coefficients, add up to `sum`.
    //! It overwrites the coefficients, which must have room up to the newest symbol.
    void add_equation(int64_t first, uint8_t* coefficients, int count, symbol sum);

private:
    // A symbol's state is one of these, or the length of its row, the pivot included.
    static constexpr int is_unknown = 0;
    static constexpr int is_known = 1;

    uint8_t* row(int64_t pivot) const
    {
        return d_rows.data() + d_state.index(pivot) * d_row_size;
    }
    void set_row_length(int64_t pivot, int length);
    void compute_value(int64_t pivot, int input_count, uint8_t scale, symbol sum);
    void eliminate_from_others(int64_t pivot);

    int d_k;
    int d_depth;
    int d_horizon;
    size_t d_row_size;
    ring<int> d_state;
    ring<int> d_unknowns; // in each slot
    cell_store
        d_values;  // of a known symbol, or the sum of the row that it is the pivot of
    buffer d_rows; // each from its pivot on
    std::vector<int64_t> d_pivots; // of the rows that still have other unknowns
    int64_t d_end = 0;             // after the newest symbol
    int64_t d_used_end = 0;        // after the newest symbol in any row

    // The product that gives a new row's sum.
    std::vector<uint8_t> d_factors;
    std::vector<int64_t> d_factor_symbols;
    std::vector<const uint8_t*> d_inputs;
    buffer d_tables;
    buffer d_padded_sum;
    std::vector<uint8_t> d_unit_row;
};

} // namespace gr::relaystream::codec
