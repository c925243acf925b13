// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combiner.h"
#include "solver.h"

namespace gr::relaystream::codec {

//! Keeps a hop's recent frames, and recovers erased message symbols when they are asked
//! for. Its owner takes them k at a time: symbol j from the slot start + offsets[j].
//!
//! It has no notion of time. Its owner keeps the slots that it stores and asks for within
//! `depth` of each other.
class hop_decoder
{
public:
    hop_decoder(const hop& link,
                const frame_format& format,
                const std::vector<int>& offsets,
                int depth);

    void store(int64_t slot, const frame& parsed);
    void reset();

    bool received(int64_t slot) const { return d_history.has(slot); }
    int64_t newest() const { return d_history.newest(); }

    //! Whether each of the k symbols has been received, or can be recovered.
    bool knows(int64_t start);
    //! The same, leaving out those of the slots that need no frame.
    bool knows(int64_t start, const std::function<bool(int64_t)>& needs_none);

    //! What fetch() had to do.
    struct effort {
        bool recovered = false; //!< some symbol was erased
        bool failed = false;    //!< some symbol is listed as unknown
    };

    //! Lists the k symbols. They stay where they are until the next store().
    effort fetch(int64_t start, symbol_list& symbols);

private:
    struct position {
        int layer_index;
        int offset;
    };
    struct codeword {
        offset_set offsets;
        int first_parity = max_offset; // the smallest offset of a parity
    };

    template <typename Visit>
    bool for_each_erased(int64_t start, Visit visit);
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
};

} // namespace gr::relaystream::codec
