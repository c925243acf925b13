// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combiner.h"
#include "solver.h"

namespace gr::relaystream::codec {

//! Keeps a hop's recent frames, and recovers erased message symbols when they are asked
//! for. Its owner takes them k at a time: symbol j from the slot start + offsets[j].
//!
//! It has no notion of time. Callers keep within T slots of the newest that they use.
class hop_decoder
{
public:
    hop_decoder(const plan& code,
                int hop_index,
                const frame_format& format,
                const std::vector<int>& offsets);

    void store(int64_t slot, const frame& parsed);
    void reset();

    bool received(int64_t slot) const
    {
        const history::row& row = d_history[slot];
        return row.slot == slot && row.received;
    }

    //! Recovers those of the k symbols that were erased. False if one is still unknown.
    bool fetch(int64_t start);

    //! After a fetch that succeeded: whether any symbol had to be recovered.
    bool any_recovered() const { return d_repair_count > 0; }

    //! After a fetch that succeeded, the short way: copies the k symbols end to end and
    //! returns their size. Returns -1 if the stream is not steady.
    int gather(int64_t start, uint8_t* to);

    //! The long way: lists the k symbols, known or not.
    void list(int64_t start, symbol* symbols);

private:
    struct position {
        int layer_index;
        int offset;
    };
    struct codeword {
        offset_set offsets;
        int first_parity = max_offset; // the smallest offset of a parity
    };

    struct repair {
        const uint8_t* data;
        int size;
        int j;
    };

    symbol repaired(int64_t slot, int j);
    symbol recover(int64_t slot, int j);
    void apply(const solution& answer, int64_t start);
    history::row& repair_row(int64_t slot);

    int d_k;
    int d_n;
    int d_span;
    history d_history;
    arrivals d_arrivals;
    int64_t d_last_gap = no_slot;
    solver d_solver;
    combiner d_combiner;
    buffer d_discard; // takes the outputs that nobody needs
    std::vector<codeword> d_layers;
    std::vector<position> d_positions; // of each message symbol

    std::vector<place> d_wanted;
    offset_set d_wanted_offsets;
    std::vector<std::vector<int>> d_wanted_at; // the symbols at each offset
    std::vector<repair> d_repairs;             // of the last fetch
    int d_repair_count = 0;
};

} // namespace gr::relaystream::codec
