// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"
#include "base/self_test.h"

namespace gr::relaystream::adaptive {
namespace {

constexpr size_t least_window = 64;
constexpr size_t remembered_streams = 64;
// A node answers for a stream from its start if it hears it within this many seconds.
constexpr double young = 1;
constexpr double most_pieces_a_second = 2e6;

// Reports go at these shares of the deadline.
constexpr double after_a_gap = 1.0 / 50;
constexpr double while_missing = 1.0 / 10;
constexpr double while_whole = 3.0 / 4;

} // namespace

receiver::receiver(frame_sink send_report)
    : d_send_report(std::move(send_report)),
      d_entries(1)
{
    codec::require_sound_arithmetic();
}

void receiver::push(bytes wire, double now)
{
    d_now = now;
    refusal why;
    const auto head = packet::read(wire, why);
    if (!head) {
        ++d_count.malformed;
        return on_refusal ? on_refusal(why) : void();
    }
    const auto found =
        head->what == kind::repair ? std::nullopt : piece::read(head->body);
    if (!follows(*head, found)) {
        ++d_count.stale;
        return;
    }
    ++d_count.packets;
    d_longest_packet = std::max(d_longest_packet, wire.size);
    const bool gap = d_meter.note(head->sequence, now, deadline());
    const int64_t number = unwrap(head->number, d_newest);
    if (head->what == kind::piece)
        take_piece(number, *found);
    else if (head->what == kind::probe)
        take_probe(number, found->tag);
    else
        take_repair(number, *head);
    // Only tick() gives up on a piece: after a stall, it may be the next packet to be
    // read.
    settle_due(-never);

    const double wait = gap || head->what == kind::probe ? after_a_gap
                        : d_next <= d_newest             ? while_missing
                                                         : while_whole;
    d_report_time = std::min(d_report_time, d_last_report + wait * deadline());
    if (now >= d_report_time)
        send_report();
}

// Streams

// A source that has just started replaces the one before at once. Any other stream waits
// until the current one has been silent for a deadline.
bool receiver::follows(const packet& head, const std::optional<piece>& found)
{
    if (d_locked && head.stream == d_stream)
        return true;
    // A repair tells the stream's age only if it mixes the very first piece.
    if (!found && head.number != head.span())
        return false;
    const auto old =
        std::find_if(d_retired.begin(), d_retired.end(),
                     [&](const retired_stream& one) { return one.id == head.stream; });
    const bool returns = old != d_retired.end();
    if (returns && unwrap(head.number, old->next) < old->next)
        return false;
    const double silence = d_locked ? d_now - d_meter.last_heard() : 0;
    const double age = found ? found->tag.timestamp * time_unit : 0;
    const bool from_start = !returns && age < young + head.deadline_ms / 1e3 + silence &&
                            head.number < (age + young) * most_pieces_a_second;
    if (d_locked && !from_start && silence < deadline()) {
        if (age > 2 * young && d_now - d_followed_since > 2 * young &&
            !std::exchange(d_told_of_rival, true) && on_refusal)
            on_refusal(
                { codec::fault::mismatched,
                  text("two sources send to this node: it follows stream ", d_stream,
                       " and ignores stream ", head.stream, "; stop one of them") });
        return false;
    }

    retired_stream next{ head.stream, first_lap + (from_start ? 0 : head.number), 0 };
    if (returns) {
        next = *old;
        d_retired.erase(old);
    }
    if (std::exchange(d_locked, true)) {
        finish();
        if (d_retired.size() == remembered_streams)
            d_retired.erase(d_retired.begin());
        d_retired.push_back({ d_stream, d_next, d_next_datagram });
    }
    d_stream = head.stream;
    d_deadline_ms = head.deadline_ms;
    d_followed_since = d_now;
    d_first = d_next = next.next;
    d_newest = d_next - 1;
    d_next_datagram = next.next_datagram;
    d_named = codec::no_slot;
    d_least_offset = {};
    d_offset = d_now - age;
    d_equations.reset();
    d_meter.restart();
    ++d_count.streams;
    begin_stream(returns      ? opening::again
                 : from_start ? opening::at_its_start
                              : opening::under_way);
    return true;
}

double receiver::source_time(const label& tag) const
{
    const double expected = std::clamp((d_now - d_offset) / time_unit, -1e18, 1e18);
    return unwrap(tag.timestamp, int64_t(expected)) * time_unit;
}

// Makes the pieces from `first` to `last` fit, as far as the limit allows. Those that are
// not settled stay in, or are given up.
void receiver::make_room(int64_t first, int64_t last, size_t size)
{
    const int64_t newest = std::max(last, d_newest);
    if (newest - d_next >= max_window)
        settle_before(newest + 1 - max_window);
    const size_t span =
        std::min<int64_t>(newest + 1 - std::min(first, d_next), max_window);
    if (!d_equations || span > d_entries.size() || size > d_cell_size) {
        d_cell_size = std::max(d_cell_size, codec::whole_vectors(size));
        codec::ring<entry> entries(std::max({ span, d_entries.size(), least_window }));
        auto grown = std::make_unique<codec::equations>(1, entries.size(), entries.size(),
                                                        d_cell_size);
        grown->reach(d_newest);
        if (d_equations) // it cannot tell which of the pieces before those have come
            d_first = std::max(d_first, d_equations->begin());
        for (int64_t kept = d_equations ? d_equations->begin() : d_newest + 1;
             kept <= d_newest; ++kept) {
            entries[kept] = d_entries[kept];
            if (d_equations->known(kept))
                grown->add_symbol(kept, (*d_equations)[kept]);
        }
        d_entries = std::move(entries);
        d_equations = std::move(grown);
        d_row.resize(d_entries.size());
    }
    for (int64_t added = std::max<int64_t>(d_newest, newest - d_entries.size()) + 1;
         added <= newest; ++added)
        d_entries[added] = {};
    d_equations->reach(d_newest = newest);
}

// Packets

void receiver::take_piece(int64_t number, const piece& found)
{
    const bool late = number <= d_newest;
    if (number < d_first || (late && (!d_equations || number < d_equations->begin()))) {
        ++d_count.stale;
        return;
    }
    if (late && d_entries[number].here) {
        ++d_count.duplicate;
        return;
    }
    // Repairs may follow that mix all the pieces of a deadline, so there is room for
    // them.
    const int64_t oldest = number - d_entries.size();
    const bool in_use = !late && d_equations && oldest >= d_equations->begin() &&
                        d_entries[oldest].here &&
                        d_entries[oldest].sent_by > source_time(found.tag) - deadline();
    make_room(in_use ? oldest : number, number, found.whole.size);
    const bool had_rows = d_equations->has_rows();
    d_equations->add_symbol(number, { found.whole.data, int(found.whole.size) });
    note_here(number, found, late);
    if (had_rows)
        gather_solved();
}

void receiver::take_probe(int64_t number, const label& tag)
{
    if (number < d_next || number < d_named)
        return;
    make_room(number, number, 0);
    if (d_entries[number].here)
        return;
    note_time(number, tag);
    d_named = number;
    d_named_tag = tag;
    piece_named(number, tag);
}

void receiver::take_repair(int64_t newest, const packet& head)
{
    const int highest = head.span() >> head.stride_bits;
    const int64_t first = newest - head.span();
    if (newest < d_next)
        return;
    make_room(newest, newest, head.body.size);
    if (first < d_equations->begin())
        return;
    const auto member = [&](int i) { return newest - (int64_t(i) << head.stride_bits); };
    bool of_use = false;
    for (int i = 0; i <= highest && !of_use && member(i) >= d_next; ++i)
        of_use = head.members >> i & 1 && !d_equations->known(member(i));
    if (!of_use)
        return;
    const int count = newest + 1 - first;
    std::fill_n(d_row.begin(), count, 0);
    for (int i = 0; i <= highest; ++i)
        if (head.members >> i & 1)
            d_row[member(i) - first] = repair_coefficient(head.sequence, i);
    d_equations->add_equation(first, d_row.data(), count,
                              { head.body.data, int(head.body.size) });
    gather_solved();
}

void receiver::gather_solved()
{
    for (int64_t number = d_next; number <= d_newest; ++number) {
        if (d_entries[number].here || !d_equations->known(number))
            continue;
        const codec::symbol value = (*d_equations)[number];
        if (const auto found = piece::read({ value.data, size_t(value.size) })) {
            ++d_count.solved;
            note_here(number, *found, true);
        }
    }
}

void receiver::note_here(int64_t number, const piece& found, bool recovered)
{
    note_time(number, found.tag);
    d_entries[number].here = true;
    d_entries[number].recovered = recovered;
    piece_came(number, found);
}

// The missing pieces just before this one were sent no later than it was.
void receiver::note_time(int64_t number, const label& tag)
{
    const double sent = source_time(tag);
    if (number >= d_next) {
        d_least_offset.note(d_now - sent, d_now, std::max(1.0, 2 * deadline()));
        d_offset = d_least_offset.get();
    }
    d_entries[number].sent_by = sent;
    while (--number >= d_next && !d_entries[number].here &&
           d_entries[number].sent_by > sent)
        d_entries[number].sent_by = sent;
}

// Time

double receiver::give_up_time() const
{
    return d_next > d_newest ? never : d_entries[d_next].sent_by + d_offset + deadline();
}

void receiver::settle_before(int64_t end)
{
    for (; d_next < std::min(end, d_newest + 1); ++d_next) {
        const entry& one = d_entries[d_next];
        const codec::symbol value = (*d_equations)[d_next];
        if (const auto found =
                one.here ? piece::read({ value.data, size_t(value.size) }) : std::nullopt)
            piece_settled(d_next, *found, one.recovered);
        else if (d_next == d_named)
            piece_lost(d_next, d_named_tag);
    }
    d_next = std::max(d_next, end);
}

void receiver::finish()
{
    settle_before(d_newest + 1);
    end_stream();
}

void receiver::settle_due(double now)
{
    while (d_next <= d_newest && (d_entries[d_next].here || now >= give_up_time()))
        settle_before(d_next + 1);
}

double receiver::next_tick() const { return std::min(give_up_time(), d_report_time); }

void receiver::tick(double now)
{
    d_now = now;
    settle_due(now);
    if (now >= d_report_time)
        send_report();
}

// A report is no longer than the packets that come, so that it fits the link.
void receiver::send_report()
{
    report state;
    state.stream = d_stream;
    state.newest = d_newest;
    d_meter.describe(state, d_now, deadline());
    const size_t room =
        std::max<size_t>(d_longest_packet, least_mtu) - report::fixed_size;
    const size_t most_runs = std::min(room / report::run_size, report::max_runs);
    for (int64_t number = d_next, last = codec::no_slot; number <= d_newest; ++number) {
        if (!d_equations->is_free(number))
            continue;
        if (number == last + 1)
            ++state.runs[state.run_count - 1].count;
        else if (state.run_count < most_runs)
            state.runs[state.run_count++] = { uint16_t(d_newest - number), 1 };
        else
            break;
        last = number;
    }
    const bool asks_again =
        d_next <= d_newest && d_now - d_meter.last_heard() < deadline();
    d_report_time = asks_again ? d_now + while_missing * deadline() : never;
    d_last_report = d_now;
    uint8_t memory[report::max_size];
    const bytes wire = state.write(memory);
    ++d_count.reports;
    d_count.report_bytes += wire.size;
    d_send_report(wire);
}

counter_map receiver::counters() const
{
    return { { "packets", d_count.packets },
             { "erased", d_meter.erased() },
             { "in_loss_ppm", std::llround(d_meter.loss() * 1e6) },
             { "solved", d_count.solved },
             { "duplicate", d_count.duplicate },
             { "stale", d_count.stale },
             { "malformed", d_count.malformed },
             { "streams", d_count.streams },
             { "reports_sent", d_count.reports },
             { "report_bytes", d_count.report_bytes } };
}

} // namespace gr::relaystream::adaptive
