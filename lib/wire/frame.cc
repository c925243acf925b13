// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame.h"
#include "base/crc.h"
#include "base/self_test.h"
#include "message.h"
#include <algorithm>
#include <iomanip>

namespace gr::relaystream::codec {
namespace {

constexpr int version_shift = 5;
constexpr int second_hop_flag = 0x10;
constexpr int sizes_flag = 0x08;
constexpr int first_lap_flag = 0x04;
constexpr int guessed_flag = 0x02;
constexpr int repaired_flag = 0x01;
constexpr int extended_flag = 0x80; // in version 3, beside the lag
constexpr int max_varint_size = 3;

// The extension is its flags, the fields of each flag in this order, and a check.
constexpr int check_size = 2;
constexpr int gap_flag = 0x01;
constexpr int gap_size = 8;
constexpr int patch_flag = 0x02;
constexpr int packed_flag = 0x04;
constexpr int packed_size = 4;

constexpr int longest_lag = (1 << 24) - 1;

// In versions 1 and 2, a relay may have put its lag in place of a guess above this.
constexpr int longest_old_guess = 200;

bool needs_version_3(const header& head)
{
    return head.lull > 0 || head.lag > 0 ||
           (head.guessed && head.quiet > longest_old_guess && head.quiet < max_quiet);
}

void read_old_quiet(header& head)
{
    const bool late =
        head.guessed && head.quiet > longest_old_guess && head.quiet < max_quiet;
    head.lull = 0;
    head.lag = late ? std::exchange(head.quiet, max_quiet) - longest_old_guess : 0;
}

bool ends_with_check(const uint8_t* extension, size_t size)
{
    return get_little_endian<check_size>(extension + size - check_size) ==
           (crc32c(~0u, extension, size - check_size) & 0xFFFF);
}

size_t extension_size(int flags, int map_size)
{
    return 1 + (flags & gap_flag ? gap_size : 0) + (flags & patch_flag ? map_size : 0) +
           (flags & packed_flag ? packed_size : 0) + check_size;
}

int map_size(const plan& code)
{
    return code.end_to_end ? (code.end_to_end->patch_window + 7) / 8 : -1;
}

// The header is handled as two words, so that no field is stored and then loaded again
// at another width, which stalls the processor.
struct header_words {
    uint64_t low;  // flags, quiet, lull, lag, stream, and the slot's first byte
    uint32_t high; // the rest of the slot, and the check
};

// Starting from the frame's length makes the check catch a cut or padded frame too.
uint16_t header_check(header_words words, size_t frame_length)
{
    return crc32c_of<2>(crc32c_of<8>(~uint32_t(frame_length), words.low), words.high);
}

uint8_t* put_varint(uint8_t* to, unsigned value)
{
    for (; value >= 0x80; value >>= 7)
        *to++ = (value & 0x7F) | 0x80;
    *to++ = value;
    return to;
}

// Takes a number off the front of `rest`, or returns -1.
int take_varint(bytes& rest)
{
    int value = 0;
    for (int i = 0; i < max_varint_size && rest.size > 0; ++i) {
        const uint8_t byte = *rest.data++;
        --rest.size;
        value |= (byte & 0x7F) << 7 * i;
        if (byte < 0x80)
            return value;
    }
    return -1;
}

int checked_symbol_size(const plan& code, const char* name, int payload_size)
{
    code.validate();
    return symbol_size(in_range(name, payload_size, 0, max_mtu), code.k());
}

} // namespace

std::string mtu_mismatch(int mtu)
{
    return text("frames carry payloads beyond this node's MTU of ", mtu,
                " bytes; give every node the same mtu");
}

size_t frame_size(const plan& code, int payload_size, int hop_index, bool packed)
{
    const size_t size = checked_symbol_size(code, "payload_size", payload_size);
    const int flags = (code.end_to_end ? patch_flag : 0) | (packed ? packed_flag : 0);
    const size_t extension = flags ? extension_size(flags, map_size(code)) : 0;
    return header_size + extension + code.n(hop_index) * size;
}

int hop_of(bytes wire) { return wire.size > 0 && (wire.data[0] & second_hop_flag); }

frame_format::frame_format(const plan& code, int hop_index, int mtu)
    : d_hop_index(code.end_to_end ? 0 : hop_index), // such frames go on as they are
      d_mtu(mtu),
      d_max_symbol_size(checked_symbol_size(code, "mtu", mtu)),
      d_n(code.n(hop_index)),
      d_map_size(map_size(code)),
      d_fingerprint(code.fingerprint & 0xFFFF),
      d_description(code.describe()),
      d_sizes(d_n),
      d_list(d_n * max_varint_size)
{
    require_sound_arithmetic();
}

std::nullptr_t frame_format::refuse(fault kind, std::string reason)
{
    d_refusal = { kind, std::move(reason) };
    return nullptr;
}

std::nullptr_t frame_format::refuse_plan(uint16_t fingerprint)
{
    d_other_plan = fingerprint;
    return refuse(fault::mismatched,
                  text("the sender's plan differs: its fingerprint ends in ", std::hex,
                       std::setfill('0'), std::setw(4), fingerprint,
                       ", and this node has ", d_description,
                       "; give every node the same parameters and scheme"));
}

const frame* frame_format::parse(bytes wire)
{
    const uint8_t* at = wire.data;
    if (wire.size < header_size)
        return refuse(fault::malformed, "a frame is shorter than its header");
    const header_words words{ get_little_endian<8>(at),
                              uint32_t(get_little_endian<4>(at + 8)) };
    const int flags = words.low & 0xFF;
    const int version = flags >> version_shift;
    const uint16_t middle = words.low >> 16;
    // In version 3 the fingerprint is added to the check. Damage leaves any number in its
    // place, and another plan leaves the same one in every frame.
    const uint16_t residue = words.high >> 16 ^ header_check(words, wire.size);
    if (residue != (version == 3 ? d_fingerprint : 0)) {
        if (version == 3 && std::exchange(d_other_plan, residue) == residue)
            return refuse_plan(residue);
        return refuse(fault::malformed,
                      "a frame fails its header check: it is damaged, cut short, or not "
                      "a relaystream frame");
    }
    if (version < 1 || version > newest_format_version)
        return refuse(fault::mismatched, text("frames have format version ", version,
                                              ", and this node reads up to version ",
                                              newest_format_version));
    if (version < 3 && middle != d_fingerprint)
        return refuse_plan(middle);
    if (hop_of(wire) != d_hop_index)
        return refuse(
            fault::other_hop,
            d_hop_index == 0
                ? "frames of hop 2 reach the relay, which takes hop 1 from the source"
                : "frames of hop 1 reach the destination, which takes hop 2 from the "
                  "relay");

    frame& parsed = d_parsed;
    parsed.head.stream = words.low >> 32 & max_stream;
    parsed.head.slot = (words.low >> 56 | (words.high & 0xFFFF) << 8) +
                       (flags & first_lap_flag ? 0 : slot_modulus);
    parsed.head.guessed = flags & guessed_flag;
    parsed.head.repaired = flags & repaired_flag;
    parsed.body = { at + header_size, wire.size - header_size };
    parsed.sizes = d_sizes.data();
    parsed.head.quiet = words.low >> 8 & 0xFF;
    parsed.head.lull = middle & 0xFF;
    parsed.head.lag = middle >> 8 & max_lag;
    if (version < 3)
        read_old_quiet(parsed.head);
    parsed.head.gap.reset();
    parsed.head.patch.reset();
    parsed.head.datagrams.reset();
    parsed.wire = wire;
    const bool extended = version == 2 || (version == 3 && (middle >> 8 & extended_flag));
    if (extended && !parse_extension(parsed))
        return nullptr;
    const size_t listed_size = parsed.body.size;

    size_t longest = uint32_t(parsed.body.size) / uint32_t(d_n);
    parsed.symbol_size = static_cast<int>(longest);
    if (flags & sizes_flag) {
        if (!parse_sizes(parsed))
            return refuse(fault::malformed, "a frame's list of sizes is damaged");
        longest = *std::max_element(d_sizes.begin(), d_sizes.end());
    } else if (longest * d_n != parsed.body.size) {
        return refuse(fault::malformed,
                      "a frame does not hold a whole number of symbols");
    }
    if (longest > size_t(d_max_symbol_size) || listed_size > max_body_size())
        return refuse(fault::mismatched, mtu_mismatch(d_mtu));
    return &parsed;
}

bool frame_format::parse_extension(frame& parsed)
{
    const uint8_t* at = parsed.body.data;
    const int flags = parsed.body.size > 0 ? *at : 0;
    if (flags & ~(gap_flag | packed_flag | (d_map_size < 0 ? 0 : patch_flag))) {
        refuse(fault::mismatched, "frames use an extension that this node does not know; "
                                  "it needs a newer gr-relaystream");
        return false;
    }
    const size_t size = extension_size(flags, d_map_size);
    if (size > parsed.body.size || !ends_with_check(at++, size)) {
        refuse(fault::malformed, "a frame's extension is damaged");
        return false;
    }
    if (flags & gap_flag) {
        parsed.head.gap = { at[0], int32_t(get_little_endian<4>(at + 1)) };
        parsed.head.lag = get_little_endian<3>(at + 5);
        at += gap_size;
    }
    if (flags & patch_flag) {
        slot_map& covered = parsed.head.patch.emplace();
        for (int i = d_map_size - 1; i >= 0; --i)
            covered = covered << 8 | slot_map(at[i]);
        at += d_map_size;
    }
    if (flags & packed_flag)
        parsed.head.datagrams = get_little_endian<packed_size>(at);
    parsed.body = { parsed.body.data + size, parsed.body.size - size };
    return true;
}

// Writes the extension so that it ends at `end`, and returns its size.
size_t frame_format::write_extension(const header& head, uint8_t* end) const
{
    const int flags = (head.gap ? gap_flag : 0) | (head.patch ? patch_flag : 0) |
                      (head.datagrams ? packed_flag : 0);
    const size_t size = extension_size(flags, d_map_size);
    uint8_t* at = end - size;
    *at++ = flags;
    if (head.gap) {
        at[0] = head.gap->frames_left;
        put_little_endian<4>(at + 1, uint32_t(head.gap->ends_in));
        put_little_endian<3>(at + 5, std::min(head.lag, longest_lag));
        at += gap_size;
    }
    for (int i = 0; head.patch && i < d_map_size; ++i)
        *at++ = (*head.patch >> 8 * i & slot_map(0xFF)).to_ulong();
    if (head.datagrams)
        put_little_endian<packed_size>(at, *head.datagrams);
    put_little_endian<check_size>(end - check_size,
                                  crc32c(~0u, end - size, size - check_size));
    return size;
}

bool frame_format::parse_sizes(frame& parsed)
{
    size_t total = 0;
    for (int x = 0; x < d_n;) {
        const int entry = take_varint(parsed.body);
        if (entry < 0)
            return false;
        const int run = entry & 1 ? take_varint(parsed.body) : 1;
        if (run < 1 || run > d_n - x)
            return false;
        std::fill_n(&d_sizes[x], run, entry >> 1);
        total += size_t(run) * (entry >> 1);
        x += run;
    }
    parsed.symbol_size = -1;
    return total == parsed.body.size;
}

size_t frame_format::write_sizes(const int* sizes, uint8_t* body)
{
    uint8_t* end = d_list.data();
    for (int x = 0, run = 0; x < d_n; x += run) {
        for (run = 1; x + run < d_n && sizes[x + run] == sizes[x];)
            ++run;
        end = put_varint(end, sizes[x] << 1 | (run > 1));
        if (run > 1)
            end = put_varint(end, run);
    }
    const size_t length = end - d_list.data();
    std::memcpy(body - length, d_list.data(), length);
    return length;
}

bytes frame_format::write_header(const header& head,
                                 uint8_t* body,
                                 size_t body_size,
                                 size_t list_size) const
{
    const size_t extension = head.gap || head.patch || head.datagrams
                                 ? write_extension(head, body - list_size)
                                 : 0;
    uint8_t* at = body - list_size - extension - header_size;
    const size_t length = body + body_size - at;
    const int version = needs_version_3(head) ? 3 : extension ? 2 : 1;
    const uint64_t middle =
        version < 3
            ? d_fingerprint
            : head.lull | (std::min(head.lag, max_lag) | (extension ? extended_flag : 0))
                              << 8;
    const uint64_t flags =
        version << version_shift | (d_hop_index ? second_hop_flag : 0) |
        (list_size ? sizes_flag : 0) | (head.slot < slot_modulus ? first_lap_flag : 0) |
        (head.guessed ? guessed_flag : 0) | (head.repaired ? repaired_flag : 0);
    const uint64_t slot = head.slot & (slot_modulus - 1);
    header_words words{ flags | head.quiet << 8 | middle << 16 |
                            uint64_t{ head.stream } << 32 | slot << 56,
                        uint32_t(slot >> 8) };
    words.high |=
        uint32_t(header_check(words, length) ^ (version == 3 ? d_fingerprint : 0)) << 16;
    put_little_endian<8>(at, words.low);
    put_little_endian<4>(at + 8, words.high);
    return { at, length };
}

} // namespace gr::relaystream::codec
