// SPDX-License-Identifier: GPL-3.0-or-later
#include "destination.h"

namespace gr::relaystream::codec {

destination::destination(const plan& code,
                         int mtu,
                         const timing& clock,
                         delivery_sink deliver)
    : receiver(code, 1, mtu, clock),
      d_T(code.T),
      d_k(code.k()),
      d_mtu(mtu),
      d_fingerprint(code.fingerprint),
      d_decoder(make_decoder(code, d_format, d_slots.depth(), d_slots.look_ahead())),
      d_reader(code.k(), mtu),
      d_deliver(std::move(deliver)),
      d_idle_message(d_k, symbol_size(0, d_k))
{
}

void destination::begin_stream(stream_lock::bookmark first)
{
    // In mid-stream, start with the first message whose symbols are all still to come.
    const int64_t decodable =
        std::max<int64_t>(first.slot - d_decoder->shortest_delay(), 0);
    d_accounted = first.message == no_slot ? decodable : first.message;
    d_next = std::max(decodable, d_accounted);
    d_decoder->reset();

    std::optional<int64_t> number =
        first.slot == 0 ? std::optional<int64_t>(0) : std::nullopt;
    for (const auto& [stream, next] : d_bookmarks)
        if (first.message != no_slot && stream == d_slots.stream() && next)
            number = next;
    d_unpacker.begin(number);
}

void destination::end_stream()
{
    d_unpacker.abandon();
    if (d_bookmarks.back().first != d_slots.stream())
        std::rotate(d_bookmarks.begin(), d_bookmarks.begin() + 1, d_bookmarks.end());
    d_bookmarks.back() = { d_slots.stream(), d_unpacker.next() };
}

void destination::take_frame(int64_t slot, const frame& parsed)
{
    d_decoder->store(slot, parsed);
    decode_ready();
}

void destination::close_slot(int64_t slot)
{
    if (!would_lose(slot))
        return;
    d_next = slot - d_T + 1;
    decode_ready();
}

void destination::decode_ready()
{
    const activity& told = d_slots.told();
    for (;; ++d_next) {
        d_next = told.skip_idle(std::max(d_next, d_accounted));
        if (!d_decoder->knows(d_next) &&
            !(supply_idle_slots() && d_decoder->knows(d_next)))
            break;
        decode(d_next);
    }
    // A slot beyond the last known message may be idle, or never have been sent. So it is
    // not reported lost until a later message is known of.
    const int64_t last = told.last_message();
    report_losses(std::min(d_next, last + 1));
    // No later slot need come to tell how many datagrams the last ones held.
    if (told.datagrams() && last != no_slot && d_accounted > last)
        d_unpacker.settle(*told.datagrams(),
                          d_slots_missed * (d_mtu / record_header_size + 1));
}

// The destination needs no frame to know what an idle slot held, and that may be all that
// the next message lacks. Returns whether the decoder has learnt anything.
inline bool destination::supply_idle_slots()
{
    const activity& told = d_slots.told();
    bool supplied = false;
    for (int64_t slot = std::max<int64_t>(d_next - d_T, 0);
         (slot = std::max(slot, told.idle_from(slot).begin)) <= d_next + d_T; ++slot) {
        if (!d_decoder->lacks(slot))
            continue;
        const message_id id{ d_fingerprint, d_slots.stream(), slot,
                             told.datagrams().has_value() };
        const size_t size = pack_message(id, std::nullopt, d_k, d_idle_message.data());
        d_decoder->supply(slot, { d_idle_message.data(), size * d_k });
        supplied = true;
    }
    return supplied;
}

inline void destination::decode(int64_t slot)
{
    const bool recovered = d_decoder->fetch(slot, d_symbols);
    const bool packed = d_slots.told().datagrams().has_value();
    switch (d_reader.read({ d_fingerprint, d_slots.stream(), slot, packed }, d_symbols)) {
    case message_reader::verdict::idle:
        return d_slots.told().note_idle({ slot, slot + 1 });
    case message_reader::verdict::beyond_mtu:
        return refuse({ fault::mismatched, mtu_mismatch(d_mtu) });
    case message_reader::verdict::damaged:
        return;
    case message_reader::verdict::message:
        report_losses(slot);
        d_accounted = slot + 1;
        const int delay = std::min<int64_t>(d_slots.present() - slot, slot_modulus);
        if (!packed)
            return deliver(
                { d_slots.stream(), slot, d_reader.payload(), delay, recovered, 1 });
        d_slot = { d_slots.stream(), slot, std::nullopt, delay, recovered, 1 };
        d_slots_missed = 0;
        if (!d_unpacker.take(d_reader.payload()))
            refuse({ fault::malformed, "a packed slot is malformed" });
        d_part_recovered = d_unpacker.in_datagram() && (d_part_recovered || recovered);
    }
}

// Every slot before `end` that is not accounted for is lost, unless it was idle.
inline void destination::report_losses(int64_t end)
{
    const activity& told = d_slots.told();
    while ((d_accounted = told.skip_idle(d_accounted)) < end) {
        const int64_t first = d_accounted;
        d_accounted = std::min(end, told.idle_from(first).begin);
        d_lost_slot = d_accounted - 1;
        if (told.datagrams())
            d_slots_missed += d_accounted - first;
        else
            lose({ d_slots.stream(), first, std::nullopt, 0, false, 1 },
                 d_accounted - first);
    }
}

void destination::deliver_datagram(int64_t number, datagram whole)
{
    delivery one = d_slot;
    one.payload = whole.data;
    one.metadata = whole.metadata;
    one.number = number;
    one.recovered |= std::exchange(d_part_recovered, false);
    deliver(one);
}

void destination::lose_datagrams(int64_t first, int64_t count)
{
    d_part_recovered = false;
    lose({ d_slots.stream(), d_lost_slot, std::nullopt, 0, false, 1, first }, count);
}

inline void destination::deliver(const delivery& one)
{
    ++d_delivered;
    d_recovered += one.recovered;
    d_worst_delay = std::max(d_worst_delay, one.delay);
    d_deliver(one);
}

// Reports a run of slots, or of datagrams if the first has a number.
void destination::lose(delivery first, int64_t count)
{
    d_lost += count;
    first.count = count > longest_listed_gap ? count : 1;
    for (delivery one = first; count > 0; count -= one.count) {
        one.delay = std::clamp<int64_t>(d_slots.present() - one.slot, 0, d_T);
        d_deliver(one);
        ++(one.number ? *one.number : one.slot);
    }
}

counter_map destination::counters() const
{
    counter_map all = receiver::counters();
    all.insert({ { "delivered", d_delivered },
                 { "recovered", d_recovered },
                 { "lost", d_lost },
                 { "worst_delay", d_worst_delay } });
    return all;
}

} // namespace gr::relaystream::codec
