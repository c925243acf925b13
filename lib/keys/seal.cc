// SPDX-License-Identifier: GPL-3.0-or-later
#include "seal.h"
#include "base/crc.h"
#include <sodium.h>
#include <cmath>
#include <cstdio>

namespace gr::relaystream::keys {
namespace {

using codec::bytes;
using codec::get_little_endian;
using codec::put_little_endian;

constexpr size_t stamp_size = 16;
static_assert(overhead == stamp_size + crypto_aead_xchacha20poly1305_ietf_ABYTES);
constexpr size_t usual_room = 65536 + overhead;
constexpr size_t longest_refusal = 256;

using nonce = std::array<uint8_t, crypto_aead_xchacha20poly1305_ietf_NPUBBYTES>;

nonce nonce_of(const uint8_t* sealed)
{
    nonce padded{};
    std::memcpy(padded.data(), sealed, stamp_size);
    return padded;
}

uint8_t* with_room(std::vector<uint8_t>& memory, size_t size)
{
    if (memory.size() < size)
        memory.resize(size);
    return memory.data();
}

uint64_t random_id()
{
    uint64_t id;
    randombytes_buf(&id, sizeof id);
    return id;
}

int64_t whole_seconds(double wall_seconds)
{
    return std::abs(wall_seconds) < 1e15 ? int64_t(std::floor(wall_seconds)) : 0;
}

// Of the times with these low 32 bits, it takes the nearest to `now`.
stamp stamp_of(bytes sealed, int64_t now)
{
    const auto ahead = int32_t(get_little_endian<4>(sealed.data + 8) - uint64_t(now));
    return { get_little_endian<8>(sealed.data), now + ahead,
             uint32_t(get_little_endian<4>(sealed.data + 12)) };
}

int frame_version(bytes wire) { return wire.size >= 12 ? wire.data[0] >> 5 : 0; }

// What a frame's check leaves: 0 before version 3, and then the plan's fingerprint.
uint16_t frame_residue(bytes wire)
{
    return codec::crc32c(~uint32_t(wire.size), wire.data, 10) ^
           get_little_endian<2>(wire.data + 10);
}

bool passes_an_unsealed_check(bytes wire)
{
    if (const int version = frame_version(wire); version == 1 || version == 2)
        return frame_residue(wire) == 0;
    return wire.size > 4 && wire.data[0] >= 0xE0 &&
           get_little_endian<4>(wire.data + wire.size - 4) ==
               uint32_t(~codec::crc32c(~0u, wire.data, wire.size - 4));
}

} // namespace

cipher::cipher(const key& secret, const std::string& label, bool encrypt)
    : d_key(secret),
      d_encrypt(encrypt),
      d_context_size(2 + in_range("a label's length", label.size(), 0u, 255u)),
      d_associated(d_context_size + (encrypt ? 0 : usual_room)),
      d_result(usual_room)
{
    d_associated[0] = encrypt;
    d_associated[1] = label.size();
    std::copy(label.begin(), label.end(), d_associated.begin() + 2);
}

bytes cipher::associated(bytes payload)
{
    const size_t readable = d_encrypt ? 0 : payload.size;
    uint8_t* start = with_room(d_associated, d_context_size + readable);
    std::copy_n(payload.data, readable, start + d_context_size);
    return { start, d_context_size + readable };
}

bytes cipher::seal(const stamp& head, bytes plain)
{
    uint8_t* start = with_room(d_result, plain.size + overhead);
    uint8_t* body = start + stamp_size;
    put_little_endian<8>(start, head.sender);
    put_little_endian<4>(start + 8, head.seconds);
    put_little_endian<4>(start + 12, head.counter);
    std::copy_n(plain.data, plain.size, body);
    const bytes extra = associated(plain);
    crypto_aead_xchacha20poly1305_ietf_encrypt_detached(
        body, body + plain.size, nullptr, body, d_encrypt ? plain.size : 0, extra.data,
        extra.size, nullptr, nonce_of(start).data(), d_key.d_bytes.data());
    return { start, plain.size + overhead };
}

std::optional<bytes> cipher::open(bytes sealed)
{
    if (sealed.size < overhead)
        return std::nullopt;
    const bytes body{ sealed.data + stamp_size, sealed.size - overhead };
    const bytes extra = associated(body);
    const size_t hidden = d_encrypt ? body.size : 0;
    uint8_t* plain = with_room(d_result, hidden);
    if (crypto_aead_xchacha20poly1305_ietf_decrypt_detached(
            plain, nullptr, body.data, hidden, body.data + body.size, extra.data,
            extra.size, nonce_of(sealed.data).data(), d_key.d_bytes.data()) != 0)
        return std::nullopt;
    return bytes{ d_encrypt ? plain : extra.data + d_context_size, body.size };
}

sealer::sealer(const key& secret, const std::string& label, bool encrypt)
    : d_cipher(secret, label, encrypt),
      d_id(random_id()),
      d_last_id(d_id)
{
}

bytes sealer::seal(bytes plain, double wall_seconds)
{
    const stamp head{ d_id, whole_seconds(wall_seconds), d_counter };
    if (++d_counter == 0) // it goes on as a new sender
        d_last_id = std::exchange(d_id, random_id());
    return d_cipher.seal(head, plain);
}

bool sealer::is_own(bytes sealed) const
{
    if (sealed.size < overhead)
        return false;
    const uint64_t id = get_little_endian<8>(sealed.data);
    return id == d_id || id == d_last_id;
}

opener::opener(const key& secret, const std::string& label, double max_age, bool encrypt)
    : d_cipher(secret, label, encrypt),
      d_max_age(max_age),
      d_guard(max_age > 0)
{
    require(max_age == 0 || (max_age >= 1 && max_age <= 1e9),
            "max_age must be from 1 to 1e9 seconds, or 0 for no check of the time, not ",
            max_age);
    d_refusal.reserve(longest_refusal);
}

std::optional<bytes> opener::open(bytes sealed, double wall_seconds)
{
    const auto plain = d_cipher.open(sealed);
    if (!plain)
        return refuse_unauthentic(sealed, wall_seconds);
    const int64_t now = whole_seconds(wall_seconds);
    const stamp head = stamp_of(sealed, now);
    if (d_max_age > 0 && std::abs(now - head.seconds) > d_max_age)
        return refuse_stale(now - head.seconds);
    switch (d_guard.admit(head)) {
    case replay_guard::verdict::repeated:
        return refuse(d_repeated, "a packet is a repeat of one that has already come");
    case replay_guard::verdict::behind_window:
        return refuse(d_repeated, "a packet may be a repeat: it is too far behind its "
                                  "sender's newest to tell");
    case replay_guard::verdict::forgotten:
        return refuse(d_repeated, "a packet may be a repeat: too many senders have used "
                                  "this key since its time to tell");
    case replay_guard::verdict::fresh:
        break;
    }
    ++d_opened;
    return plain;
}

std::nullopt_t opener::refuse(int64_t& count, const char* reason)
{
    ++count;
    d_refusal = reason;
    return std::nullopt;
}

// Without the plan, a frame of version 3 shows only by leaving what the last one left.
bool opener::continues_version_3(bytes wire)
{
    if (frame_version(wire) != 3)
        return false;
    // Sealed packets of one size and second leave the same too, but they share byte 7,
    // where a frame counts its slots.
    const uint16_t residue = frame_residue(wire);
    const bool moved_on = std::exchange(d_last_slot, wire.data[7]) != wire.data[7];
    return std::exchange(d_last_residue, residue) == residue && moved_on;
}

std::nullopt_t opener::refuse_unauthentic(bytes wire, double wall_seconds)
{
    if (passes_an_unsealed_check(wire) || continues_version_3(wire))
        return refuse(d_unsealed, "a packet is not sealed: the sender has no key, and "
                                  "this node has one; give both the same key file");
    if (wire.size < overhead)
        return refuse(d_unsealed, "a packet is too short to be sealed: the sender has no "
                                  "key, or the packet was cut");
    if (looks_sealed(wire, wall_seconds))
        return refuse(d_wrong_key,
                      "a sealed packet does not open: the sender has a different key, "
                      "label or encrypt setting, or the packet was changed");
    return refuse(d_wrong_key, "a packet does not open, and bears no time near this "
                               "clock's: the sender has no key, or a different one");
}

std::nullopt_t opener::refuse_stale(int64_t age)
{
    char reason[longest_refusal];
    std::snprintf(reason, sizeof reason,
                  "the clocks disagree: a packet's time is %lld s %s this node's, and "
                  "max_age is %g s%s; set both clocks, or raise max_age (0 turns the "
                  "check off)",
                  static_cast<long long>(std::abs(age)), age > 0 ? "behind" : "ahead of",
                  d_max_age, age > 0 ? " (or it is an old packet, sent again)" : "");
    return refuse(d_stale, reason);
}

counter_map opener::counters() const
{
    return { { "opened", d_opened },
             { "unsealed", d_unsealed },
             { "wrong_key", d_wrong_key },
             { "stale", d_stale },
             { "repeated", d_repeated } };
}

bool looks_sealed(bytes wire, double wall_seconds)
{
    constexpr int64_t day = 86400;
    const int64_t now = whole_seconds(wall_seconds);
    return wire.size >= overhead && std::abs(stamp_of(wire, now).seconds - now) <= day &&
           !passes_an_unsealed_check(wire);
}

} // namespace gr::relaystream::keys
