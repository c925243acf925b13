// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combiner.h"
#include "history.h"

namespace gr::relaystream::codec {

//! Adds a hop's parities to the message symbols of each slot, and makes the frame.
class hop_encoder
{
public:
    hop_encoder(const plan& code, int hop_index, int mtu);

    //! The k message symbols of the next frame, for the caller to set.
    symbol* symbols() { return d_symbols.data(); }

    //! Where that frame's symbols will lie. Symbols of one size that are written here,
    //! end to end, are not copied.
    uint8_t* workspace(int64_t slot) { return d_history[slot].body; }

    //! Slots must increase. One that is left out counts as all zeros. The frame holds
    //! until the next call.
    bytes encode(const header& head);

    void reset();

private:
    // Parities of one codeword that one call of ISA-L computes, and that then wait for
    // their slots.
    struct group {
        struct result {
            int64_t slot = no_slot; // of the codeword's start
            int size = 0;
            uint8_t* cells = nullptr;
        };
        std::vector<place> inputs;
        std::vector<place> outputs;
        std::vector<uint8_t> tables;
        ring<result> results;
        buffer memory;
    };

    void add_group(const layer& code,
                   const std::vector<place>& places,
                   const std::vector<int>& rows);
    void compute(group& parities, int64_t start, int64_t now);
    bytes assemble(const header& head);
    bytes assemble_mixed(const header& head);

    frame_format d_format;
    int d_k;
    history d_history;
    combiner d_combine;
    std::vector<group> d_groups;
    std::vector<symbol> d_symbols;
};

} // namespace gr::relaystream::codec
