// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "wire/frame.h"
#include <array>

namespace gr::relaystream::codec {

//! Decides which frames belong to the stream that a receiver follows. One frame can move
//! the receiver by at most T slots. A larger jump, or another stream, needs a second
//! frame that agrees with it; the first is held until then.
class stream_lock
{
public:
    enum class verdict {
        first,     //!< the start of the first stream: follow it
        near,      //!< within T slots of the present
        stale,     //!< too old, or of a stream that has been replaced
        hold,      //!< keep it in place of any frame that is held
        jump,      //!< the held frame is genuine: this stream has had a long gap
        new_stream //!< the held frame is genuine: follow its stream from there
    };

    explicit stream_lock(int T) : d_T(T) {}

    bool locked() const { return d_current.newest != no_slot; }
    uint32_t stream() const { return d_current.id; }
    int64_t newest() const { return d_current.newest; }

    //! Follows the stream of this frame. Returns the last slot seen of it, if it has
    //! been followed before, or no_slot.
    int64_t follow(const header& head);

    verdict judge(const header& head, int64_t now);

    //! How far a frame's slot lies ahead of another, across the wrap of the slot number.
    static int64_t distance(int64_t slot, int64_t from)
    {
        if (slot < slot_modulus)
            return slot - from; // in the first lap, the number is exact
        return ((slot - from + slot_modulus / 2) & (slot_modulus - 1)) - slot_modulus / 2;
    }

private:
    struct mark {
        uint32_t id = 0;
        int64_t newest = no_slot;
    };

    verdict judge_stranger(const header& head, bool doubtful);
    mark* retired(uint32_t id);

    int d_T;
    mark d_current;

    mark d_held;
    int64_t d_held_since = 0; // the first slot of a run of held frames
    bool d_held_doubtful = false;
    std::array<mark, 8> d_retired;
    size_t d_retired_count = 0;
};

} // namespace gr::relaystream::codec
