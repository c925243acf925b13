// SPDX-License-Identifier: GPL-3.0-or-later
#include "packing.h"

namespace gr::relaystream::codec {
namespace {

// Takes up to `size` bytes off the front.
bytes take_front(bytes& rest, size_t size)
{
    const bytes front{ rest.data, std::min(size, rest.size) };
    rest = { rest.data + front.size, rest.size - front.size };
    return front;
}

} // namespace

void packer::begin_slot()
{
    put_little_endian<4>(d_slot.data(), d_number);
    put_little_endian<3>(d_slot.data() + 4, d_left);
    d_used = packing_header_size;
}

bool packer::add(datagram head)
{
    const size_t total = head.metadata.size + head.data.size;
    if (!in_datagram()) {
        if (d_slot_bytes - d_used < record_header_size)
            return false;
        put_little_endian<2>(d_slot.data() + d_used, head.data.size);
        put_little_endian<2>(d_slot.data() + d_used + 2, head.metadata.size);
        d_used += record_header_size;
        d_left = total;
    }
    size_t sent_before = total - d_left;
    for (bytes part : { head.metadata, head.data }) {
        sent_before -= take_front(part, sent_before).size;
        const bytes fitting = take_front(part, d_slot_bytes - d_used);
        std::copy_n(fitting.data, fitting.size, d_slot.data() + d_used);
        d_used += fitting.size;
        d_left -= fitting.size;
    }
    d_number += d_left == 0;
    return d_left == 0;
}

void unpacker::begin(std::optional<int64_t> first)
{
    d_next = first;
    d_left = 0;
}

bool unpacker::take(bytes slot)
{
    if (slot.size < packing_header_size)
        return false;
    const uint8_t* const head = take_front(slot, packing_header_size).data;
    const uint32_t number = get_little_endian<4>(head);
    const size_t left = get_little_endian<3>(head + 4);
    const bytes rest = take_front(slot, left);
    if (left > 0 && left == d_left && number == uint32_t(*d_next))
        add_to_record(rest);
    else
        skip_to(number + (left > 0));

    while (slot.size > 0) {
        if (slot.size < record_header_size)
            return false;
        const uint8_t* const sizes = take_front(slot, record_header_size).data;
        const size_t data_size = get_little_endian<2>(sizes);
        d_metadata_size = get_little_endian<2>(sizes + 2);
        if (data_size > max_mtu || d_metadata_size > max_metadata_size)
            return false;
        d_filled = 0;
        d_left = d_metadata_size + data_size;
        add_to_record(take_front(slot, d_left));
    }
    return true;
}

void unpacker::add_to_record(bytes part)
{
    d_left -= part.size;
    if (d_filled > 0 || d_left > 0) { // otherwise it is whole where it lies
        std::copy_n(part.data, part.size, d_record.data() + d_filled);
        d_filled += part.size;
        part = { d_record.data(), d_filled };
    }
    if (d_left > 0)
        return;
    const bytes metadata = take_front(part, d_metadata_size);
    d_out.deliver_datagram((*d_next)++, { part, metadata });
}

void unpacker::skip_to(uint32_t number)
{
    d_left = 0;
    const int64_t first = d_next.value_or(number);
    const int32_t missed = number - uint32_t(first);
    d_next = first + missed; // which goes back only after a forged count
    if (missed > 0)
        d_out.lose_datagrams(first, missed);
}

void unpacker::settle(uint32_t finished, int64_t most)
{
    const int32_t missed = d_next ? finished - uint32_t(*d_next) : 0;
    if (missed > 0 && missed <= most)
        skip_to(finished);
}

void unpacker::abandon()
{
    if (d_left > 0)
        skip_to(*d_next + 1);
}

} // namespace gr::relaystream::codec
