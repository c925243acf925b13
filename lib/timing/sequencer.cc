// SPDX-License-Identifier: GPL-3.0-or-later
#include "sequencer.h"
#include <iomanip>

namespace gr::relaystream::codec {
namespace {

// If the first frame heard is no later than this, the node answers for the stream from
// slot 0. Otherwise it has joined in mid-stream.
constexpr int64_t latest_start = 256;

// The periods that a clock waits for a needed frame while it is not confirmed.
constexpr double unconfirmed_wait = 1000;

// Frames that wait behind an open slot take at most this many bytes, whatever the grace.
constexpr size_t most_waiting_bytes = 64 << 20;

int reach_of(const sequencer::settings& setup, double long_wait)
{
    if (checked_period(setup.clock.slot_period) == 0)
        return 0;
    const int wanted =
        std::min(int(std::ceil(long_wait)) + setup.catch_up, setup.max_reach);
    const size_t affordable = most_waiting_bytes / (setup.max_frame_size + 64 * setup.n);
    return std::min<size_t>(wanted, std::max<size_t>(affordable, 2 * setup.T));
}

} // namespace

sequencer::sequencer(const settings& setup, slot_handler& node)
    : d_setup(setup),
      d_long_wait(setup.clock.long_wait(setup.hops)),
      d_reach(reach_of(setup, d_long_wait)),
      d_memory(setup.T + (clocked() ? std::max({ setup.span, setup.tail, d_reach }) : 0)),
      d_node(node),
      d_lock(
          { setup.T, std::max(setup.T, setup.longest_burst + 1) + d_reach,
            (setup.T + std::min<double>(d_long_wait, setup.T)) * setup.clock.slot_period,
            setup.n, setup.max_frame_size }),
      d_log(setup.T + 1, d_reach + 1, depth()),
      d_clock(setup.clock.slot_period),
      d_period_check(setup.clock.slot_period,
                     2 * (d_long_wait + setup.catch_up),
                     std::clamp(setup.tail / 2, 4, 8))
{
}

// Frames and markers

void sequencer::push(const frame& parsed, double now)
{
    d_now = now;
    const stream_lock::verdict verdict = d_lock.judge(parsed, position(), now);
    if (verdict == stream_lock::verdict::ours) {
        const int64_t slot =
            position() + stream_lock::distance(parsed.head.slot, position());
        if (!is_new(slot, parsed.head))
            return;
        note_arrival(slot, parsed.head);
        return take(slot, parsed);
    }
    ++d_count.stale; // take_held() corrects this
    if (verdict == stream_lock::verdict::held || verdict == stream_lock::verdict::ignored)
        return;

    if (verdict == stream_lock::verdict::new_stream)
        change_stream();
    take_held();
}

void sequencer::take_held()
{
    const held_frames& held = d_lock.held();
    const size_t count = d_lock.borne_out();
    if (const header& last = held[count - 1].head; last.slot > newest())
        note_arrival(last.slot, last);
    d_sent_in = held.back().head.slot + held.back().head.lag;
    d_count.stale -= count;
    for (size_t i = 0; i < count; ++i)
        if (is_new(held[i].head.slot, held[i].head))
            take(held[i].head.slot, held[i]);
    d_lock.release(count);
    warn_of_rival();
}

// What the time of a frame's arrival tells.
inline void sequencer::note_arrival(int64_t slot, const header& head)
{
    // A frame that is only forwarded states no lag, so an earlier frame's still counts.
    d_sent_in = std::max(slot + head.lag, std::min(d_sent_in, slot + longest_short_lag));
    // A relay's clock goes on sending for a while after the source has died.
    const bool source_lives =
        slot > newest() && (!head.guessed || (head.names_last_message() &&
                                              slot - head.quiet > d_last_message));
    if (source_lives && d_lock.note_life(d_now))
        warn_of_rival();
    if (clocked())
        set_clock(slot, head, source_lives);
}

void sequencer::set_clock(int64_t slot, const header& head, bool source_lives)
{
    const int64_t due_slot = slot + std::min(head.lag, d_setup.T);
    if (due_slot > d_clock_limit) { // the source may have paused, for any time at all
        d_clock.restart(d_phase_start = due_slot, d_now);
        d_period_check.restart(due_slot, d_now);
    } else if (due_slot >= d_phase_start) {
        d_clock.observe(due_slot, d_now, !head.guessed);
        const int64_t heard_upstream = head.guessed ? slot - head.quiet : slot;
        const auto measured =
            source_lives ? d_period_check.observe(heard_upstream, d_now) : std::nullopt;
        if (measured && on_warning)
            on_warning(text("frames come about every ", std::setprecision(2), *measured,
                            " s, but this node's slot_period is ", std::setprecision(6),
                            d_setup.clock.slot_period,
                            " s; give every node the source's slot_period"));
    }
}

void sequencer::note_gap(int64_t slot, const gap_note& note)
{
    // What an earlier relay sent after the newest frame is unknown.
    const bool restarted =
        note.frames_left == gap_note::just_joined || slot < newest() - d_reach;
    const int64_t begin = restarted ? newest() + 1 : slot + note.frames_left + 1;
    d_log.excuse({ begin, slot + note.ends_in },
                 restarted ? outcome::unknown : outcome::never_sent);
}

// Counts a frame that is of no use. Even such a one may tell of a gap.
inline bool sequencer::is_new(int64_t slot, const header& head)
{
    if (head.gap)
        note_gap(slot, *head.gap);
    if (slot < std::max(d_first, d_closed - d_memory)) {
        ++d_count.stale;
        return false;
    }
    if (d_node.is_repeat(slot, head)) {
        ++d_count.duplicate;
        // An earlier relay may have made the very patch that this one has.
        if (slot <= d_closed && !d_log.received(slot))
            d_log.note_frame(slot, false);
        return false;
    }
    return true;
}

void sequencer::take(int64_t slot, const frame& parsed)
{
    ++d_count.frames;
    d_count.late += slot <= d_closed;
    d_last_input = slot;
    const int64_t message = slot - parsed.head.quiet;
    const bool news = parsed.head.names_last_message() && message >= d_last_message;
    if (news)
        d_last_message = message;
    if (news || d_last_message == no_slot)
        d_datagrams = parsed.head.datagrams;
    d_clock_limit =
        (d_setup.clock.exact ? std::max(slot, newest()) : d_last_message) + d_setup.tail;

    // Without a clock the slots before this one close first, so that the same messages
    // are lost whether a gap or a marker reveals an erasure.
    close_before(slot);
    d_log.note_frame(slot, !parsed.head.patch);
    d_node.take_frame(slot, parsed);
    close_heard();
}

void sequencer::push_marker()
{
    if (!d_lock.locked()) {
        ++d_early_markers;
    } else if (!d_lock.in_doubt()) { // or it may follow the frame that is held
        d_log.note_marker(++d_last_input);
        close_before(d_last_input);
        close_heard();
    }
}

// Streams

void sequencer::expect(uint32_t stream) { begin_stream(stream, 0); }

void sequencer::change_stream()
{
    const header& first = d_lock.held()[0].head;
    if (d_lock.locked()) {
        d_log.withdraw_markers(first.slot <= latest_start ? first.slot : 0);
        close_stream();
    }
    begin_stream(first.stream, first.slot);
}

void sequencer::begin_stream(uint32_t stream, int64_t first_heard)
{
    const bool was_listening = d_lock.locked();
    const auto resumed =
        d_lock.follow(stream, { d_closed + 1, d_node.first_unsettled() }, d_now);
    stream_lock::bookmark first{ first_heard, no_slot };
    if (resumed && resumed->slot <= first_heard)
        first = *resumed;
    else if (first_heard <= latest_start + d_early_markers)
        first.slot = 0;

    d_first = first.slot;
    d_closed = d_last_input = d_first - 1;
    d_last_message = d_sent_in = d_clock_limit = no_slot;
    d_datagrams.reset();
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
    d_log.flush();
    close_through(std::max(d_log.heard(), d_last_message + d_setup.T));
    d_clock_limit = std::min(d_clock_limit, d_closed);
    d_node.end_stream();
}

void sequencer::finish()
{
    if (d_lock.has_successor()) {
        change_stream();
        take_held();
    } else if (d_lock.leap_is_credible(position())) {
        take_held();
    }
    if (d_lock.locked())
        close_stream();
}

void sequencer::warn_of_rival()
{
    if (const auto rival = d_lock.take_rival(); rival && on_warning)
        on_warning(text("two sources send to this node: it follows stream ", stream(),
                        " and ignores stream ", *rival, "; stop one of them"));
}

// Closing slots

// When the next slot is to close, by the clock.
double sequencer::deadline()
{
    const int64_t slot = d_closed + 1;
    const bool heard = slot <= d_log.heard();
    if (!heard && slot > d_clock_limit)
        return never;
    const double soon = heard ? -never : d_clock.due(slot, short_wait);
    if (!d_node.would_lose(slot))
        return soon;

    int64_t missing = slot; // the latest frame that could still help
    while (!d_log.awaited(missing))
        if (--missing < std::max(d_first, slot - d_memory))
            return soon;
    const double wait = heard || d_clock.confirmed() || d_setup.clock.exact
                            ? d_long_wait
                            : std::max(d_long_wait, unconfirmed_wait);
    // A relay sends the slots that it missed after a pause together with the first that
    // it hears, which is where this clock's phase starts.
    const int64_t caught_up =
        std::min(missing + d_setup.catch_up, std::max(slot, d_phase_start));
    return d_clock.due(caught_up, wait);
}

// Closes the slots that cannot stay open once this one has been heard of.
inline void sequencer::close_before(int64_t slot)
{
    close_through(slot - 1 - (d_setup.ever_waits ? d_reach : 0));
}

// The clock alone closes slots only in tick(): after a stall, their frames may be waiting
// in a queue behind the one that has just been read.
inline void sequencer::close_heard()
{
    while (d_closed < d_log.heard() && (!clocked() || d_now >= deadline()))
        d_node.close_slot(++d_closed);
}

double sequencer::next_tick()
{
    return clocked() ? std::min(deadline(), d_lock.succession_time()) : never;
}

void sequencer::tick(double now)
{
    d_now = now;
    for (double due = next_tick(); due != never && now >= due; due = next_tick()) {
        if (due == d_lock.succession_time()) {
            change_stream();
            take_held();
        } else {
            d_node.close_slot(++d_closed);
        }
    }
}

inline void sequencer::close_through(int64_t slot)
{
    if (slot <= d_closed)
        return;
    // T slots into a gap, all that was in flight has been settled. The rest of a long gap
    // is skipped, so that the work for one frame is bounded.
    const int64_t gap_after = std::max(d_closed, newest());
    if (slot - gap_after > 2 * d_setup.T)
        d_coming_gap = { gap_after + d_setup.T + 1, slot + 1 };
    const int64_t last = d_coming_gap ? d_coming_gap->begin - 1 : slot;
    while (d_closed < last)
        d_node.close_slot(++d_closed);
    if (const auto gap = std::exchange(d_coming_gap, std::nullopt)) {
        d_closed = slot;
        d_node.skip_slots(*gap);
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
