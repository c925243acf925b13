// SPDX-License-Identifier: GPL-3.0-or-later
#include "destination.h"

namespace gr::relaystream::codec {

destination::destination(const plan& code,
                         int mtu,
                         const timing& clock,
                         delivery_sink deliver)
    : receiver(code, 1, mtu, clock),
      d_T(code.T),
      d_mtu(mtu),
      d_fingerprint(code.fingerprint),
      d_decoder(make_decoder(code, d_format, d_slots.depth(), d_slots.reach())),
      d_seen(d_slots.depth()),
      d_reader(code.k(), mtu),
      d_deliver(std::move(deliver)),
      d_ledger(d_slots.depth() + code.tail())
{
}

void destination::begin_stream(stream_lock::bookmark first)
{
    // In mid-stream, start with the first message whose symbols are all still to come.
    const int64_t decodable =
        std::max<int64_t>(first.slot - d_decoder->shortest_delay(), 0);
    d_ledger.begin(first.message == no_slot ? decodable : first.message);
    d_next = std::max(decodable, d_ledger.next());
    d_last_message = no_slot;
    d_decoder->reset();
    d_seen.clear();
}

void destination::take_frame(int64_t slot, const frame& parsed)
{
    d_seen.insert(slot, parsed.head);
    d_decoder->store(slot, parsed);
    if (parsed.head.quiet > 0 && !parsed.head.guessed)
        d_ledger.note_idle({ slot - parsed.head.quiet + 1, slot + 1 });
    d_last_message = std::max(d_last_message, d_slots.last_message());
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
    for (;; ++d_next) {
        d_next = d_ledger.skip_idle(std::max(d_next, d_ledger.next()));
        if (!d_decoder->knows(d_next))
            break;
        decode(d_next);
    }
    report_losses(std::min(d_next, d_last_message + 1));
}

inline void destination::decode(int64_t slot)
{
    const bool recovered = d_decoder->fetch(slot, d_symbols);
    switch (d_reader.read({ d_fingerprint, d_slots.stream(), slot }, d_symbols)) {
    case message_reader::verdict::idle:
        return d_ledger.note_idle({ slot, slot + 1 });
    case message_reader::verdict::beyond_mtu:
        return refuse({ fault::mismatched, mtu_mismatch(d_mtu) });
    case message_reader::verdict::damaged:
        return;
    case message_reader::verdict::message:
        report_losses(slot);
        d_ledger.pass_delivered(slot);
        const int delay = std::min<int64_t>(d_slots.present() - slot, slot_modulus);
        ++d_delivered;
        d_recovered += recovered;
        d_worst_delay = std::max(d_worst_delay, delay);
        d_deliver({ d_slots.stream(), slot, d_reader.payload(), delay, recovered, 1 });
    }
}

inline void destination::report_losses(int64_t end)
{
    d_ledger.pass_undecoded(end, [this](slot_range run) {
        d_lost += run.size();
        const int64_t count = run.size() > longest_listed_gap ? run.size() : 1;
        for (int64_t slot = run.begin; slot < run.end; slot += count) {
            const int delay = std::clamp<int64_t>(d_slots.present() - slot, 0, d_T);
            d_deliver({ d_slots.stream(), slot, std::nullopt, delay, false, count });
        }
    });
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
