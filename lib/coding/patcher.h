// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/field.h"
#include "cell_store.h"
#include "wire/frame.h"

namespace gr::relaystream::codec {

//! The factor by which symbol `input` of the frame `age` slots back goes into symbol
//! `output` of a patch. It is never zero. docs/frame-format.md fixes this rule for good.
inline uint8_t patch_coefficient(int output, int age, int input)
{
    uint32_t bits = (uint32_t(age) << 16 | output << 8 | input) * 0x9E3779B1;
    bits = (bits ^ bits >> 15) * 0x85EBCA77;
    bits = (bits ^ bits >> 13) * 0xC2B2AE3D;
    return 1 + (bits >> 16) % 255;
}

//! Keeps the source's recent frames at a relay, and mixes them into a patch for a slot
//! whose own frame is missing.
class patcher
{
public:
    //! The slots that its owner stores and patches lie within `depth` of each other.
    patcher(int window, const frame_format& format, int depth);

    void reset() { d_held.clear(); }
    void store(int64_t slot, const frame& parsed);

    //! Completes the header, and returns the patch. That holds until the next one.
    bytes make_patch(header& head);

private:
    frame_format d_format;
    int d_n;
    int d_window;
    size_t d_cell_size;
    slot_set d_held;
    cell_store d_symbols;
    buffer d_tables;
    std::vector<matrix> d_factors; // for each age
    buffer d_sums;
    buffer d_frame;
};

} // namespace gr::relaystream::codec
