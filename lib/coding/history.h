// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "place.h"
#include "wire/frame.h"

namespace gr::relaystream::codec {

//! The symbols of a hop's recent slots. Each slot has a row that holds its symbols end to
//! end, as its frame does, so that a frame is sent or stored in one piece.
class history
{
public:
    struct row {
        int64_t slot = no_slot;
        uint8_t* body = nullptr; //!< with room for a header before it
        symbol* table = nullptr; //!< where each symbol is, unless they have one size
        int symbol_size = -1;    //!< of every symbol, or -1
        bool filled = false;     //!< if not, `table` lists what has been recovered

        symbol operator[](int x) const
        {
            return symbol_size >= 0 ? symbol{ body + x * symbol_size, symbol_size }
                                    : table[x];
        }
    };

    history(const frame_format& format, size_t depth)
        : d_cell_size(whole_vectors(format.max_symbol_size())),
          d_rows(depth),
          d_memory(d_rows.size(), stride(format)),
          d_tables(d_rows.size() * format.n())
    {
        uint8_t* body = d_memory.data() + whole_vectors(format.headroom());
        for (size_t i = 0; i < d_rows.size(); ++i) {
            d_rows[i].body = body + i * stride(format);
            d_rows[i].table = &d_tables[i * format.n()];
        }
        for (size_t i = 0; i < 2 * d_rows.size(); ++i)
            d_bodies.push_back(d_rows[i].body);
    }

    row& operator[](int64_t slot) { return d_rows[slot]; }

    bool has(int64_t slot) const
    {
        return d_rows[slot].slot == slot && d_rows[slot].filled;
    }

    //! Takes a row for symbols of this size, or -1 if their sizes differ.
    row& fill(int64_t slot, int symbol_size)
    {
        if (symbol_size != d_run_size) {
            d_run_size = symbol_size;
            d_run_start = std::max(slot, d_newest + 1);
        }
        d_newest = std::max(d_newest, slot);
        row& taken = d_rows[slot];
        taken.slot = slot;
        taken.symbol_size = symbol_size;
        taken.filled = true;
        return taken;
    }

    int64_t newest() const { return d_newest; }

    //! Whether all rows from this slot on were filled with symbols of one size.
    bool has_one_size(int64_t since) const
    {
        return since >= d_run_start && d_run_size >= 0;
    }

    //! Lists the symbols at these places after `start`. A slot that was not filled gives
    //! empty symbols if note_gap() was called after it, and otherwise meaningless ones.
    void collect(int64_t start, const place* places, int count, symbol_list& found) const
    {
        found.count = count;
        if (has_one_size(start)) { // then an address is plain arithmetic
            const uint8_t* const* bodies = &d_bodies[d_rows.index(start)];
            const size_t size = found.common_size = d_run_size;
#pragma GCC unroll 4
            for (int i = 0; i < count; ++i)
                found.data[i] = bodies[places[i].offset] + places[i].index * size;
            return;
        }
        found.common_size = -1;
        for (int i = 0; i < count; ++i) {
            const int64_t slot = start + places[i].offset;
            found.set(i, has(slot) ? d_rows[slot][places[i].index] : empty_symbol);
        }
    }

    void note_gap() { d_run_size = -1; }

    void clear()
    {
        d_rows.clear();
        d_newest = -1;
        note_gap();
    }

    //! A row has room for n cells, each of which takes any one result of the arithmetic.
    size_t cell_size() const { return d_cell_size; }

private:
    // An odd number of cache lines, so that rows do not compete for the same cache sets.
    size_t stride(const frame_format& format) const
    {
        return (whole_vectors(format.headroom()) + format.n() * d_cell_size +
                vector_size) |
               vector_size;
    }

    size_t d_cell_size;
    ring<row> d_rows;
    buffer d_memory;
    std::vector<symbol> d_tables;
    // Twice round the ring, so that an offset from any row needs no wrap.
    std::vector<const uint8_t*> d_bodies;
    int64_t d_newest = -1;
    // The latest run of rows whose symbols all have one size.
    int64_t d_run_start = 0;
    int d_run_size = -1;
};

} // namespace gr::relaystream::codec
