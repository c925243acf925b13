// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The packets of the adaptive code, and the reports that go back.
// docs/reference/adaptive-format.md lays them out.

#include "base/field.h"
#include "base/symbols.h"
#include "wire/frame.h"
#include <array>

namespace gr::relaystream::adaptive {

using codec::bytes;
using codec::frame_sink;
using codec::refusal;

constexpr int least_mtu = 48;
constexpr int default_packet_mtu = 1400;
constexpr int max_packet_size = 9000;
constexpr double time_unit = 1e-4; //!< seconds, in a timestamp
constexpr int max_window = 8192;   //!< pieces that a node keeps
constexpr int max_members = 64;    //!< pieces in one repair
constexpr int max_stride_bits = 7;

constexpr size_t header_size = 13;
constexpr size_t repair_header_size = header_size + 9;
constexpr size_t check_size = 4;
constexpr size_t max_label_size = 9;
//! What a repair adds to the data of its longest piece. No packet adds more.
constexpr size_t most_added = repair_header_size + max_label_size + check_size;

//! The 64-bit number nearest to `near` whose low bits are these.
template <typename Low>
int64_t unwrap(Low low, int64_t near)
{
    return near + std::make_signed_t<Low>(Low(low - Low(near)));
}

//! What the source writes behind a piece's data. No relay changes it.
struct label {
    uint32_t timestamp = 0; //!< since the stream began
    uint32_t extra = 0;     //!< the piece's number less its datagram's
    bool first = true;      //!< piece of its datagram
    bool last = true;
    bool has_metadata = false;

    size_t write(uint8_t* to) const;
};

struct piece {
    bytes whole; //!< the data and the label
    bytes data;
    label tag;

    //! Zeros behind the label, as a repair leaves them, are left out.
    static std::optional<piece> read(bytes padded);
};

enum class kind { piece, repair, probe, report };

struct packet {
    kind what = kind::piece;
    uint32_t stream = 0;
    uint16_t sequence = 0; //!< this hop's own
    uint16_t deadline_ms = 0;
    uint32_t number = 0; //!< of the piece; in a repair, of the newest that it may mix
    // Of a repair: bit i of `members` stands for piece number - (i << stride_bits).
    int stride_bits = 0;
    uint64_t members = 0;
    bytes body; //!< a piece, a mix of pieces, or a label alone

    //! Of a repair: how far its oldest member lies before `number`.
    uint32_t span() const { return (63 - __builtin_clzll(members)) << stride_bits; }

    size_t body_offset() const
    {
        return what == kind::repair ? repair_header_size : header_size;
    }
    //! Puts the header and the check around a body that lies at to + body_offset().
    bytes write(uint8_t* to, size_t body_size) const;
    static std::optional<packet> read(bytes wire, refusal& why);
};

//! The factor of member i in the repair with this sequence number. It is never zero.
inline uint8_t repair_coefficient(uint16_t sequence, int member)
{
    return codec::hashed_element(uint32_t(sequence) << 8 | member);
}

struct report {
    static constexpr size_t max_runs = 64;
    static constexpr size_t fixed_size = 17 + check_size;
    static constexpr size_t run_size = 4;
    static constexpr size_t max_size = fixed_size + max_runs * run_size;

    //! `count` needed pieces, of which the first lies `back` before the newest.
    struct run {
        uint16_t back;
        uint16_t count;
    };

    uint32_t stream = 0;
    uint16_t heard = 0;  //!< the newest sequence number
    double ago = 0;      //!< since it came, in deadlines
    uint32_t newest = 0; //!< piece that is known of
    double loss = 0;     //!< the recent share of packets lost
    double worst = 0;    //!< the most that was lost in one deadline, lately
    int disorder = 0;    //!< how many packets have lately overtaken another
    size_t run_count = 0;
    std::array<run, max_runs> runs;

    bytes write(uint8_t* to) const;
    static std::optional<report> read(bytes wire, refusal& why);
};

//! Whether these bytes claim to be a report, where both travel on one link.
bool is_report(bytes wire);

} // namespace gr::relaystream::adaptive
