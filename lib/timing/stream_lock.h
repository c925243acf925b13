// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "held_frames.h"
#include "timing.h"
#include <array>

namespace gr::relaystream::codec {

//! Decides which stream a receiver follows, so that stray or forged frames can neither
//! displace a living stream nor move it far. A frame that does not fit is held, until
//! others bear it out or it is replaced. docs/timing.md has the states.
class stream_lock
{
public:
    enum class verdict {
        ours,      //!< of the current stream, and not far ahead
        ignored,   //!< a repeat, or an old frame of a stream that has been replaced
        held,      //!< kept for now
        jump,      //!< the held frames show a long gap in the current stream
        new_stream //!< the held frames start the stream to follow from now on
    };

    struct settings {
        int T;
        int window;     //!< how far ahead one frame may be, in slots
        double silence; //!< seconds after which a stream is dead; 0 without a clock
        int n;
        size_t max_frame_size;
    };

    //! Where a receiver left a stream, in case that comes back.
    struct bookmark {
        int64_t slot;    //!< the first that it had not closed
        int64_t message; //!< the first that it had not accounted for
    };

    explicit stream_lock(const settings& setup);

    bool locked() const { return d_locked; }
    uint32_t stream() const { return d_stream; }

    //! `position` is the current stream's latest slot. After a jump or a new stream, take
    //! the frames from held() and call release().
    verdict judge(const frame& parsed, int64_t position, double now)
    {
        if (!d_locked || parsed.head.stream != d_stream)
            return judge_stranger(parsed, now);
        const int64_t ahead = distance(parsed.head.slot, position);
        if (ahead > d_setup.window)
            return judge_leap(parsed, position + ahead);
        return ahead > -longest_delay ? verdict::ours : judge_stranger(parsed, now);
    }

    //! The current stream's source has been heard from anew. Returns whether that has
    //! interrupted another stream.
    bool note_life(double now)
    {
        d_last_life = now;
        return (d_holds_leap || d_unanswered > 0) && interrupt_challenger();
    }

    //! Whether a frame has been held since the current stream was last heard.
    bool in_doubt() const
    {
        return d_unanswered > 0 || (d_holds_leap && d_interruptions == 0);
    }

    //! Whether the held frames are enough to replace the current stream once that is
    //! dead.
    bool has_successor() const { return d_unanswered >= least_frames; }

    //! With a clock: when the successor takes over, unless the current stream is heard.
    double succession_time() const
    {
        return has_successor() && d_setup.silence > 0 ? d_last_life + d_setup.silence
                                                      : never;
    }

    //! Whether to believe a frame that is far ahead, when no other will come to bear it
    //! out: nothing has contradicted it, or the stream has since come near it.
    bool leap_is_credible(int64_t position) const
    {
        return d_locked && d_holds_leap &&
               (d_interruptions == 0 || d_held[0].head.slot <= position + d_setup.window);
    }

    //! Another stream that lives beside the current one. It names each only once.
    std::optional<uint32_t> take_rival() { return std::exchange(d_rival, std::nullopt); }

    const held_frames& held() const { return d_held; }
    //! How many of them to take. Of two frames far apart, the later needs another.
    size_t borne_out();
    void release(size_t count);

    //! Changes to another stream. Returns its bookmark, if it has been followed before.
    std::optional<bookmark> follow(uint32_t stream, bookmark leaving, double now);

    //! How far a frame's slot lies ahead of another, across the wrap of the slot number.
    static int64_t distance(int64_t slot, int64_t from)
    {
        if (slot < slot_modulus)
            return slot - from; // in the first lap, the number is exact
        return ((slot - from + slot_modulus / 2) & (slot_modulus - 1)) - slot_modulus / 2;
    }

private:
    // No network holds a frame back for this many slots. One that seems older belongs to
    // a source that has started again under the same id, or follows a very long outage.
    static constexpr int64_t longest_delay = 1 << 16;
    static constexpr int least_frames = 3;

    struct retired_stream {
        uint32_t id;
        bookmark left_at;
    };

    verdict judge_leap(const frame& parsed, int64_t slot);
    verdict judge_stranger(const frame& parsed, double now);
    verdict judge_challenger(const frame& parsed, int64_t slot, double now);
    void release() { release(d_held.size()); }
    bool must_wait_its_turn(const frame& parsed);
    bool interrupt_challenger();
    void name_rival(uint32_t id);
    std::optional<retired_stream>* find_retired(uint32_t id);

    settings d_setup;
    bool d_locked = false;
    uint32_t d_stream = 0;
    double d_last_life = 0;

    held_frames d_held;
    bool d_holds_leap = false;    // the held frame is of the current stream, far ahead
    int d_unanswered = 0;         // held frames since the current stream was last heard
    int64_t d_challenge_from = 0; // the first slot of those
    int d_interruptions = 0;      // times that the current stream has answered
    int d_passed_over = 0;        // frames of yet other streams since the last held one

    std::optional<uint32_t> d_rival;
    std::optional<uint32_t> d_named_rival;
    std::array<std::optional<retired_stream>, 8> d_retired;
    size_t d_retired_count = 0;
};

} // namespace gr::relaystream::codec
