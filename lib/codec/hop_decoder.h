// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "history.h"
#include "solver.h"

namespace gr::relaystream::codec {

//! Keeps a hop's recent frames, and recovers an erased message symbol when it is asked
//! for. It has no notion of time: callers keep within T slots of the newest that they
//! use.
class hop_decoder
{
public:
    hop_decoder(const plan& code, int hop_index, const frame_format& format);

    void store(int64_t slot, const frame& parsed);

    bool received(int64_t slot) const
    {
        const history::row& row = d_history[slot];
        return row.slot == slot && row.received;
    }

    //! Message symbol j of this slot's frame, if the received frames determine it.
    symbol find(int64_t slot, int j)
    {
        const history::row& row = d_history[slot];
        if (row.slot == slot && (row.received || row.table[j].known()))
            return row[j];
        return recover(slot, j);
    }

    void reset();

private:
    struct position {
        int layer_index;
        int position;
    };
    struct codeword {
        std::vector<place> places;
        int first_parity; // the smallest offset of a parity
    };

    symbol recover(int64_t slot, int j);
    void apply(const solution& answer, const place* places, int64_t start);
    history::row& repair_row(int64_t slot);

    int d_k;
    int d_n;
    int d_span;
    history d_history;
    solver d_solver;
    combiner d_combine;
    std::vector<codeword> d_layers;
    std::vector<position> d_positions; // of each message symbol
    int64_t d_newest = -1;
    int64_t d_last_gap = no_slot;
};

} // namespace gr::relaystream::codec
