// SPDX-License-Identifier: GPL-3.0-or-later
#include "destination.h"

namespace gr::relaystream::codec {

destination::destination(const plan& code,
                         int mtu,
                         const timing& clock,
                         delivery_sink deliver)
    : receiver(code, 1, mtu, clock),
      d_deliver(std::move(deliver)),
      d_fingerprint(code.fingerprint),
      d_mtu(mtu),

      d_reader(code.k(), mtu),
      d_symbols(code.k()),
      d_repaired(2 * code.T + 1),
      d_idle(code.T + 1)
{
}

void destination::begin_stream(int64_t first)
{
    // In mid-stream, start with the first message whose symbols are all still to come.
    d_next = std::max<int64_t>(first - d_shortest_delay, 0);
    d_idle_after = d_idle_until = no_slot;
    d_idle.clear();
    d_repaired.clear();
}

void destination::note_frame(int64_t slot, const frame& parsed)
{
    if (parsed.head.repaired)
        d_repaired.insert(slot - d_shortest_delay);
    if (parsed.head.quiet == 0 || parsed.head.guessed || slot != newest())
        return;
    const int64_t after = slot - parsed.head.quiet;
    if (after != d_idle_after)
        for (int64_t idle = std::max(d_next, d_idle_after + 1); idle <= d_idle_until;
             ++idle)
            d_idle.insert(idle);
    d_idle_after = after;
    d_idle_until = slot;
}

bool destination::known_idle(int64_t slot) const
{
    return (slot > d_idle_after && slot <= d_idle_until) || d_idle.contains(slot);
}

void destination::settle()
{
    while (d_next <= present()) {
        const int64_t age = present() - d_next;
        if (known_idle(d_next))
            ++d_next;
        else if (age >= d_longest_delay && age <= d_T && decoder().fetch(d_next) &&
                 report_next())
            continue;
        else if (age >= d_T)
            lose(1);
        else
            return;
    }
}

void destination::skip_to(int64_t /*from*/, int64_t slot)
{
    const int64_t expired = slot - d_T + 1;
    const int64_t run =
        (d_idle_until > d_next ? std::min(expired, d_idle_after + 1) : expired) - d_next;
    if (run > longest_listed_gap)
        lose(run);
    settle();
}

message_reader::verdict destination::read()
{
    const message_id id{ d_fingerprint, stream(), d_next };
    const int size = decoder().gather(d_next, d_reader.workspace());
    if (size > 0 && d_reader.is_cut_at(size))
        return d_reader.read_workspace(id, size);
    decoder().list(d_next, d_symbols.data());
    return d_reader.read_symbols(id, d_symbols.data());
}

// Returns whether the next message is settled.
bool destination::report_next()
{
    switch (read()) {
    case message_reader::verdict::idle:
        ++d_next;
        break;
    case message_reader::verdict::beyond_mtu:
        refuse({ fault::mismatched, mtu_mismatch(d_mtu) });
        lose(1);
        break;
    case message_reader::verdict::damaged:
        // Until the relay hears from the source again, this may have been an idle slot.
        if (d_next > last_message())
            return false;
        lose(1);
        break;
    case message_reader::verdict::message:
        const int delay = present() - d_next;
        const bool recovered = decoder().any_recovered() || d_repaired.contains(d_next);
        ++d_delivered;
        d_recovered += recovered;
        d_worst_delay = std::max(d_worst_delay, delay);
        d_deliver({ stream(), d_next++, d_reader.payload(), delay, recovered, 1 });
    }
    return true;
}

void destination::lose(int64_t count)
{
    const int delay = std::min<int64_t>(present() - d_next, d_T);
    d_lost += count;
    d_next += count;
    d_deliver({ stream(), d_next - count, std::nullopt, delay, false, count });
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
