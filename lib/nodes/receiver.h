// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/hop_decoder.h"
#include "timing/slot_clock.h"
#include "timing/stream_lock.h"
#include "timing/timing.h"
#include <gnuradio/relaystream/counters.h>
#include <optional>

namespace gr::relaystream::codec {

//! What became of `count` slots on a receiver's hop.
struct link_report {
    uint32_t stream;
    int64_t slot;
    int64_t count;
    bool erased;
};

//! What the relay and the destination share: it turns frames in any order, erasure
//! markers and the passing of time into slots that close one after the other.
class receiver
{
public:
    virtual ~receiver() = default;

    //! Any bytes at all. `now` matters only with a clock.
    void push(bytes wire, double now = 0);

    //! The next slot's frame is lost.
    void push_erasure();

    //! Closes the slots whose frames are overdue.
    void tick(double now);
    double next_tick();

    //! No more frames will come: settles every message that is known to have been sent.
    void finish();

    //! Reports the last T slots to on_link without waiting for late frames.
    void flush_link_reports() { report_link(d_now); }

    virtual counter_map counters() const;

    //! Told why a frame or a message was refused.
    std::function<void(const refusal&)> on_refusal;
    //! Told of every slot in order, T slots later, so that a late frame counts.
    std::function<void(const link_report&)> on_link;

protected:
    receiver(const plan& code, int hop_index, int mtu, const timing& clock);

    //! A stream begins, and `first` is the first slot that will close.
    virtual void begin_stream(int64_t first) = 0;
    //! A frame not seen before, ahead of the closing of the slots that it passes.
    virtual void note_frame(int64_t slot, const frame& parsed) = 0;
    //! The slot's frame has been stored or given up.
    virtual void close_slot(int64_t slot) = 0;
    //! A long gap: the slots after `from`, up to `slot`, pass without closing.
    virtual void skip_to(int64_t from, int64_t slot) = 0;
    //! A frame has been stored for a slot that had closed.
    virtual void late_frame() {}
    //! Whether closing this slot without its frame would lose a message.
    virtual bool needs_frame(int64_t slot) = 0;

    void refuse(const refusal& why);
    uint32_t stream() const { return d_lock.stream(); }
    int64_t present() const { return d_now; }
    int64_t newest() const { return d_newest; }
    //! Slots after this one, up to the newest frame, are idle as far as is known.
    int64_t last_message() const { return d_last_message; }
    hop_decoder& decoder() { return d_decoder; }

    const int d_T;
    const int d_shortest_delay; // of the t_j
    const int d_longest_delay;

private:
    int64_t adopt(const frame& parsed);
    void take(int64_t slot, const frame& parsed, std::optional<double> arrival);
    void follow_clock(int64_t slot, const frame& parsed, std::optional<double> arrival);
    void give_up_to(int64_t slot);
    void close_next();
    void report_link(int64_t last);

    frame_format d_format;
    hop_decoder d_decoder;
    stream_lock d_lock;
    std::vector<uint8_t> d_held;
    int d_tail;
    double d_period;
    double d_long_wait;
    slot_clock d_clock;
    bool d_clock_running = false;

    int64_t d_first = 0;   // of this stream, at this node
    int64_t d_now = -1;    // the last slot closed
    int64_t d_newest = -1; // the last slot received
    int64_t d_heard = -1;  // the slot of the latest frame or marker
    int64_t d_last_message = -1;
    int64_t d_clock_limit = -1; // the clock closes no slot beyond this
    int64_t d_unreported = 0;
    int64_t d_early_markers = 0; // before the first frame

    struct {
        int64_t frames, erased, late, duplicate, stale, malformed, mismatched, streams;
    } d_count{};
};

} // namespace gr::relaystream::codec
