// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The frame. Numbers are little-endian. docs/reference/frame-format.md explains each
// field.
//
//    0       1       2      3     4        7      10      12
//    +-------+-------+------+-----+--------+------+-------+- - - - - -+- - - -+---------+
//    | flags | quiet | lull | lag | stream | slot | check | extension | sizes | symbols |
//    +-------+-------+------+-----+--------+------+-------+- - - - - -+- - - -+---------+
//
// That is version 3. Versions 1 and 2 have the plan's fingerprint in place of `lull` and
// `lag`, and version 1 has no extension. A frame goes in the oldest that can hold it.

#include "base/symbols.h"
#include <bitset>
#include <optional>
#include <vector>

namespace gr::relaystream::codec {

constexpr int newest_format_version = 3;
constexpr int header_size = 12;
constexpr int max_extension_size = 28;
constexpr int max_quiet = 255;
constexpr int max_lag = 127; //!< that a frame can state without an extension
constexpr int64_t slot_modulus = 1 << 24;
constexpr uint32_t max_stream = (1 << 24) - 1;

//! A relay's word that it sends no frames for some slots, which are therefore not erased.
struct gap_note {
    static constexpr int just_joined = 255;

    int frames_left; //!< after this one and before the gap, or just_joined
    int32_t ends_in; //!< the first slot after the gap, less this frame's slot
};

//! Bit i stands for the slot i + 1 before a patch.
using slot_map = std::bitset<max_deadline>;

struct header {
    uint32_t stream = 0;
    //! Only its low 24 bits travel, and whether it has wrapped. So a parsed slot lies in
    //! the first lap or the second, and the receiver counts the laps.
    int64_t slot = 0;
    int quiet = 0;         //!< idle slots in a row that end with this one
    bool guessed = false;  //!< the relay has not heard of them all: some may be lost
    int lull = 0;          //!< idle slots in a row before the last message
    bool repaired = false; //!< the relay missed the newest message in this frame
    int lag = 0;           //!< the slots by which the relay sent this frame late
    std::optional<gap_note> gap;
    std::optional<slot_map>
        patch; //!< the frames that are mixed into it, if it is a patch
    //! In a packed stream: how many datagrams had ended by the last message.
    std::optional<uint32_t> datagrams;

    //! Whether the slot that lies `quiet` before this one is known to be in use.
    bool names_last_message() const { return !guessed || quiet < max_quiet; }
};

//! A parsed frame. It points into the bytes that it came from, and into its format.
struct frame {
    header head;
    bytes body;
    int symbol_size;  //!< of every symbol, or -1 if they differ
    const int* sizes; //!< of each symbol, if they differ
    bytes wire;       //!< all of it

    //! Calls visit(index, symbol) for each of its n symbols.
    template <typename Visit>
    void for_each_symbol(int n, Visit visit) const
    {
        const uint8_t* at = body.data;
        for (int x = 0; x < n; ++x) {
            const symbol one{ at, symbol_size < 0 ? sizes[x] : symbol_size };
            visit(x, one);
            at += one.size;
        }
    }
};

enum class fault { malformed, mismatched, other_hop };

//! Why a frame was refused.
struct refusal {
    fault kind;
    std::string reason;
};

std::string mtu_mismatch(int mtu);

//! The most bytes that a frame has on a hop (0 or 1) with payloads up to this size.
size_t frame_size(const plan& code, int payload_size, int hop_index, bool packed = false);

//! What a header says, unchecked. The slot is modulo slot_modulus.
inline uint32_t stream_of(bytes wire) { return get_little_endian<3>(wire.data + 4); }
inline int64_t slot_of(bytes wire) { return get_little_endian<3>(wire.data + 7); }

//! Which hop (0 or 1) a frame says that it belongs to.
int hop_of(bytes wire);

//! Reads and writes the frames of one hop of one plan.
class frame_format
{
public:
    //! Validates the plan, the mtu and this machine's arithmetic.
    frame_format(const plan& code, int hop_index, int mtu);

    int n() const { return d_n; }
    int max_symbol_size() const { return d_max_symbol_size; }
    size_t max_body_size() const { return size_t(d_n) * d_max_symbol_size; }

    //! Room that the longest header and list of sizes need before the symbols.
    size_t headroom() const { return header_size + max_extension_size + d_list.size(); }

    //! The frame holds until the next call. If it is null, see last_refusal().
    const frame* parse(bytes wire);
    const refusal& last_refusal() const { return d_refusal; }

    //! Writes the list of these n symbols' sizes so that it ends at `body`, and returns
    //! its length.
    size_t write_sizes(const int* sizes, uint8_t* body);

    //! Writes the header before a body and its list of sizes, and returns the frame.
    bytes write_header(const header& head,
                       uint8_t* body,
                       size_t body_size,
                       size_t list_size) const;

private:
    size_t write_extension(const header& head, uint8_t* end) const;
    std::nullptr_t refuse_plan(uint16_t fingerprint);
    bool parse_extension(frame& parsed);
    bool parse_sizes(frame& parsed);
    std::nullptr_t refuse(fault kind, std::string reason);

    int d_hop_index;
    int d_mtu;
    int d_max_symbol_size;
    int d_n;
    int d_map_size; // of a patch, in bytes; -1 if the plan has no patches
    uint16_t d_fingerprint;
    std::optional<uint16_t> d_other_plan; // that the last refused header implied
    std::string d_description;
    std::vector<int> d_sizes;
    std::vector<uint8_t> d_list;
    frame d_parsed{};
    refusal d_refusal;
};

} // namespace gr::relaystream::codec
