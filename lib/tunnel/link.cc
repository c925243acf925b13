// SPDX-License-Identifier: GPL-3.0-or-later
#include "link.h"
#include "adaptive/packet.h"
#include "base/clocks.h"

namespace gr::relaystream::tunnel {
namespace {

constexpr std::string_view greeting_mark = "rs1";
constexpr size_t token_at = 1 + greeting_mark.size();
constexpr size_t greeting_size = token_at + 8;

constexpr double ip_headers = 28;
constexpr double credit_factor = 1.5; // bytes to a new address, for each byte from it
constexpr double hello_gap = 5;       // seconds, and less until the peer has been heard
constexpr double first_hello_gap = 0.5;
constexpr double peer_silence = 1; // after which a new address is better than none

bool is_sound(bytes packet)
{
    codec::refusal why;
    return adaptive::is_report(packet) ? adaptive::report::read(packet, why).has_value()
                                       : adaptive::packet::read(packet, why).has_value();
}

} // namespace

link::link(std::unique_ptr<port> socket, const link_settings& setup, warning_sink warn)
    : d_port(std::move(socket)),
      d_listens(!d_port->peer()),
      d_warn(std::move(warn)),
      d_loss(in_range("--loss", setup.loss, 0, 1)),
      d_dice(2 * setup.seed + d_listens),
      d_peer(d_port->peer())
{
    if (!d_listens && !d_port->is_group())
        d_next_hello = -codec::never;
    if (setup.key_file.empty())
        return;
    const auto key = keys::key::load(setup.key_file);
    d_sealer.emplace(key, d_listens ? "back" : "forward", setup.encrypt);
    d_opener.emplace(key, d_listens ? "forward" : "back", setup.max_age, setup.encrypt);
}

std::optional<link::greeting> link::greeting_in(bytes packet)
{
    const bool marked =
        packet.size == greeting_size &&
        std::equal(greeting_mark.begin(), greeting_mark.end(), packet.data + 1);
    return marked ? std::optional(greeting(packet.data[0])) : std::nullopt;
}

std::optional<bytes> link::open(bytes wire)
{
    if (!d_opener) {
        if (greeting_in(wire) || !keys::looks_sealed(wire, wall_clock_now()) ||
            is_sound(wire))
            return wire;
        d_warn("packets are sealed, and this node has no key: give every node the same "
               "--key");
        return std::nullopt;
    }
    if (d_sibling && d_sibling->d_sealer->is_own(wire))
        return std::nullopt;
    const auto packet = d_opener->open(wire, wall_clock_now());
    if (!packet)
        d_warn(greeting_in(wire)
                   ? "packets are not sealed: the sender has no key; give every "
                     "node the same --key"
                   : d_opener->last_refusal());
    return packet;
}

void link::read(inbox& room, double now, const codec::frame_sink& take)
{
    d_port->read(room, [&](bytes wire, const route& from) {
        const auto packet = open(wire);
        ++(packet ? d_count.received : d_count.refused);
        if (!packet)
            return;
        const auto said = greeting_in(*packet);
        if (d_peer && from.name() == d_peer->name()) {
            d_last_heard = now;
            if (from.own_size > 0)
                d_peer = from;
        } else if (!d_port->is_group() && (said || is_sound(*packet))) {
            meet(from, *packet, wire.size, now);
        }
        if (!said)
            take(*packet);
        else if (said == greeting::challenge && !d_listens)
            greet(greeting::echo, codec::get_little_endian<8>(packet->data + token_at),
                  *d_peer);
    });
}

// A sound packet has come from an address that is not the peer's.
void link::meet(const route& from, bytes packet, size_t wire_size, double now)
{
    if (!d_stranger || from.name() != d_stranger->from.name()) {
        d_stranger = stranger{ from, uint64_t{ d_entropy() } << 32 | d_entropy() };
    }
    stranger& other = *d_stranger;
    if (greeting_in(packet) == greeting::echo &&
        codec::get_little_endian<8>(packet.data + token_at) == other.token) {
        d_count.moves += d_peer.has_value();
        d_peer = from;
        d_last_heard = now;
        d_stranger.reset();
        return;
    }
    other.credit += credit_factor * (wire_size + ip_headers);
    if (now < other.next_challenge)
        return;
    greet(greeting::challenge, other.token, from, &other.credit);
    other.next_challenge = now + other.challenge_gap;
    other.challenge_gap = std::min(1.5 * other.challenge_gap, hello_gap);
}

void link::send(bytes packet, double now)
{
    if (d_stranger && now - d_last_heard > peer_silence)
        transmit(packet, d_stranger->from, &d_stranger->credit);
    else if (d_peer)
        transmit(packet, *d_peer, nullptr);
    else
        ++d_count.withheld;
    if (d_next_hello != codec::never)
        d_next_hello = now + hello_gap;
}

void link::tick(double now)
{
    if (now < d_next_hello)
        return;
    greet(greeting::hello, 0, *d_peer);
    d_next_hello = now + (d_last_heard == -codec::never ? first_hello_gap : hello_gap);
}

void link::greet(greeting what, uint64_t token, const route& to, double* credit)
{
    uint8_t packet[greeting_size] = { uint8_t(what) };
    std::copy(greeting_mark.begin(), greeting_mark.end(), packet + 1);
    codec::put_little_endian<8>(packet + token_at, token);
    transmit({ packet, greeting_size }, to, credit);
}

void link::transmit(bytes packet, const route& to, double* credit)
{
    const double cost = packet.size + (d_sealer ? keys::overhead : 0) + ip_headers;
    if (credit && *credit < cost) {
        ++d_count.withheld;
        return;
    }
    if (credit)
        *credit -= cost;
    ++d_count.sent;
    if (d_loss.p() > 0 && d_loss(d_dice))
        return;
    if (const int error = d_port->send(
            d_sealer ? d_sealer->seal(packet, wall_clock_now()) : packet, to)) {
        ++d_count.failed;
        d_warn(text("cannot send on a hop: ", std::strerror(error)));
    }
}

counter_map link::counters() const
{
    return { { "received", d_count.received },
             { "sent", d_count.sent },
             { "refused", d_count.refused },
             { "withheld", d_count.withheld },
             { "failed", d_count.failed },
             { "moves", d_count.moves },
             { "kernel_dropped", d_port->kernel_drops() } };
}

} // namespace gr::relaystream::tunnel
