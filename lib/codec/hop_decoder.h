// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "history.h"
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

    //! Whether the frames of all k symbols arrived.
    bool all_received(int64_t start) const
    {
        return d_arrivals.missing(start, d_wanted_offsets).empty();
    }

    //! Whether the frames that arrived determine all k symbols.
    bool all_known(int64_t start);

    //! Lists the k symbols, known or not.
    void list(int64_t start, symbol* symbols);

    //! The short way, in a steady stream: copies the k symbols end to end and returns
    //! their size. Returns -1 if one is unknown or the sizes differ.
    int gather(int64_t start, uint8_t* to);

private:
    struct position {
        int layer_index;
        int offset;
    };
    struct codeword {
        offset_set offsets;
        int first_parity = max_offset; // the smallest offset of a parity
    };

    template <typename Accept>
    bool accept_erased(int64_t start, Accept accept);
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
    combiner d_combine;
    std::vector<codeword> d_layers;
    std::vector<position> d_positions; // of each message symbol

    std::vector<place> d_wanted;
    offset_set d_wanted_offsets;
    std::vector<std::vector<int>> d_wanted_at; // the symbols at each offset
};

} // namespace gr::relaystream::codec
