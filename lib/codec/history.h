// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame.h"
#include "ring.h"

namespace gr::relaystream::codec {

//! The symbols of a hop's recent frames, each frame in one piece as on the wire, so that
//! sending or receiving it takes no copy for each symbol.
class history
{
public:
    struct row {
        int64_t slot = no_slot;
        uint8_t* body = nullptr; //!< with the format's headroom before it
        symbol* table = nullptr; //!< used only if the sizes differ
        int symbol_size = -1;    //!< of every symbol, or -1
        bool received = false;   //!< at a decoder: the frame itself, not a repair

        symbol operator[](int x) const
        {
            return symbol_size >= 0 ? symbol{ body + x * symbol_size, symbol_size }
                                    : table[x];
        }
    };

    history(const frame_format& format, size_t depth)
        : d_cell_size(whole_vectors(format.max_symbol_size())),
          d_rows(depth),
          d_tables(d_rows.size() * format.n()),
          d_memory(d_rows.size() * stride(format))
    {
        for (size_t i = 0; i < d_rows.size(); ++i) {
            d_rows[i].body =
                d_memory.data() + i * stride(format) + whole_vectors(format.headroom());
            d_rows[i].table = &d_tables[i * format.n()];
        }
    }

    row& operator[](int64_t slot) { return d_rows[slot]; }
    const row& operator[](int64_t slot) const { return d_rows[slot]; }
    void clear() { d_rows.clear(); }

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
    std::vector<symbol> d_tables;
    buffer d_memory;
};

} // namespace gr::relaystream::codec
