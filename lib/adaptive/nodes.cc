// SPDX-License-Identifier: GPL-3.0-or-later
#include "nodes.h"
#include <random>

namespace gr::relaystream::adaptive {
namespace {

constexpr size_t metadata_length_size = 2;
constexpr size_t longest_record =
    metadata_length_size + codec::max_metadata_size + max_mtu;
// A run of more losses than this is one report.
constexpr int64_t longest_listed_loss = 1 << 14;

} // namespace

source::source(const settings& setup, frame_sink send)
    : d_deadline_ms(in_range("deadline", setup.deadline, 0.001, 60) * 1e3 + 1e-6),
      d_piece_size(in_range("mtu", setup.mtu, least_mtu, max_packet_size) - most_added),
      d_stream(setup.stream ? *setup.stream : std::random_device()()),
      d_first_time(in_range("first_time", setup.first_time, 0, 1e9)),
      d_sender(setup.spending, std::move(send)),
      d_number(first_lap +
               in_range("first_number", setup.first_number, 0, first_lap - 1)),
      d_piece(setup.mtu)
{
    d_sender.begin_stream(d_stream, d_deadline_ms);
    d_sender.on_refusal = [this](const refusal& why) {
        on_refusal ? on_refusal(why) : void();
    };
}

void source::offer(datagram payload, double now)
{
    require(payload.data.size <= max_mtu, "a datagram of ", payload.data.size,
            " bytes exceeds the limit of ", max_mtu, " bytes");
    in_range("the metadata's size", payload.metadata.size, 0u, codec::max_metadata_size);
    bytes rest = payload.data;
    label tag;
    tag.has_metadata = payload.metadata.size > 0;
    if (tag.has_metadata) {
        d_record.resize(metadata_length_size);
        codec::put_little_endian<metadata_length_size>(d_record.data(),
                                                       payload.metadata.size);
        for (bytes part : { payload.metadata, payload.data })
            d_record.insert(d_record.end(), part.data, part.data + part.size);
        rest = { d_record.data(), d_record.size() };
    }
    d_start = d_start.value_or(now - d_first_time);
    tag.timestamp = int64_t(std::clamp((now - *d_start) / time_unit, 0.0, 1e18));
    ++d_datagrams;
    // Pieces of one size make the shortest repairs.
    for (size_t left = std::max<size_t>((rest.size + d_piece_size - 1) / d_piece_size, 1);
         left > 0; --left) {
        const size_t size = rest.size / left;
        tag.last = left == 1;
        tag.extra = d_extra += !tag.first;
        std::copy_n(rest.data, size, d_piece.data());
        d_sender.add(d_number++,
                     { d_piece.data(), size + tag.write(d_piece.data() + size) },
                     now + d_deadline_ms / 1e3, now);
        rest = { rest.data + size, rest.size - size };
        tag.first = false;
    }
}

counter_map source::counters() const
{
    counter_map all{ { "datagrams", d_datagrams } };
    d_sender.add_counters(all);
    return all;
}

relay::relay(const limits& spending, frame_sink send, frame_sink send_report)
    : receiver(std::move(send_report)),
      d_sender(spending, std::move(send))
{
    d_sender.on_refusal = [this](const refusal& why) {
        on_refusal ? on_refusal(why) : void();
    };
}

void relay::begin_stream(opening /*how*/)
{
    d_sender.begin_stream(stream(), deadline_ms());
}

void relay::piece_came(int64_t number, const piece& found)
{
    d_sender.add(number, found.whole, due(found.tag) + deadline_ms() / 1e3, now());
}

void relay::piece_named(int64_t number, const label& tag)
{
    d_sender.announce(number, tag, due(tag) + deadline_ms() / 1e3, now());
}

void relay::tick(double now)
{
    receiver::tick(now);
    d_sender.tick(now);
}

double relay::next_tick() const
{
    return std::min(receiver::next_tick(), d_sender.next_tick());
}

counter_map relay::counters() const
{
    counter_map all = receiver::counters();
    d_sender.add_counters(all);
    return all;
}

destination::destination(delivery_sink deliver, frame_sink send_report)
    : receiver(std::move(send_report)),
      d_deliver(std::move(deliver))
{
}

void destination::begin_stream(opening how) { d_counting = how != opening::under_way; }

void destination::end_stream()
{
    if (d_awaited != codec::no_slot)
        lose_before(d_next_datagram + 1);
}

// A node that joins within a datagram starts with the next.
int64_t destination::datagram_of(int64_t number, const label& tag)
{
    const uint32_t low = number - tag.extra;
    if (!std::exchange(d_counting, true))
        d_next_datagram = int64_t{ low } + !tag.first;
    return unwrap(low, d_next_datagram);
}

void destination::piece_settled(int64_t number, const piece& found, bool recovered)
{
    const int64_t own = datagram_of(number, found.tag);
    if (own < d_next_datagram)
        return;
    lose_before(own);
    if (found.tag.first) {
        d_record.clear();
        d_recovered = false;
    } else if (number != d_awaited ||
               d_record.size() + found.data.size > longest_record) {
        return lose_before(own + 1);
    }
    d_recovered |= recovered;
    if (found.tag.first && found.tag.last)
        return deliver(found.data, found.tag);
    d_record.insert(d_record.end(), found.data.data, found.data.data + found.data.size);
    d_awaited = number + 1;
    if (found.tag.last)
        deliver({ d_record.data(), d_record.size() }, found.tag);
}

void destination::piece_lost(int64_t number, const label& tag)
{
    const int64_t own = datagram_of(number, tag);
    lose_before(own + 1);
}

void destination::lose_before(int64_t end)
{
    if (end <= d_next_datagram)
        return;
    d_awaited = codec::no_slot;
    delivery lost;
    lost.stream = stream();
    lost.count = end - d_next_datagram > longest_listed_loss ? end - d_next_datagram : 1;
    for (; d_next_datagram < end; d_next_datagram += lost.count) {
        lost.number = d_next_datagram;
        d_count.lost += lost.count;
        d_deliver(lost);
    }
}

void destination::deliver(bytes record, const label& tag)
{
    delivery whole;
    size_t start = 0;
    if (tag.has_metadata) {
        const bool has_length = record.size >= metadata_length_size;
        whole.metadata.size = has_length ? codec::get_little_endian<2>(record.data) : 0;
        start = metadata_length_size + whole.metadata.size;
        if (start > record.size)
            return lose_before(d_next_datagram + 1);
        whole.metadata.data = record.data + metadata_length_size;
    }
    whole.stream = stream();
    whole.number = d_next_datagram++;
    whole.payload = bytes{ record.data + start, record.size - start };
    whole.delay = std::max(now() - due(tag), 0.0);
    whole.recovered = d_recovered;
    d_awaited = codec::no_slot;
    ++d_count.delivered;
    d_count.recovered += d_recovered;
    d_count.worst_delay = std::max(d_count.worst_delay, whole.delay);
    d_deliver(whole);
}

counter_map destination::counters() const
{
    counter_map all = receiver::counters();
    all.insert({ { "delivered", d_count.delivered },
                 { "recovered", d_count.recovered },
                 { "lost", d_count.lost },
                 { "worst_delay_us", std::llround(d_count.worst_delay * 1e6) } });
    return all;
}

} // namespace gr::relaystream::adaptive
