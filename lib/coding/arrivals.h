// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include <gnuradio/relaystream/plan.h>
#include <algorithm>
#include <array>
#include <cstdint>

namespace gr::relaystream::codec {

//! A set of slot offsets, a bit for each.
struct offset_set {
    std::array<uint64_t, (max_offset + 1) / 64> words{};
    int used = 0; //!< the words beyond are zero

    void insert(int offset)
    {
        words[offset / 64] |= uint64_t{ 1 } << offset % 64;
        used = std::max(used, offset / 64 + 1);
    }
    bool contains(int offset) const { return words[offset / 64] >> offset % 64 & 1; }
};

//! Which recent slots' frames have arrived. Slots before 0 have: they are all zeros.
class arrivals
{
public:
    //! It remembers at least `depth` slots.
    explicit arrivals(size_t depth) : d_words(depth / 64 + 3) { clear(); }

    void clear()
    {
        for (size_t i = 0; i < d_words.size(); ++i)
            d_words[i] = ~uint64_t{ 0 };
        d_newest = -1;
    }

    int64_t newest() const { return d_newest; }

    void insert(int64_t slot)
    {
        const int64_t depth = 64 * int64_t(d_words.size());
        for (int64_t gap = std::max(d_newest + 1, slot - depth); gap < slot; ++gap)
            d_words[index(gap)] &= ~(uint64_t{ 1 } << (gap & 63));
        d_words[index(slot)] |= uint64_t{ 1 } << (slot & 63);
        d_newest = std::max(d_newest, slot);
    }

    //! Word i of what the next function returns.
    uint64_t missing(int64_t start, const offset_set& offsets, int i) const
    {
        return offsets.words[i] & ~word_from(start + 64 * i);
    }

    //! Those of the offsets from `start` whose frames have not arrived.
    offset_set missing(int64_t start, const offset_set& offsets) const
    {
        offset_set result;
        result.used = offsets.used;
        for (int i = 0; i < offsets.used; ++i)
            result.words[i] = missing(start, offsets, i);
        return result;
    }

private:
    static int64_t index(int64_t slot) { return slot >> 6; }

    uint64_t word_from(int64_t slot) const
    {
        const int shift = slot & 63;
        const uint64_t low = d_words[index(slot)], high = d_words[index(slot) + 1];
        const uint64_t bits = low >> shift | high << 1 << (63 - shift);
        const int64_t past = d_newest - slot + 1;
        return past >= 64 ? bits : past <= 0 ? 0 : bits & ((uint64_t{ 1 } << past) - 1);
    }

    ring<uint64_t> d_words;
    int64_t d_newest = -1;
};

} // namespace gr::relaystream::codec
