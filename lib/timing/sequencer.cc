// SPDX-License-Identifier: GPL-3.0-or-later
#include "sequencer.h"
#include <iomanip>

namespace gr::relaystream::codec {
namespace {

// If the first frame heard is no later than this, allowing for jitter, the node answers
// for the stream from slot 0. Otherwise it has joined in mid-stream.
constexpr int64_t latest_start = 256;

// The periods that a clock waits for a needed frame while it is not confirmed.
constexpr double unconfirmed_wait = 1000;

// A node that learns its jitter waits this much longer than the latest recent frame was
// late, and forgets a share of that lateness with each frame.
constexpr double lateness_margin = 1.25;
constexpr double lateness_decay = 1.0 / 512;

// Jitter moves frames by up to the long wait. After a restart each relay also sends at
// once all that it has held, which is up to T slots and that wait again.
int reach_of(const sequencer::settings& setup, double long_wait)
{
    const int wait = std::ceil(long_wait);
    return checked_period(setup.clock.slot_period) == 0
               ? 0
               : wait + setup.relays * (setup.T + wait);
}

stream_lock::settings lock_settings(const sequencer::settings& setup, double long_wait)
{
    stream_lock::settings lock;
    lock.T = setup.T;
    lock.window = std::max(setup.T, setup.longest_burst + 1);
    lock.period = setup.clock.slot_period;
    lock.silence = setup.T + (lock.period > 0 ? long_wait : 1);
    return lock;
}

} // namespace

sequencer::sequencer(const settings& setup, slot_handler& node)
    : d_setup(setup),
      d_long_wait(setup.clock.long_wait(setup.hops)),
      d_reach(reach_of(setup, d_long_wait)),
      d_look_ahead(clocked() ? 2 * setup.T : 0),
      d_look_back(setup.T + (clocked() ? std::max(setup.span, setup.tail) : 0)),
      d_node(node),
      d_pool(8, setup.n, setup.max_frame_size),
      d_lock(lock_settings(setup, d_long_wait), d_pool),
      d_log(setup.T + 1,
            std::min<int>(d_reach, setup.T + 2 * d_long_wait) + 1,
            d_look_back + 2 * d_reach + 2),
      d_told(d_look_back + d_reach + setup.tail + 4),
      d_clock(setup.clock.slot_period),
      d_period_check(setup.clock.slot_period,
                     2 * d_long_wait + (setup.hops - 1) * (setup.tail - setup.T),
                     std::clamp(setup.tail / 2, 4, 8))
{
    d_lock.on_rival = [this](uint32_t rival) {
        if (on_warning)
            on_warning(text("two sources send to this node: it follows stream ", stream(),
                            " and ignores stream ", rival, "; stop one of them"));
    };
}

// Frames and markers

void sequencer::push(const frame& parsed, double now)
{
    d_now = now;
    const int64_t slot = d_lock.admit(parsed.head, position());
    if (slot != no_slot) {
        take(slot, parsed, now, true);
        if (clocked() && d_lock.holds_frames())
            let_in(position(), false);
        return;
    }
    ++d_count.stale; // until it is let in
    if (d_lock.hold(parsed, position(), now))
        let_in(position(), false);
    while (d_lock.has_successor() && now >= d_lock.succession_time())
        change_stream();
}

// A stream's frames that waited for it to be followed still set the clock by when they
// came. A frame from far ahead does not, since it may be a stray.
[[gnu::noinline]] void sequencer::let_in(int64_t position, bool new_stream, bool at_end)
{
    held_frames ready;
    const int64_t sent_in = d_lock.let_in(position, at_end, ready);
    for (const held_frame& held : ready) {
        --d_count.stale;
        d_sent_in = sent_in;
        take(held.head().slot, held.copy, new_stream ? held.arrival : d_now, !new_stream);
    }
    d_pool.clear(ready);
}

[[gnu::always_inline]] inline void
sequencer::take(int64_t slot, const frame& parsed, double arrival, bool live)
{
    const header& head = parsed.head;
    if (!is_new(slot, head))
        return;
    d_last_input = slot;
    // A frame that is only forwarded states no lag, so an earlier frame's still counts.
    d_sent_in = std::max(slot + head.lag, std::min(d_sent_in, slot + d_reach + max_lag));
    // A relay's clock goes on sending for a while after the source has died.
    const bool source_lives =
        slot > d_log.newest() &&
        (!head.guessed ||
         (head.names_last_message() && slot - head.quiet > d_told.last_message()));
    if (source_lives && live)
        d_lock.note_life(d_now);
    d_told.note(slot, head);

    close_before(slot);
    if (clocked())
        note_time(slot, head, arrival, source_lives);
    d_count.frames += !d_log.received(slot);
    d_count.late += slot <= d_closed;
    d_log.note_frame(slot, head);
    d_node.frame_came(slot, parsed);
    hand_over(slot, parsed);
    close_due(d_log.heard());
}

// Counts a frame that is of no use. Even such a one may tell of a gap.
[[gnu::always_inline]] inline bool sequencer::is_new(int64_t slot, const header& head)
{
    if (head.gap)
        note_gap(slot, *head.gap);
    if (slot < std::max(d_first, d_closed - d_look_back - d_reach)) {
        ++d_count.stale;
        return false;
    }
    if (!d_log.is_repeat(slot, head))
        return true;
    ++d_count.duplicate;
    if (!d_log.received(slot)) { // an earlier relay made the very patch that this one did
        ++d_count.frames;
        d_log.note_frame(slot, head);
    }
    return false;
}

void sequencer::note_gap(int64_t slot, const gap_note& note)
{
    // What an earlier relay sent after the newest frame is unknown.
    const bool restarted =
        note.frames_left == gap_note::just_joined || slot < d_log.newest() - d_reach;
    const int64_t begin = restarted ? d_log.newest() + 1 : slot + note.frames_left + 1;
    d_log.excuse({ begin, slot + note.ends_in },
                 restarted ? outcome::unknown : outcome::never_sent);
}

// What the time of a frame's arrival tells.
[[gnu::noinline]] void
sequencer::note_time(int64_t slot, const header& head, double arrival, bool source_lives)
{
    // This frame shows that those before it have been sent. So they are due now, if they
    // were not by the clock, and their due times are fixed for good.
    const int64_t first = std::max(d_log.heard() + 1, slot - d_reach - d_look_back);
    d_log.hear(slot);
    for (int64_t sent = first; sent <= slot; ++sent)
        d_log.set_due(sent, d_clock.foresees(sent) ? std::min(d_clock.due(sent), d_now)
                                                   : d_now);
    if (d_setup.learns_jitter && !d_log.received(slot)) {
        const double late = (arrival - d_log.due(slot)) / d_setup.clock.slot_period;
        d_lateness =
            std::max(d_lateness * (1 - lateness_decay), std::min(late, d_long_wait));
    }

    // A frame that a relay sent by its own clock, or late, says nothing of the source's.
    const bool can_confirm = !head.guessed && head.lag == 0;
    if (d_clock.may_have_paused(slot)) {
        d_clock.resume(slot, arrival, can_confirm);
        d_period_check.restart(slot, arrival);
    } else if (d_clock.has_phase_of(slot)) {
        if (!head.patch)
            d_clock.observe(slot, arrival, can_confirm);
        const int64_t heard_upstream = head.guessed ? slot - head.quiet : slot;
        const auto measured =
            source_lives ? d_period_check.observe(heard_upstream, arrival) : std::nullopt;
        if (measured && on_warning)
            on_warning(text("frames come about every ", std::setprecision(2), *measured,
                            " s, but this node's slot_period is ", std::setprecision(6),
                            d_setup.clock.slot_period,
                            " s; give every node the source's slot_period"));
    }
    d_clock.run_until(d_setup.tail + (d_setup.clock.exact ? std::max(slot, d_log.newest())
                                                          : d_told.last_message()));
}

[[gnu::always_inline]] inline void sequencer::hand_over(int64_t slot, const frame& parsed)
{
    if (slot > d_closed + 1 + d_look_ahead) {
        auto place = d_waiting.end();
        while (place != d_waiting.begin() && std::prev(place)->head().slot > slot)
            --place;
        d_pool.insert(d_waiting, place, slot, parsed);
    } else if (slot >= d_closed - d_look_back) {
        d_node.take_frame(slot, parsed);
    }
}

void sequencer::hand_over_waiting()
{
    while (!d_waiting.empty() &&
           d_waiting.front().head().slot <= d_closed + 1 + d_look_ahead) {
        d_node.take_frame(d_waiting.front().head().slot, d_waiting.front().copy);
        d_pool.erase(d_waiting, d_waiting.begin());
    }
}

void sequencer::push_marker()
{
    if (!d_lock.locked()) {
        ++d_early_markers;
    } else if (!d_lock.in_doubt()) { // or it may follow the frame that is held
        const int64_t slot = ++d_last_input;
        close_before(slot);
        d_log.note_marker(slot);
        close_due(d_log.heard());
    }
}

// Streams

void sequencer::change_stream()
{
    const header first = d_lock.successor();
    if (d_lock.locked()) {
        d_log.withdraw_markers(first.slot <= latest_start ? first.slot : 0);
        close_stream();
    }
    begin_stream(first.stream, first.slot);
    let_in(first.slot, true);
}

void sequencer::begin_stream(uint32_t stream, int64_t first_heard)
{
    const bool was_listening = d_lock.locked();
    const auto resumed = d_lock.follow(stream, { d_closed + 1, d_node.first_unsettled() },
                                       d_told.last_message());
    stream_lock::bookmark first{ first_heard, no_slot };
    if (resumed && resumed->slot <= first_heard)
        first = *resumed;
    else if (first_heard <= latest_start + d_early_markers + d_reach)
        first.slot = 0;

    d_first = first.slot;
    d_closed = d_last_input = d_first - 1;
    d_sent_in = no_slot;
    d_clock.reset();
    d_told.clear();
    d_log.begin_stream(stream, d_first);
    // A node that starts after its source cannot know what the link did before that.
    if (resumed || (!was_listening && first_heard > d_setup.T))
        d_log.excuse({ d_first, first_heard - d_early_markers }, outcome::unknown);
    d_early_markers = 0;
    ++d_count.streams;
    d_node.begin_stream(first);
}

void sequencer::close_stream()
{
    let_in(position(), false, true);
    d_log.flush();
    close_through(std::max(d_log.heard(), d_told.last_message() + d_setup.T));
    d_clock.run_until(d_closed);
    d_node.end_stream();
}

void sequencer::finish()
{
    while (d_lock.has_successor())
        change_stream();
    if (d_lock.locked())
        close_stream();
}

// Closing slots

// The periods for which a needed frame is waited for.
inline double sequencer::wait() const
{
    return d_setup.learns_jitter
               ? std::min(short_wait + lateness_margin * d_lateness, d_long_wait)
               : d_long_wait;
}

// When the frame of this slot will no longer be waited for.
double sequencer::give_up_time(int64_t slot) const
{
    if (slot <= d_log.heard())
        return d_log.due(slot) + wait() * d_setup.clock.slot_period;
    const bool sure = d_clock.confirmed() || d_setup.clock.exact;
    return d_clock.due(slot, sure ? wait() : std::max(wait(), unconfirmed_wait));
}

// When the next slot is to close, by the clock.
double sequencer::deadline()
{
    const int64_t slot = d_closed + 1;
    const bool heard = slot <= d_log.heard();
    if (!heard && d_clock.may_have_paused(slot))
        return never;
    const double soon = heard ? -never : d_clock.due(slot, short_wait);
    if (!d_node.would_lose(slot))
        return soon;

    int64_t missing = slot; // the latest frame that could still help
    while (!d_log.awaited(missing))
        if (--missing < std::max(d_first, slot - d_look_back))
            return soon;
    return std::max(soon, give_up_time(missing));
}

inline void sequencer::close_next()
{
    d_node.close_slot(++d_closed);
    if (!d_waiting.empty())
        hand_over_waiting();
}

// Closes the slots that cannot stay open once this one has been heard of. Without a clock
// that is all before it, so that the same messages are lost whether a gap or a marker
// reveals an erasure.
inline void sequencer::close_before(int64_t slot)
{
    const int open = d_setup.learns_jitter ? std::min<int>(2 * wait(), d_reach) : d_reach;
    if (slot - 1 - open > d_closed)
        close_through(slot - 1 - open);
}

// Closes the slots up to `last` whose time is up. Those of a gap close together.
[[gnu::always_inline]] inline void sequencer::close_due(int64_t last)
{
    while (!clocked() && d_closed < last)
        close_next();
    while (d_closed < last && d_now >= deadline()) {
        int64_t slot = d_closed + 1;
        const auto given_up = [this](int64_t one) {
            return !d_log.received(one) && d_now >= give_up_time(one);
        };
        if (given_up(slot))
            while (slot < d_log.heard() && given_up(slot + 1))
                ++slot;
        if (slot == d_closed + 1)
            close_next();
        else
            close_through(slot);
    }
}

// T slots into a gap, all that was in flight has been settled. The rest of a long gap is
// skipped, so that the work for one frame is bounded.
void sequencer::close_through(int64_t last)
{
    while (d_closed < last) {
        int64_t end = d_closed + 1; // of the gap
        while (end <= last && !d_log.received(end))
            end = end < d_log.newest() ? end + 1 : last + 1;
        if (end - 1 - d_closed > 2 * d_setup.T)
            d_coming_gap = { d_closed + d_setup.T + 1, end };
        const int64_t stop = d_coming_gap ? d_coming_gap->begin - 1 : std::min(end, last);
        while (d_closed < stop)
            close_next();
        if (const auto gap = std::exchange(d_coming_gap, std::nullopt)) {
            d_closed = end - 1;
            d_node.skip_slots(*gap);
            hand_over_waiting();
        }
    }
}

double sequencer::next_tick()
{
    return clocked() ? std::min(deadline(), d_lock.succession_time()) : never;
}

// The clock alone closes slots only here: after a stall, their frames may be waiting in a
// queue behind the one that has just been read.
void sequencer::tick(double now)
{
    d_now = now;
    for (double due = next_tick(); due != never && now >= due; due = next_tick()) {
        if (now >= deadline()) {
            close_due(d_closed + 1);
            if (d_lock.holds_frames())
                let_in(position(), false);
        } else {
            change_stream();
        }
    }
}

int64_t sequencer::present() const
{
    const bool running = clocked() && d_clock.confirmed();
    return std::max(
        { d_closed, source_slot(), running ? d_clock.slot_at(d_now) : no_slot });
}

counter_map sequencer::counters() const
{
    return { { "frames", d_count.frames }, { "erased", d_log.erased_count() },
             { "late", d_count.late },     { "duplicate", d_count.duplicate },
             { "stale", d_count.stale },   { "streams", d_count.streams } };
}

} // namespace gr::relaystream::codec
