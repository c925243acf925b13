// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet.h"
#include "base/crc.h"
#include <cmath>

namespace gr::relaystream::adaptive {
namespace {

using codec::fault;
using codec::get_little_endian;
using codec::put_little_endian;

// The first byte is the family's mark, then three bits of version and two of kind.
constexpr int family_mark = 0xE0;
constexpr int packet_version = 1;

constexpr int label_mark = 0x80; // so that a piece never ends in a zero
constexpr int first_piece = 0x01;
constexpr int last_piece = 0x02;
constexpr int with_metadata = 0x04;
constexpr int with_extra = 0x08;

constexpr double ago_steps = 4096; // in a deadline

void write_start(uint8_t* to, kind what, uint32_t stream)
{
    to[0] = family_mark | packet_version << 2 | int(what);
    put_little_endian<4>(to + 1, stream);
}

bytes with_check(uint8_t* start, size_t size)
{
    put_little_endian<check_size>(start + size, ~codec::crc32c(~0u, start, size));
    return { start, size + check_size };
}

std::nullopt_t refused(refusal& why, fault what, const char* reason)
{
    why = { what, reason };
    return std::nullopt;
}

std::optional<kind> checked_kind(bytes wire, refusal& why)
{
    if (wire.size < header_size + check_size || wire.size > max_packet_size ||
        (wire.data[0] & family_mark) != family_mark)
        return refused(why, fault::malformed,
                       "a packet is not of the adaptive code: give every node the same "
                       "family of code");
    const size_t covered = wire.size - check_size;
    if (get_little_endian<check_size>(wire.data + covered) !=
        uint32_t(~codec::crc32c(~0u, wire.data, covered)))
        return refused(why, fault::malformed, "a packet fails its check: it is damaged");
    if ((wire.data[0] >> 2 & 7) != packet_version)
        return refused(
            why, fault::mismatched,
            "packets have a newer format: this node needs a newer gr-relaystream");
    return kind(wire.data[0] & 3);
}

// Shares travel as their square root, which keeps small ones apart.
uint8_t share_byte(double share) { return std::lround(255 * std::sqrt(share)); }
double share_of(uint8_t byte) { return byte * byte / (255.0 * 255.0); }

} // namespace

size_t label::write(uint8_t* to) const
{
    const size_t before = extra ? 4 : 0;
    put_little_endian<4>(to, extra);
    put_little_endian<4>(to + before, timestamp);
    to[before + 4] = label_mark | (first ? first_piece : 0) | (last ? last_piece : 0) |
                     (has_metadata ? with_metadata : 0) | (extra ? with_extra : 0);
    return before + 5;
}

std::optional<piece> piece::read(bytes padded)
{
    size_t size = padded.size;
    while (size > 0 && padded.data[size - 1] == 0)
        --size;
    const int flags = size > 0 ? padded.data[size - 1] : 0;
    const size_t label_size = flags & with_extra ? 9 : 5;
    if ((flags & 0xF0) != label_mark || size < label_size ||
        size - label_size > max_packet_size - most_added)
        return std::nullopt;
    piece found{ { padded.data, size }, { padded.data, size - label_size }, {} };
    found.tag.timestamp = get_little_endian<4>(padded.data + size - 5);
    found.tag.extra =
        flags & with_extra ? get_little_endian<4>(padded.data + size - 9) : 0;
    found.tag.first = flags & first_piece;
    found.tag.last = flags & last_piece;
    found.tag.has_metadata = flags & with_metadata;
    return found;
}

bytes packet::write(uint8_t* to, size_t body_size) const
{
    write_start(to, what, stream);
    put_little_endian<2>(to + 5, sequence);
    put_little_endian<2>(to + 7, deadline_ms);
    put_little_endian<4>(to + 9, number);
    if (what == kind::repair) {
        to[13] = stride_bits;
        put_little_endian<8>(to + 14, members);
    }
    return with_check(to, body_offset() + body_size);
}

std::optional<packet> packet::read(bytes wire, refusal& why)
{
    const auto what = checked_kind(wire, why);
    if (!what)
        return std::nullopt;
    if (what == kind::report)
        return refused(why, fault::mismatched,
                       "a report came where packets belong: reports go to the node "
                       "before, at its port report_in");
    packet found;
    found.what = *what;
    found.stream = get_little_endian<4>(wire.data + 1);
    found.sequence = get_little_endian<2>(wire.data + 5);
    found.deadline_ms = get_little_endian<2>(wire.data + 7);
    found.number = get_little_endian<4>(wire.data + 9);
    const size_t offset = found.body_offset();
    if (wire.size <= offset + check_size || found.deadline_ms == 0)
        return refused(why, fault::malformed, "a packet is malformed");
    found.body = { wire.data + offset, wire.size - offset - check_size };
    if (what == kind::repair) {
        found.stride_bits = wire.data[13];
        found.members = get_little_endian<8>(wire.data + 14);
    }
    if (what == kind::repair ? found.stride_bits > max_stride_bits || found.members == 0
                             : !piece::read(found.body))
        return refused(why, fault::malformed, "a packet is malformed");
    return found;
}

bytes report::write(uint8_t* to) const
{
    write_start(to, kind::report, stream);
    put_little_endian<2>(to + 5, heard);
    put_little_endian<2>(to + 7, uint16_t(std::clamp(ago * ago_steps, 0.0, 65535.0)));
    put_little_endian<4>(to + 9, newest);
    to[13] = share_byte(loss);
    to[14] = share_byte(worst);
    put_little_endian<2>(to + 15, disorder);
    uint8_t* at = to + fixed_size - check_size;
    for (size_t i = 0; i < run_count; ++i, at += run_size)
        put_little_endian<run_size>(at, runs[i].back | uint32_t(runs[i].count) << 16);
    return with_check(to, at - to);
}

std::optional<report> report::read(bytes wire, refusal& why)
{
    const auto what = checked_kind(wire, why);
    if (!what)
        return std::nullopt;
    if (what != kind::report)
        return refused(
            why, fault::mismatched,
            "a packet came where reports belong: connect report_in to the next "
            "node's report_out");
    if (wire.size < fixed_size || wire.size > max_size ||
        (wire.size - fixed_size) % run_size)
        return refused(why, fault::malformed, "a report is malformed");
    std::optional<report> found(std::in_place);
    found->stream = get_little_endian<4>(wire.data + 1);
    found->heard = get_little_endian<2>(wire.data + 5);
    found->ago = get_little_endian<2>(wire.data + 7) / ago_steps;
    found->newest = get_little_endian<4>(wire.data + 9);
    found->loss = share_of(wire.data[13]);
    found->worst = share_of(wire.data[14]);
    found->disorder = get_little_endian<2>(wire.data + 15);
    found->run_count = (wire.size - fixed_size) / run_size;
    const uint8_t* at = wire.data + fixed_size - check_size;
    for (size_t i = 0; i < found->run_count; ++i, at += run_size)
        found->runs[i] = { uint16_t(get_little_endian<2>(at)),
                           uint16_t(get_little_endian<2>(at + 2)) };
    return found;
}

bool is_report(bytes wire)
{
    return wire.size > 0 && kind(wire.data[0] & 3) == kind::report;
}

} // namespace gr::relaystream::adaptive
