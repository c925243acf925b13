// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "keys/seal.h"
#include "port.h"
#include "timing/timing.h"
#include <gnuradio/relaystream/counters.h>
#include <random>

namespace gr::relaystream::tunnel {

using warning_sink = std::function<void(const std::string&)>;

//! What is the same on both of a node's hops.
struct link_settings {
    std::string key_file; //!< none if it is empty
    bool encrypt = true;
    double max_age = 60;
    double loss = 0; //!< simulated
    uint32_t seed = 0;
};

//! One end of a hop, in both directions. It seals and opens packets, and knows the peer.
//!
//! The end towards the source answers to wherever sound packets come from. Until an
//! address has echoed a challenge, it gets little more than it has sent.
//! docs/reference/adaptive-format.md has these greetings.
class link
{
public:
    link(std::unique_ptr<port> socket, const link_settings& setup, warning_sink warn);

    //! The two hops of a relay. Neither takes what the other has sealed.
    static void join(link& one, link& other)
    {
        one.d_sibling = &other;
        other.d_sibling = &one;
    }

    const port& socket() const { return *d_port; }

    //! Passes on the packets and reports that wait.
    void read(inbox& room, double now, const codec::frame_sink& take);
    void send(bytes packet, double now);

    //! The end towards the destination greets its peer after a silence. That tells the
    //! peer where it is, and keeps the way through a NAT open.
    double next_tick() const { return d_next_hello; }
    void tick(double now);

    counter_map counters() const;

private:
    enum class greeting : uint8_t { hello = 0xD0, challenge, echo };

    struct stranger {
        route from;
        uint64_t token;
        double credit = 0; // bytes that it may be sent
        double next_challenge = -codec::never;
        double challenge_gap = 0.05;
    };

    static std::optional<greeting> greeting_in(bytes packet);
    std::optional<bytes> open(bytes wire);
    void meet(const route& from, bytes packet, size_t wire_size, double now);
    void greet(greeting what, uint64_t token, const route& to, double* credit = nullptr);
    void transmit(bytes packet, const route& to, double* credit);

    const std::unique_ptr<port> d_port;
    const bool d_listens;
    const link* d_sibling = nullptr;
    warning_sink d_warn;
    std::optional<keys::sealer> d_sealer;
    std::optional<keys::opener> d_opener;
    std::bernoulli_distribution d_loss;
    std::mt19937 d_dice;
    std::random_device d_entropy;

    std::optional<route> d_peer;
    double d_last_heard = -codec::never; // from the peer
    std::optional<stranger> d_stranger;
    double d_next_hello = codec::never;

    struct {
        int64_t received, sent, refused, withheld, failed, moves;
    } d_count{};
};

} // namespace gr::relaystream::tunnel
