// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wire/frame.h"
#include <list>

namespace gr::relaystream::codec {

//! A copy of a frame that has to wait.
struct held_frame {
    frame copy{};
    std::vector<uint8_t> wire;
    std::vector<int> sizes;

    // These are the stream lock's.
    double arrival = 0;
    bool foreign = false; //!< it is not of the stream that is being followed
    int nth = 0;          //!< of the held frames of its stream, from 1

    const header& head() const { return copy.head; }
};

using held_frames = std::list<held_frame>;

//! Makes held frames, and keeps their memory for the next. It allocates only when more
//! frames wait than ever before.
class frame_pool
{
public:
    frame_pool(size_t ready, int n, size_t max_frame_size) : d_n(n), d_spare(ready)
    {
        for (held_frame& one : d_spare) {
            one.wire.reserve(max_frame_size);
            one.sizes.reserve(n);
        }
    }

    //! Puts a copy into a list, before `place` and under this slot number.
    held_frame&
    insert(held_frames& to, held_frames::iterator place, int64_t slot, const frame& from)
    {
        if (d_spare.empty())
            d_spare.emplace_back();
        held_frame& held = d_spare.front();
        held.wire.assign(from.wire.data, from.wire.data + from.wire.size);
        if (from.symbol_size < 0)
            held.sizes.assign(from.sizes, from.sizes + d_n);
        held.copy = from;
        held.copy.wire.data = held.wire.data();
        held.copy.body.data = held.wire.data() + from.wire.size - from.body.size;
        held.copy.sizes = held.sizes.data();
        held.copy.head.slot = slot;
        to.splice(place, d_spare, d_spare.begin());
        return held;
    }

    void erase(held_frames& from, held_frames::iterator place)
    {
        d_spare.splice(d_spare.begin(), from, place);
    }
    void clear(held_frames& all) { d_spare.splice(d_spare.begin(), all); }

private:
    int d_n;
    held_frames d_spare;
};

} // namespace gr::relaystream::codec
