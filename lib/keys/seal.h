// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The sealed packet. Numbers are little-endian. docs/explanation/security.md explains
// each field.
//
//    0        8         12        16
//    +--------+---------+---------+- - - - -+----------+
//    | sender | seconds | counter | payload | tag (16) |
//    +--------+---------+---------+- - - - -+----------+
//
// A sealer and an opener each keep their own copy of the key, and serve one thread at a
// time. They allocate only for a packet that is over 64 KiB and their longest so far.

#include "base/memory.h"
#include "replay_guard.h"
#include <gnuradio/relaystream/counters.h>
#include <array>
#include <optional>
#include <string>
#include <vector>

namespace gr::relaystream::keys {

constexpr size_t overhead = 32;

//! A secret, which is wiped on destruction.
class key
{
public:
    //! Reads a file of 32 bytes, or of 64 hexadecimal digits. Throws
    //! std::invalid_argument, with a message that holds nothing of the file's contents.
    static key load(const std::string& path);

    key(const key&) = default;
    key& operator=(const key&) = default;
    ~key();

private:
    friend class cipher;
    key() = default;

    std::array<uint8_t, 32> d_bytes{};
};

//! The format alone, with no check of age or repeats. A result holds until the next call.
class cipher
{
public:
    cipher(const key& secret, const std::string& label, bool encrypt);

    codec::bytes seal(const stamp& head, codec::bytes plain);
    std::optional<codec::bytes> open(codec::bytes sealed);

private:
    codec::bytes associated(codec::bytes payload);

    key d_key;
    bool d_encrypt;
    size_t d_context_size;
    std::vector<uint8_t> d_associated; // mode and label, then a readable payload
    std::vector<uint8_t> d_result;
};

class sealer
{
public:
    //! The label has at most 255 bytes.
    sealer(const key& secret, const std::string& label, bool encrypt = true);
    // A copy would repeat the nonces.
    sealer(const sealer&) = delete;
    sealer& operator=(const sealer&) = delete;

    //! The result holds until the next call.
    codec::bytes seal(codec::bytes plain, double wall_seconds);

    //! Whether the packet bears this sender's id. It does not check the tag.
    bool is_own(codec::bytes sealed) const;

private:
    friend struct sealer_probe; // a test, which cannot wait for the counter's end

    cipher d_cipher;
    uint64_t d_id;
    uint64_t d_last_id;
    uint32_t d_counter = 0;
};

class opener
{
public:
    //! Packets over `max_age` seconds from the clock are refused, unless it is 0.
    opener(const key& secret,
           const std::string& label,
           double max_age = 60,
           bool encrypt = true);

    //! The payload holds until the next call. If there is none, see last_refusal().
    std::optional<codec::bytes> open(codec::bytes sealed, double wall_seconds);
    const std::string& last_refusal() const { return d_refusal; }

    //! "opened", and the refusals: "unsealed", "wrong_key", "stale" and "repeated".
    counter_map counters() const;

private:
    std::nullopt_t refuse(int64_t& count, const char* reason);
    std::nullopt_t refuse_unauthentic(codec::bytes wire, double wall_seconds);
    std::nullopt_t refuse_stale(int64_t age);
    bool continues_version_3(codec::bytes wire);

    cipher d_cipher;
    double d_max_age;
    replay_guard d_guard;
    std::string d_refusal;
    // Of the last refused packet that may be a frame. They serve only to word a refusal.
    std::optional<uint16_t> d_last_residue;
    uint8_t d_last_slot = 0;
    int64_t d_opened = 0;
    int64_t d_unsealed = 0;
    int64_t d_wrong_key = 0;
    int64_t d_stale = 0;
    int64_t d_repeated = 0;
};

//! For a node with no key, to say that its peer has one: whether the packet bears a time
//! within a day of this one. One in 25,000 other packets does too, so ask only about
//! those that the node has refused.
bool looks_sealed(codec::bytes wire, double wall_seconds);

} // namespace gr::relaystream::keys
