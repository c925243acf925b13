// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

    //! Whether a frame has been seen before, in a slot that may have several kinds.
    virtual bool is_repeat(int64_t slot, const header& head) const = 0;
    //! A frame not seen before. Its slot may have closed, or lie beyond open ones.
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
//! knows nothing of the code. docs/timing.md has a worked timeline.
//!
//! Without a clock, a slot closes as soon as it, or a later one, is heard of. With a
//! clock it also closes a little after its frame was due. But if that would lose a
//! message, it stays open until no frame that could help is still within its grace.
class sequencer
{
public:
    struct settings {
        int T;             //!< the deadline
        int tail;          //!< idle slots that the source sends after its last message
        int longest_burst; //!< that the code may survive; at most T
        int span;          //!< how much older than T a frame can be, and still help
        int hops;          //!< from the source to this node
        //! Slots that a relay before this node may send late and at once, when the first
        //! frames after a pause were erased.
        int catch_up;
        timing clock;
        int n;                   //!< symbols in a frame
        size_t max_frame_size;   //!< in bytes
        int max_reach = 1 << 16; //!< the most frames that the node can keep waiting
        //! If not, a slot closes before a later frame is taken, as without a clock.
        bool ever_waits = true;
    };

    sequencer(const settings& setup, slot_handler& node);

    //! The node is given frames, and asked about slots, within this many of each other.
    int depth() const { return d_memory + d_reach + 2; }

    //! How far out of order frames may come, and still be waited for.
    int reach() const { return d_reach; }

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
    void expect(uint32_t stream);

    uint32_t stream() const { return d_lock.stream(); }
    //! The first slot of this stream that closed here.
    int64_t first() const { return d_first; }
    //! The last slot whose frame has come.
    int64_t newest() const { return d_log.newest(); }
    //! The last slot that is known to hold a message, or no_slot.
    int64_t last_message() const { return d_last_message; }
    //! In a packed stream: how many datagrams had ended by that slot.
    const std::optional<uint32_t>& datagrams() const { return d_datagrams; }
    //! The slot that the source has reached, as frames and markers show.
    int64_t source_slot() const { return std::max(d_log.heard(), d_sent_in); }
    //! The same, or the clock's slot if that is later.
    int64_t present() const;
    //! With a clock: when the frame of this slot is due, or was.
    double due(int64_t slot) const { return d_clock.due(slot); }
    //! While the last slots before a long gap close: the slots that will be skipped.
    const std::optional<slot_range>& coming_gap() const { return d_coming_gap; }

    slot_log& log() { return d_log; }
    const slot_log& log() const { return d_log; }
    counter_map counters() const;

    //! Told once of each fault in the set-up: a second source, or another period.
    std::function<void(const std::string&)> on_warning;

private:
    bool clocked() const { return d_setup.clock.slot_period > 0; }
    int64_t position() const { return std::max(d_closed, d_log.heard()); }

    void change_stream();
    void begin_stream(uint32_t stream, int64_t first_heard);
    void take_held();
    void note_arrival(int64_t slot, const header& head);
    void set_clock(int64_t slot, const header& head, bool source_lives);
    void note_gap(int64_t slot, const gap_note& note);
    bool is_new(int64_t slot, const header& head);
    void take(int64_t slot, const frame& parsed);
    void warn_of_rival();

    double deadline();
    void close_before(int64_t slot);
    void close_heard();
    void close_through(int64_t slot);
    void close_stream();

    const settings d_setup;
    const double d_long_wait;
    const int d_reach;  // how far frames may run ahead of a slot that is kept open
    const int d_memory; // how far a frame may lag behind the closed slots
    slot_handler& d_node;
    stream_lock d_lock;
    slot_log d_log;
    slot_clock d_clock;
    period_check d_period_check;

    double d_now = 0;
    int64_t d_first = 0;
    int64_t d_closed = -1;
    int64_t d_last_message = no_slot;
    int64_t d_last_input = -1;       // the slot of the latest frame or marker to arrive
    int64_t d_sent_in = no_slot;     // where the source was when that frame was sent
    int64_t d_phase_start = 0;       // the clock's phase holds from this slot on
    int64_t d_clock_limit = no_slot; // the source may pause after this slot
    int64_t d_early_markers = 0;     // before the first frame of all
    std::optional<slot_range> d_coming_gap;
    std::optional<uint32_t> d_datagrams;

    struct {
        int64_t frames, late, duplicate, stale, streams;
    } d_count{};
};

} // namespace gr::relaystream::codec
