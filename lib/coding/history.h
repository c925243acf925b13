// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "place.h"
#include "wire/frame.h"

namespace gr::relaystream::codec {

//! The symbols of a hop's recent frames, each frame in one piece as on the wire, so that
//! sending or receiving it takes no copy for each symbol.
//!
//! A stream is steady while all its frames have symbols of one size. Then a symbol's
//! address is plain arithmetic, and nobody needs to look at sizes.
class history
{
public:
    struct row {
        int64_t slot = no_slot;
        uint8_t* body = nullptr; //!< with the format's headroom before it
        symbol* table = nullptr; //!< used if the sizes differ, and for repairs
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
          d_memory(d_rows.size(), stride(format))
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
    const row& operator[](int64_t slot) const { return d_rows[slot]; }

    //! Takes a row for a frame whose symbols have this size, or -1 if they differ.
    row& fill(int64_t slot, int symbol_size)
    {
        if (symbol_size != d_steady_size) {
            d_steady_size = symbol_size;
            d_steady_since = slot > d_newest ? slot : d_newest + 1;
        }
        d_newest = std::max(d_newest, slot);
        row& taken = d_rows[slot];
        taken.slot = slot;
        taken.symbol_size = symbol_size;
        return taken;
    }

    int64_t newest() const { return d_newest; }

    //! The one size of the symbols in all frames from this slot on, or -1.
    int steady_size(int64_t since) const
    {
        return since >= d_steady_since ? d_steady_size : -1;
    }

    //! The frames so far are no part of a steady stream.
    void unsettle() { d_steady_size = -1; }

    //! Where symbols lie in a steady stream, if their frames are there.
    void
    locate(int64_t start, const place* places, int count, const uint8_t** addresses) const
    {
        const uint8_t* const* bodies = &d_bodies[d_rows.index(start)];
        const size_t size = d_steady_size;
#pragma GCC unroll 4
        for (int i = 0; i < count; ++i)
            addresses[i] = bodies[places[i].offset] + places[i].index * size;
    }

    void clear()
    {
        d_rows.clear();
        d_newest = -1;
        unsettle();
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
    std::vector<symbol> d_tables;
    buffer d_memory;
    std::vector<const uint8_t*>
        d_bodies; // twice round the ring, so that offsets need no wrap
    int64_t d_newest = -1;
    int64_t d_steady_since = 0;
    int d_steady_size = -1;
};

} // namespace gr::relaystream::codec
