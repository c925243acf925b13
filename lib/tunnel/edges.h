// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Where datagrams enter and leave the two ends of a chain.

#include "adaptive/nodes.h"
#include "link.h"

namespace gr::relaystream::tunnel {

//! So many clients are kept apart. A further one takes the place of the least active.
constexpr size_t max_clients = 256;

class edge
{
public:
    using datagram_sink = std::function<void(codec::datagram)>;

    virtual ~edge() = default;

    //! It is readable when read() has work to do.
    virtual int descriptor() const = 0;
    virtual void read(inbox& room, double now, const datagram_sink& take) = 0;
    virtual void deliver(const adaptive::delivery& whole, double now) = 0;
    virtual counter_map counters() const = 0;
};

//! At the source: a UDP port for any number of clients, which also get their replies from
//! it.
std::unique_ptr<edge>
make_client_edge(std::unique_ptr<port> socket, uint32_t stream, warning_sink warn);

//! At the destination: a UDP port for each client, towards the server.
std::unique_ptr<edge> make_server_edge(const address& server, warning_sink warn);

//! A TUN device that does not block. Its owner keeps it open.
std::unique_ptr<edge> make_tun_edge(int descriptor, warning_sink warn);

} // namespace gr::relaystream::tunnel
