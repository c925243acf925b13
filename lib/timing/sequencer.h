// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "activity.h"
#include "period_check.h"
#include "slot_clock.h"
#include "slot_log.h"
#include "stream_lock.h"
#include <gnuradio/relaystream/counters.h>

namespace gr::relaystream::codec {

//! What a sequencer tells its node, and the one question that it asks.
class slot_handler
{
public:
    //! `first.slot` is the first slot that will close. `first.message` is no_slot, unless
    //! the node has followed this stream before.
    virtual void begin_stream(stream_lock::bookmark first) = 0;
    //! Every slot that is known of has closed, and no more frames are expected.
    virtual void end_stream() {}
    //! The first message that the node has not accounted for.
    virtual int64_t first_unsettled() const { return no_slot; }

    //! A frame not seen before, as soon as it comes.
    virtual void frame_came(int64_t /*slot*/, const frame& /*parsed*/) {}
    //! The same frame, once its slot is near the first open one. It may have closed.
    virtual void take_frame(int64_t slot, const frame& parsed) = 0;
    //! Would closing this slot now lose a message?
    virtual bool would_lose(int64_t slot) = 0;
    //! The node must now do what it does in this slot, with the frames that it has.
    virtual void close_slot(int64_t slot) = 0;
    //! These slots of a long gap pass without closing one by one.
    virtual void skip_slots(slot_range slots) = 0;

protected:
    ~slot_handler() = default;
};

//! Turns frames in any order, erasure markers and time into slots that close in order. It
//! knows nothing of the code. docs/explanation/timing.md has a worked timeline.
//!
//! Without a clock, a slot closes as soon as it, or a later one, is heard of. With a
//! clock it also closes a little after its frame was due. But if that would lose a
//! message, it stays open until no frame that could help is still within its grace.
class sequencer
{
public:
    struct settings {
        int T = 0;             //!< the deadline
        int tail = 0;          //!< idle slots that the source sends after a message
        int longest_burst = 0; //!< that the code may survive; at most T
        int span = 0;          //!< how much older than T a frame can be, and still help
        int hops = 1;          //!< whose jitter reaches this node
        int relays = 0;        //!< the most that may stand before it
        timing clock;
        int n = 1;                 //!< symbols in a frame
        size_t max_frame_size = 0; //!< in bytes
        //! Wait only as long as frames have lately been late, and not the whole grace.
        bool learns_jitter = false;
    };

    sequencer(const settings& setup, slot_handler& node);

    //! The node takes frames, and is asked about slots, within this many of each other.
    int depth() const { return d_look_back + d_look_ahead + 2; }
    //! It takes frames up to this far beyond the first open slot. Later ones wait here.
    int look_ahead() const { return d_look_ahead; }

    //! `now` matters only with a clock.
    void push(const frame& parsed, double now);

    //! The frame after the latest one to arrive is erased.
    void push_marker();

    //! Closes the slots whose time is up.
    void tick(double now);
    double next_tick();

    //! No more frames will come: closes the slots of every message that is known of.
    void finish();

    //! Follows this stream from slot 0, without waiting for a frame of it.
    void expect(uint32_t stream) { begin_stream(stream, 0); }

    //! How far out of order frames may come: in slots, and in seconds.
    int reach() const { return d_reach; }
    double longest_wait() const { return d_long_wait * d_setup.clock.slot_period; }

    bool locked() const { return d_lock.locked(); }
    uint32_t stream() const { return d_lock.stream(); }
    //! The first slot of this stream that closed here.
    int64_t first() const { return d_first; }
    //! The slot that the source has reached, as frames and markers show.
    int64_t source_slot() const { return std::max(d_log.heard(), d_sent_in); }
    //! The same, or the clock's slot if that is later.
    int64_t present() const;
    //! With a clock: when the frame of this slot is due, or was.
    double due(int64_t slot) const { return d_clock.due(slot); }
    //! While the last slots before a long gap close: the slots that will be skipped.
    const std::optional<slot_range>& coming_gap() const { return d_coming_gap; }

    activity& told() { return d_told; }
    const activity& told() const { return d_told; }
    slot_log& log() { return d_log; }
    const slot_log& log() const { return d_log; }
    counter_map counters() const;

    //! Told once of each fault in the set-up: a second source, or another period.
    std::function<void(const std::string&)> on_warning;

private:
    bool clocked() const { return d_setup.clock.slot_period > 0; }
    int64_t position() const { return std::max(d_closed, d_log.heard()); }

    void take(int64_t slot, const frame& parsed, double arrival, bool live);
    bool is_new(int64_t slot, const header& head);
    void note_gap(int64_t slot, const gap_note& note);
    void note_time(int64_t slot, const header& head, double arrival, bool source_lives);
    void hand_over(int64_t slot, const frame& parsed);
    void hand_over_waiting();
    void let_in(int64_t position, bool new_stream, bool at_end = false);

    void change_stream();
    void begin_stream(uint32_t stream, int64_t first_heard);
    void close_stream();

    double wait() const;
    double give_up_time(int64_t slot) const;
    double deadline();
    void close_next();
    void close_before(int64_t slot);
    void close_due(int64_t last);
    void close_through(int64_t last);

    const settings d_setup;
    const double d_long_wait; // periods for which a needed frame is waited for
    const int d_reach;        // slots by which frames may come out of order
    const int d_look_ahead;
    const int d_look_back;
    slot_handler& d_node;
    frame_pool d_pool;
    stream_lock d_lock;
    slot_log d_log;
    activity d_told;
    slot_clock d_clock;
    period_check d_period_check;
    held_frames d_waiting; // beyond the look-ahead, in the order of their slots

    double d_now = 0;
    double d_lateness = 0; // the most of recent frames, in periods
    int64_t d_first = 0;
    int64_t d_closed = -1;
    int64_t d_last_input = -1;   // the slot of the latest frame or marker to arrive
    int64_t d_sent_in = no_slot; // where the source was when that frame was sent
    int64_t d_early_markers = 0; // before the first frame of all
    std::optional<slot_range> d_coming_gap;

    struct {
        int64_t frames, late, duplicate, stale, streams;
    } d_count{};
};

} // namespace gr::relaystream::codec
