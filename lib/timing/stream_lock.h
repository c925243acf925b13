// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "held_frames.h"
#include "timing.h"
#include <array>

namespace gr::relaystream::codec {

//! Decides which stream a receiver follows, so that stray or forged frames can neither
//! displace a living stream nor move it far.
//!
//! A frame that does not fit is held. One from far ahead is let in when the stream comes
//! near it, or a later one bears it out. Those of another stream are let in when the
//! current one is dead. They are all dropped if the current one goes on for long enough.
class stream_lock
{
public:
    struct settings {
        int T = 0;
        int window = 0;     //!< how far ahead one frame alone is believed, in slots
        double silence = 0; //!< slots after which a stream is dead
        double period = 0;  //!< 0 without a clock: then frames measure the silence
    };

    //! Where a receiver left a stream, in case that comes back.
    struct bookmark {
        int64_t slot;    //!< the first that it had not closed
        int64_t message; //!< the first that it had not accounted for
    };

    stream_lock(const settings& setup, frame_pool& pool);

    bool locked() const { return d_locked; }
    uint32_t stream() const { return d_stream; }

    //! The frame's slot if it can be taken at once, or else no_slot. `position` is the
    //! current stream's latest slot.
    int64_t admit(const header& head, int64_t position) const
    {
        const int64_t ahead = distance(head.slot, position);
        return is_ours(head, ahead) && ahead <= d_setup.window ? position + ahead
                                                               : no_slot;
    }

    //! Takes a frame that was not admitted. Returns whether it is of the current stream.
    bool hold(const frame& parsed, int64_t position, double now);
    bool holds_frames() const { return !d_held.empty(); }

    //! Moves the held frames of the current stream that can now be believed to `ready`,
    //! in the order of their slots. `at_end` also believes one that nothing contradicts.
    //! Returns the slot in which the furthest was sent.
    int64_t let_in(int64_t position, bool at_end, held_frames& ready);

    //! The current stream's source has been heard from anew.
    void note_life(double now)
    {
        d_last_life = d_setup.period > 0 ? now : ++d_frames;
        if (holds_frames())
            drop_contradicted();
    }

    //! Whether a frame has been held since the current stream was last heard.
    bool in_doubt() const { return holds_frames() && !is_answered(d_held.back()); }

    //! Whether another stream is ready to be followed when the current one is dead.
    bool has_successor() const;
    //! Then this is the header of its earliest frame.
    header successor() const;
    //! When that is, unless the current stream is heard. Without a clock it is either at
    //! once or never.
    double succession_time() const;

    //! Changes to another stream. Returns its bookmark, if it has been followed before.
    std::optional<bookmark>
    follow(uint32_t stream, bookmark leaving, int64_t last_message);

    //! Told once of each stream that lives beside the current one.
    std::function<void(uint32_t)> on_rival;

private:
    // No network holds a frame back for this many slots. One that seems older belongs to
    // a source that has started again under the same id, or follows a very long outage.
    static constexpr int64_t longest_delay = 1 << 16;

    struct retired_stream {
        uint32_t id;
        bookmark left_at;
        int64_t last_message;
    };

    // How far a frame's slot lies ahead of another, across the wrap of the slot number.
    static int64_t distance(int64_t slot, int64_t from)
    {
        if (slot < slot_modulus)
            return slot - from; // in the first lap, the number is exact
        return ((slot - from + slot_modulus / 2) & (slot_modulus - 1)) - slot_modulus / 2;
    }

    bool is_ours(const header& head, int64_t ahead) const
    {
        return d_locked && head.stream == d_stream && ahead > -longest_delay;
    }
    bool is_answered(const held_frame& held) const { return held.arrival <= d_last_life; }
    bool is_credible(const held_frame& held) const;
    bool is_plausible(const held_frame& held) const;
    bool is_rival(uint32_t id) const;
    void name_rival(uint32_t id);
    void drop_contradicted();
    int64_t foreign_slot(const header& head, const held_frame* previous);
    std::optional<retired_stream>* find_retired(uint32_t id);

    const settings d_setup;
    const double d_silence;  // in seconds, or in frames
    const double d_patience; // for which a frame is held, likewise
    const size_t d_capacity;
    frame_pool& d_pool;
    held_frames d_held; // as they came
    bool d_locked = false;
    uint32_t d_stream = 0;
    double d_last_life = -never;
    double d_frames = 0; // the time, without a clock

    std::array<std::optional<uint32_t>, 8> d_rivals;
    size_t d_rival_count = 0;
    std::array<std::optional<retired_stream>, 8> d_retired;
    size_t d_retired_count = 0;
};

} // namespace gr::relaystream::codec
