// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combiner.h"

namespace gr::relaystream::codec {

//! Adds a hop's parities to the message symbols of each slot, and makes the frame. Slots
//! must increase; one that is left out counts as all zeros. A frame holds until the next.
class hop_encoder
{
public:
    hop_encoder(const plan& code, int hop_index, int mtu);

    //! Room for this slot's k message symbols, where the frame will have them.
    uint8_t* workspace(int64_t slot) { return d_history[slot].body; }

    //! Encodes symbols of one size that lie end to end in the workspace.
    bytes encode_workspace(const header& head, int size);

    //! The other way in: set the k symbols here, of any sizes, and call encode_symbols().
    symbol* symbols() { return d_symbols.data(); }
    bytes encode_symbols(const header& head);

    void reset();

private:
    // Parities of one codeword that are computed together, and then wait for their slots.
    struct group {
        struct result {
            int64_t slot = no_slot; // of the codeword's start
            int size = 0;
            uint8_t* cells = nullptr;
        };
        std::vector<place> inputs;
        int first_offset;
        buffer tables;
        matrix factors;
        ring<result> results;
        buffer memory;
    };
    struct parity {
        int group_index;
        int offset;
        size_t cell; // in bytes, among its group's results
    };

    void add_group(const layer& code,
                   const std::vector<place>& places,
                   const std::vector<int>& rows);
    int compute(const group& parities, int64_t start, uint8_t* cells, bool steady);
    const group::result& result_of(group& parities, int64_t start, bool steady);
    bytes assemble(const header& head);

    frame_format d_format;
    int d_k;
    int d_span;
    history d_history;
    combiner d_combiner;
    std::vector<group> d_groups;
    std::vector<parity> d_parities;       // in the frame's order
    std::vector<const uint8_t*> d_values; // of those parities
    std::vector<symbol> d_symbols;
};

} // namespace gr::relaystream::codec
