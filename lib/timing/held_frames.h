// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wire/frame.h"

namespace gr::relaystream::codec {

//! Copies of a few frames of one stream, in the order of their slots. When it is full,
//! the earliest makes room. It allocates only when it is made.
class held_frames
{
public:
    held_frames(size_t capacity, int n, size_t max_frame_size)
        : d_n(n),
          d_max_frame_size(max_frame_size),
          d_bytes(capacity, max_frame_size),
          d_sizes(capacity * n),
          d_frames(capacity)
    {
        for (size_t i = 0; i < capacity; ++i)
            d_frames[i].room = i;
    }

    size_t size() const { return d_count; }
    const frame& operator[](size_t i) const { return d_frames[i].copy; }
    const frame& back() const { return (*this)[d_count - 1]; }

    void drop_earliest(size_t count)
    {
        std::rotate(d_frames.begin(), d_frames.begin() + count,
                    d_frames.begin() + d_count);
        d_count -= count;
    }

    //! Keeps a copy under this slot number. Returns false if it has that frame already.
    bool insert(int64_t slot, const frame& original)
    {
        const auto begin = d_frames.begin();
        const auto later = [slot](const entry& one) { return one.copy.head.slot > slot; };
        const auto same = [&](const entry& one) {
            return one.copy.head.slot == slot &&
                   one.copy.head.patch == original.head.patch;
        };
        if (std::any_of(begin, begin + d_count, same))
            return false;
        if (d_count == d_frames.size())
            drop_earliest(1);
        const auto place = std::find_if(begin, begin + d_count, later);
        std::rotate(place, begin + d_count, begin + d_count + 1);
        ++d_count;

        uint8_t* const wire = d_bytes.data() + place->room * d_max_frame_size;
        int* const sizes = &d_sizes[place->room * d_n];
        std::copy_n(original.wire.data, original.wire.size, wire);
        if (original.symbol_size < 0)
            std::copy_n(original.sizes, d_n, sizes);
        place->copy = original;
        place->copy.wire.data = wire;
        place->copy.body.data = wire + original.wire.size - original.body.size;
        place->copy.sizes = sizes;
        place->copy.head.slot = slot;
        return true;
    }

private:
    struct entry {
        frame copy{};
        size_t room = 0; // its part of d_bytes and d_sizes
    };

    int d_n;
    size_t d_max_frame_size;
    buffer d_bytes;
    std::vector<int> d_sizes;
    std::vector<entry> d_frames;
    size_t d_count = 0;
};

} // namespace gr::relaystream::codec
