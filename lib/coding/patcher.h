// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/field.h"
#include "cell_store.h"
#include "wire/frame.h"

namespace gr::relaystream::codec {

//! The factor by which symbol `input` of the frame `age` slots back goes into symbol
//! `output` of a patch. It is never zero. docs/reference/frame-format.md fixes this rule
//! for good.
inline uint8_t patch_coefficient(int output, int age, int input)
{
    return hashed_element(uint32_t(age) << 16 | output << 8 | input);
}

//! Keeps the source's recent frames, and mixes them as a patch does. A relay makes its
//! patches with it, and a destination takes the frames that it has back out of them.
class patcher
{
public:
    //! The slots that its owner stores and patches lie within `depth` of each other.
    patcher(int window, const frame_format& format, int depth);

    void reset() { d_held.clear(); }
    void store(int64_t slot, const frame& parsed);

    bool holds(int64_t slot) const { return d_held.contains(slot); }
    //! The frames that it holds, of the window before this slot.
    slot_map held_before(int64_t slot) const;

    //! Mixes these frames, which it must hold, into n sums of at least `least_size`
    //! bytes. Returns their size.
    int mix(int64_t slot, const slot_map& frames, int least_size = 0);
    uint8_t* sum(int x) const { return d_sums.data() + x * d_cell_size; }

private:
    int d_n;
    int d_window;
    size_t d_cell_size;
    slot_set d_held;
    cell_store d_symbols;
    buffer d_tables;
    matrix d_factors;
    std::vector<const uint8_t*> d_inputs;
    buffer d_zeros;
    buffer d_sums;
};

} // namespace gr::relaystream::codec
