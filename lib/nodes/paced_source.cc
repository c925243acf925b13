// SPDX-License-Identifier: GPL-3.0-or-later
#include "paced_source.h"

namespace gr::relaystream::codec {

namespace {

// After a stall, one more idle slot than the hops can erase in a row.
void fit_to(pacer& clock, const plan& code)
{
    clock.set_stall(code.end_to_end ? code.T / 2 : code.hops[0].b,
                    code.tail() - code.T + 1);
}

} // namespace

paced_source::paced_source(const plan& code,
                           int mtu,
                           const settings& setup,
                           frame_sink send)
    : advice(text("shorten slot_period, ",
                  setup.slot_bytes ? "raise" : "set",
                  " slot_bytes, or limit the wait with max_wait")),
      d_mtu(mtu),
      d_plan(code),
      d_source(code, mtu),
      d_settings(setup),
      d_pacer(setup.slot_period),
      d_send(std::move(send)),
      d_queue(in_range("queue_limit", setup.queue_limit, 1, 1000000))
{
    fit_to(d_pacer, code);
    in_range("flush_after", setup.flush_after, 0, 86400);
    in_range("max_wait", setup.max_wait, 0, 86400);
    if (setup.slot_bytes == 0)
        return;
    require(setup.slot_bytes >= least_slot_bytes && setup.slot_bytes <= mtu,
            "slot_bytes must be 0 (no packing) or from ", least_slot_bytes,
            " to the mtu, ", mtu, ", not ", setup.slot_bytes);
    d_packer.emplace(setup.slot_bytes);
    d_source.set_datagrams(0);
}

bool paced_source::offer(datagram payload, double now, receipt kept)
{
    if (d_packer)
        require(payload.data.size <= max_mtu, "a datagram of ", payload.data.size,
                " bytes exceeds the limit of ", max_mtu, " bytes");
    else
        d_source.check_size(payload.data.size);
    if (!paced())
        d_flush_time = d_settings.flush_after > 0 ? now + d_settings.flush_after : never;
    if (!paced() && !d_packer) {
        ++d_payloads;
        d_send(d_source.push(payload.data));
        return true;
    }

    drop_expired(now);
    if (d_queued == d_queue.size()) {
        ++d_overflowed;
        return false;
    }
    if (silent() && !d_settings.continuous)
        d_pacer.resume(now);
    if (d_queued == 0)
        d_front = 0;
    waiting& added = d_queue[(d_front + d_queued++) % d_queue.size()];
    added.bytes.assign(payload.metadata.data,
                       payload.metadata.data + payload.metadata.size);
    added.bytes.insert(added.bytes.end(), payload.data.data,
                       payload.data.data + payload.data.size);
    added.metadata_size = payload.metadata.size;
    added.since = now;
    added.kept = std::move(kept);
    if (paced() && !d_settings.continuous)
        tick(now);
    else if (!paced())
        while (d_queued > 0)
            send_from_queue(now);
    return true;
}

void paced_source::set_plan(const plan& code)
{
    if (code.fingerprint == d_plan.fingerprint)
        return d_successor.reset();
    d_successor = { code, source(code, d_mtu, (d_source.stream() + 1) & max_stream) };
    if (!paced())
        d_source.flush(d_send);
    change_plan_at_rest();
}

void paced_source::change_plan_at_rest()
{
    if (!d_successor || !d_source.at_rest() || in_longer_tail() || has_payload())
        return;
    for (const auto& [name, count] : d_source.counters())
        d_earlier[name] += count;
    std::tie(d_plan, d_source) = std::move(*d_successor);
    d_successor.reset();
    fit_to(d_pacer, d_plan);
    if (d_packer) {
        d_packer.emplace(d_settings.slot_bytes);
        d_source.set_datagrams(0);
    }
}

void paced_source::restart_at(double now)
{
    d_pacer.restart_at(now, d_plan.T);
    d_ready = now + d_plan.T * d_settings.slot_period;
}

double paced_source::next_tick() const
{
    if (silent())
        return never;
    return paced() ? d_pacer.next_slot(has_payload()) : d_flush_time;
}

void paced_source::tick(double now)
{
    while (now >= next_tick() && !silent()) {
        if (paced())
            send_slot(now);
        else
            d_source.flush(d_send);
        change_plan_at_rest();
    }
}

void paced_source::pop()
{
    d_queue[d_front].kept.reset();
    d_front = (d_front + 1) % d_queue.size();
    --d_queued;
}

// A datagram that has been sent in part is always finished.
void paced_source::drop_expired(double now)
{
    if (d_settings.max_wait == 0 || (d_packer && d_packer->in_datagram()))
        return;
    for (; d_queued > 0 && head_wait(now) > d_settings.max_wait; pop()) {
        ++d_expired;
        if (on_expired)
            on_expired(d_queue[d_front].view().data, d_queue[d_front].kept);
    }
}

void paced_source::send_slot(double now)
{
    if (in_longer_tail()) {
        d_pacer.take_owed_slot();
        return d_send(d_source.push(std::nullopt));
    }
    if (d_source.at_rest() &&
        !d_settings.continuous) // the receivers' clocks have stopped too
        d_pacer.resume(now);
    drop_expired(now);
    if (d_pacer.take_slot(now) && has_payload())
        send_from_queue(now);
    else
        d_send(d_source.push(std::nullopt));
}

void paced_source::send_from_queue(double now)
{
    const auto sent = [&] {
        ++d_payloads;
        pop();
    };
    if (!d_packer) {
        note_wait(head_wait(now));
        const bytes frame = d_source.push(d_queue[d_front].view().data);
        sent();
        return d_send(frame);
    }
    d_packer->begin_slot();
    for (; has_payload(); drop_expired(now)) {
        const bool begun = d_packer->in_datagram();
        const bool ended = d_packer->add(d_queue[d_front].view());
        if (!begun && (ended || d_packer->in_datagram()))
            note_wait(head_wait(now));
        if (!ended)
            break;
        sent();
    }
    d_source.set_datagrams(d_packer->finished());
    d_send(d_source.push(d_packer->slot()));
}

void paced_source::note_wait(double seconds)
{
    d_wait = paced() ? std::clamp(seconds / d_settings.slot_period, 0.0, 1e15) : 0;
    if (d_wait > d_plan.T && d_worst_wait <= d_plan.T && on_warning)
        on_warning(text("payloads wait at the source for more than T = ", d_plan.T,
                        " slots, which adds to their delay (counter worst_wait); ",
                        advice));
    d_worst_wait = std::max(d_worst_wait, d_wait);
}

void paced_source::finish()
{
    d_finished = true;
    if (!paced())
        d_source.flush(d_send);
}

counter_map paced_source::counters() const
{
    counter_map all = d_source.counters();
    for (const auto& [name, count] : d_earlier)
        all[name] += count;
    all.insert({ { "payloads", d_payloads },
                 { "queued", d_queued },
                 { "dropped", d_overflowed + d_expired },
                 { "expired", d_expired },
                 { "wait", d_wait },
                 { "worst_wait", d_worst_wait } });
    return all;
}

} // namespace gr::relaystream::codec
