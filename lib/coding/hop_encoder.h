// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes.h"
#include "combiner.h"
#include "frame_builder.h"

namespace gr::relaystream::codec {

//! Adds a hop's parities to the message symbols of each slot, and makes the frame. Slots
//! must increase; one that is left out counts as all zeros. A frame holds until the next.
class hop_encoder final : public encoder
{
public:
    hop_encoder(const hop& link, int k, const frame_format& format);

    bytes encode(const header& head, const symbol_list& message);

    uint8_t* workspace(int64_t slot) override { return d_history[slot].body; }
    bytes encode_workspace(const header& head, int symbol_size) override;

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
    history::row& fill(int64_t slot, int symbol_size);
    int compute(const group& parities, int64_t start, uint8_t* cells);
    int write_parity(const parity& which, int64_t slot, uint8_t* to);
    bytes add_parities(const header& head, const history::row& row, uint8_t* end);

    frame_builder d_builder;
    int d_k;
    history d_history;
    combiner d_combiner;
    std::vector<group> d_groups;
    std::vector<parity> d_parities; // in the frame's order
};

} // namespace gr::relaystream::codec
