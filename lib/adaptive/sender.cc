// SPDX-License-Identifier: GPL-3.0-or-later
#include "sender.h"
#include "base/field.h"
#include "base/self_test.h"
#include <random>

namespace gr::relaystream::adaptive {
namespace {

constexpr size_t first_window = 64;
constexpr size_t remembered_packets = 1 << 14;
constexpr double burst_seconds =
    0.002; // that may go at once, under a limit on the bit rate
// After this many bytes a probe costs little, and so goes sooner.
constexpr size_t cheap_probe_after = 2500;
// Once the last piece's deadline has passed, probes only keep the accounts true.
constexpr int late_probes = 8;
constexpr int blind_late_probes = 3;

} // namespace

sender::sender(const limits& setup, frame_sink send)
    : d_limits(setup),
      d_send(std::move(send)),
      d_governor(setup),
      d_entries(first_window),
      d_cells(first_window, 1, 0),
      d_first_sequence(setup.first_sequence.value_or(std::random_device()() & 0xFFFF)),
      d_sequence(d_first_sequence),
      d_send_times(remembered_packets),
      d_packet(max_packet_size + codec::vector_size),
      d_tables(codec::matrix::table_size(1, max_members))
{
    codec::require_sound_arithmetic();
}

void sender::begin_stream(uint32_t stream, uint16_t deadline_ms)
{
    d_stream = stream;
    d_deadline_ms = deadline_ms;
    d_deadline = deadline_ms / 1e3;
    d_entries.clear();
    d_repair_rate = 0;
    d_oldest = d_live = 0;
    d_newest = -1;
    d_count.over_limit += d_unsent.size();
    d_unsent.clear();
    d_resends.clear();
    d_probe_time = never;
}

// Pieces

void sender::add(int64_t number, bytes whole, double expiry, double now)
{
    pass_time(now);
    if (d_newest - number >= max_window)
        return;
    make_room(number, whole.size);
    if (number > d_newest)
        extend_to(number, piece::read(whole)->tag, expiry);
    // Even a piece that seems too old goes on: the path may only have grown longer.
    d_entries[number] = { number, std::max(expiry, now + d_deadline / 20), -1 };
    d_cells.put(number, { whole.data, int(whole.size) });
    ++d_live;
    d_allowance += d_limits.max_overhead;
    if (d_unsent.empty() && now >= ready_time())
        send_copy(number, now);
    else
        d_unsent.push_back(number);
    catch_up(now);
}

void sender::announce(int64_t number, const label& tag, double expiry, double now)
{
    if (number <= d_newest)
        return;
    pass_time(now);
    make_room(number, 0);
    extend_to(number, tag, expiry);
    d_last_copy = d_sequence;
    d_probe_time = now;
    catch_up(now);
}

// The pieces that are passed over are no younger than this one.
void sender::extend_to(int64_t number, const label& tag, double expiry)
{
    for (int64_t added = std::max(d_newest + 1, d_oldest); added <= number; ++added)
        d_entries[added] = { codec::no_slot, expiry, -1 };
    d_newest = number;
    d_newest_tag = tag;
    d_probes = 0;
}

void sender::make_room(int64_t number, size_t size)
{
    if (d_newest < 0)
        d_newest = (d_oldest = number) - 1;
    for (; number - d_oldest >= max_window && d_oldest <= d_newest; ++d_oldest)
        d_live -= has(d_oldest);
    d_oldest = std::max<int64_t>(d_oldest, number + 1 - max_window);
    const size_t span = std::max(number, d_newest) - std::min(number, d_oldest) + 1;
    if (span > d_entries.size() || size > d_cell_size)
        grow(span, size);
    while (d_oldest > number)
        d_entries[--d_oldest] = { codec::no_slot, -never, -1 };
}

void sender::grow(size_t span, size_t size)
{
    d_cell_size = std::max(d_cell_size, codec::whole_vectors(size));
    codec::ring<entry> entries(std::max(span, d_entries.size()));
    codec::cell_store cells(entries.size(), 1, d_cell_size);
    for (int64_t kept = d_oldest; kept <= d_newest; ++kept) {
        entries[kept] = d_entries[kept];
        if (has(kept))
            cells.put(kept, d_cells[kept]);
    }
    d_entries = std::move(entries);
    d_cells = std::move(cells);
}

// Reports

void sender::take_report(bytes wire, double now)
{
    refusal why;
    const auto heard = report::read(wire, why);
    if (!heard) {
        ++d_count.refused;
        return on_refusal ? on_refusal(why) : void();
    }
    const int64_t sequence = d_sequence - 1 - uint16_t(d_sequence - 1 - heard->heard);
    const int64_t first_known =
        std::max<int64_t>(d_first_sequence, d_sequence - remembered_packets);
    if (heard->stream != d_stream || sequence < first_known)
        return;
    pass_time(now);
    ++d_count.reports;
    const double ago = heard->ago * d_deadline;
    const double sent = d_send_times[sequence];
    const bool repaired = !d_governor.resends_suffice(now, d_deadline);
    d_governor.note_report(*heard, std::max(now - sent - ago, 0.0), now, d_deadline);
    if (repaired && d_live > 0 && d_governor.resends_suffice(now, d_deadline))
        d_probe_time = now; // no more repairs will show what is missing

    // A copy is lost if a later packet came, or if it would have come by the time of the
    // report. On a hop that reorders, both take a little longer to be sure of.
    const int64_t surely = std::max(sequence - heard->disorder, first_known);
    const double doubt = std::min(sent - d_send_times[surely], d_deadline / 4);
    const double horizon = sent + std::max(ago - d_deadline / 20, 0.0) - doubt;
    const int64_t newest = unwrap(heard->newest, d_newest);
    int64_t next = d_oldest;
    for (size_t i = 0; i < heard->run_count; ++i) {
        const int64_t first = newest - heard->runs[i].back;
        const int64_t last = std::min(first + heard->runs[i].count - 1, d_newest);
        resend_lost(std::max(first, next), last, surely, horizon, now);
        next = std::max(next, last + 1);
    }
    resend_lost(std::max(newest + 1, next), d_newest, surely, horizon, now);
    if (newest >= d_newest && sequence >= d_last_copy && heard->run_count == 0)
        d_probe_time = never;
    catch_up(now);
}

void sender::resend_lost(
    int64_t first, int64_t last, int64_t heard, double horizon, double now)
{
    for (int64_t number = first; number <= last; ++number) {
        const entry& kept = d_entries[number];
        if (!has(number) || kept.sequence < 0 || now + d_governor.queue() >= kept.expiry)
            continue;
        const bool lost = kept.sequence <= heard || d_send_times[kept.sequence] < horizon;
        if (lost && now >= extra_time())
            send_copy(number, now);
    }
}

// Time

void sender::pass_time(double now)
{
    const double passed = d_now == -never ? 0 : std::max(now - d_now, 0.0);
    d_now = std::max(d_now, now);
    d_repairs_owed = std::min(d_repairs_owed + passed * d_repair_rate,
                              1 + d_repair_rate * d_deadline / 4);
    for (; d_oldest <= d_newest && d_entries[d_oldest].expiry <= now; ++d_oldest)
        d_live -= has(d_oldest);
    if (d_allowance < least_allowance)
        d_allowance = std::min(d_allowance + passed * least_allowance / d_deadline,
                               least_allowance);
    d_allowance = std::min(d_allowance, least_allowance + d_limits.max_overhead * d_live);
}

// When the limit on the bit rate lets the next packet go.
double sender::ready_time() const { return d_busy_until - burst_seconds; }

// When a packet may go that is not a piece's first copy.
double sender::extra_time() const
{
    const double lacking = 1 - 1e-6 - d_allowance;
    const double allowed =
        lacking > 0 ? d_now + (lacking + 1e-6) * d_deadline / least_allowance : -never;
    return d_unsent.empty() ? std::max(allowed, ready_time()) : never;
}

double sender::next_tick() const
{
    if (!d_unsent.empty())
        return ready_time();
    double next =
        d_resends.empty() ? d_probe_time : std::min(d_probe_time, d_resends[0].time);
    if (d_repair_rate > 0) // a short wait can round to nothing on a large clock
        next = std::min(next, std::max(d_now + (1 - d_repairs_owed) / d_repair_rate,
                                       std::nextafter(d_now, never)));
    return std::max(next, extra_time());
}

void sender::tick(double now)
{
    pass_time(now);
    catch_up(now);
}

// Sends all that is due: pieces first, and repairs last.
void sender::catch_up(double now)
{
    for (; !d_unsent.empty() && (now >= ready_time() || !has(d_unsent[0]));
         d_unsent.pop_front()) {
        if (has(d_unsent[0]))
            send_copy(d_unsent[0], now);
        else
            ++d_count.over_limit;
    }
    for (; !d_resends.empty() && now >= std::max(d_resends[0].time, extra_time());) {
        const int64_t number = d_resends[0].number;
        d_resends.pop_front();
        if (has(number))
            send_copy(number, now, false);
    }
    if (now >= std::max(d_probe_time, extra_time()))
        send_probe(now);
    d_repair_rate = d_governor.repairs(d_live, now, d_deadline) / d_deadline;
    if (d_live == 0)
        d_repairs_owed = first_repair;
    for (; d_repair_rate > 0 && d_repairs_owed >= 1 - 1e-6 && now >= extra_time();
         --d_repairs_owed)
        send_repair(now);
}

// Packets

void sender::send_copy(int64_t number, double now, bool may_double)
{
    entry& kept = d_entries[number];
    const codec::symbol whole = d_cells[number];
    const bool first = kept.sequence < 0;
    ++(first ? d_count.pieces : d_count.resends);
    d_count.piece_bytes += first ? whole.size : 0;
    d_allowance -= !first;
    kept.sequence = d_last_copy = d_sequence;
    packet head;
    head.number = number;
    std::memcpy(d_packet.data() + head.body_offset(), whole.data, whole.size);
    send(head, whole.size, now);
    d_unprobed_bytes += whole.size;
    plan_probe(now);

    // With no time left to ask again, it goes twice.
    const double left = kept.expiry - now;
    if (may_double && left < d_governor.round_trip() + d_deadline / 6 &&
        d_governor.loss() > 0.002 && !d_governor.is_narrow() &&
        d_governor.resends_suffice(now, d_deadline)) {
        const planned again{ now + left * 0.7, number };
        const auto later = [&](const planned& one) { return one.time > again.time; };
        if (d_resends.size() < max_window)
            d_resends.insert(std::find_if(d_resends.begin(), d_resends.end(), later),
                             again);
    }
}

// A repair mixes every piece that is within its deadline. If those are too many, repairs
// take turns to mix every second, fourth and so on: the work for one stays the same.
void sender::send_repair(double now)
{
    packet head;
    head.what = kind::repair;
    while (d_newest - d_oldest >= int64_t(max_members) << head.stride_bits)
        ++head.stride_bits;
    const int64_t stride = 1 << head.stride_bits;
    uint8_t factors[max_members];
    const uint8_t* inputs[max_members];
    int count = 0, size = 0;
    for (int64_t tried = 0; count == 0 && tried < stride; ++tried) {
        const int64_t newest = d_newest - ((d_newest - d_lane++) & (stride - 1));
        head.number = newest;
        for (int64_t number = newest, i = 0; number >= d_oldest; number -= stride, ++i) {
            if (!has(number))
                continue;
            head.members |= uint64_t{ 1 } << i;
            factors[count] = repair_coefficient(d_sequence, i);
            inputs[count++] = d_cells.data(number);
            size = std::max(size, d_cells.size(number));
        }
    }
    uint8_t* const sum = d_packet.data() + head.body_offset();
    codec::matrix(factors, 1, count, d_tables.data()).multiply(inputs, &sum, size);
    ++d_count.repairs;
    --d_allowance;
    send(head, size, now);
}

// Only a later packet shows that one was lost. So after a silence, a probe names the
// newest piece, until a report says that nothing is missing.
void sender::plan_probe(double now)
{
    if (!d_governor.resends_suffice(now, d_deadline))
        d_probe_time = now + d_deadline;
    else
        d_probe_time =
            now + d_deadline / (d_unprobed_bytes >= cheap_probe_after ? 10 : 3);
}

void sender::send_probe(double now)
{
    packet head;
    head.what = kind::probe;
    head.number = d_newest;
    ++d_count.probes;
    --d_allowance;
    d_unprobed_bytes = 0;
    send(head, d_newest_tag.write(d_packet.data() + head.body_offset()), now);

    const double answered = 1.5 * d_governor.round_trip() + d_deadline / 10;
    if (d_live > 0 && d_governor.resends_suffice(now, d_deadline))
        d_probe_time = now + answered;
    else if (++d_probes <
             (d_governor.is_blind(now, d_deadline) ? blind_late_probes : late_probes))
        d_probe_time = now + std::max(answered, d_deadline) * d_probes;
    else
        d_probe_time = never;
}

void sender::send(packet& head, size_t body_size, double now)
{
    head.stream = d_stream;
    head.deadline_ms = d_deadline_ms;
    head.sequence = d_sequence;
    d_send_times[d_sequence++] = now;
    const bytes wire = head.write(d_packet.data(), body_size);
    d_count.bytes += wire.size;
    if (d_limits.max_bit_rate > 0)
        d_busy_until =
            std::max(d_busy_until, now) + 8 * wire.size / d_limits.max_bit_rate;
    d_governor.note_packet(now);
    d_send(wire);
}

void sender::add_counters(counter_map& all) const
{
    all["malformed"] += d_count.refused;
    all.insert(
        { { "pieces", d_count.pieces },
          { "resends", d_count.resends },
          { "repairs", d_count.repairs },
          { "probes", d_count.probes },
          { "piece_bytes", d_count.piece_bytes },
          { "sent_bytes", d_count.bytes },
          { "over_limit", d_count.over_limit },
          { "reports_heard", d_count.reports },
          { "round_trip_us", std::llround(std::min(d_governor.round_trip(), 1e9) * 1e6) },
          { "out_loss_ppm", std::llround(d_governor.loss() * 1e6) } });
}

} // namespace gr::relaystream::adaptive
