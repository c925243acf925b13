// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/field.h"
#include "cell_store.h"
#include "codes.h"
#include "frame_builder.h"

namespace gr::relaystream::codec {

//! The source's side of an end-to-end code: each parity is a fixed combination of symbols
//! from the last few slots.
class window_encoder final : public encoder
{
public:
    window_encoder(const end_to_end_code& code, const frame_format& format);

    uint8_t* workspace(int64_t /*slot*/) override { return d_body; }
    bytes encode_workspace(const header& head, int symbol_size) override;

private:
    // Parities in a row that cover the same symbols, and are computed in one pass.
    struct group {
        std::vector<int> inputs; // each symbol's number, less that of the slot's first
        buffer tables;
        matrix factors;
    };

    int d_k;
    int d_n;
    size_t d_cell_size;
    cell_store d_messages;
    std::vector<group> d_groups;
    std::vector<const uint8_t*> d_inputs;
    buffer d_parities;
    frame_builder d_builder;
    buffer d_frame;
    uint8_t* d_body;
};

} // namespace gr::relaystream::codec
