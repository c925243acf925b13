// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/memory.h"
#include "base/udp_socket.h"
#include <string_view>

namespace gr::relaystream::tunnel {

using codec::bytes;

//! An address as the user gives it.
struct address {
    std::string host = "127.0.0.1";
    int port = 0;
    std::string interface; //!< of a multicast group
};

//! Where a datagram came from, and the address of ours that it was sent to. An answer
//! must come from there, or a connected client will not take it.
struct route {
    endpoint peer;
    alignas(cmsghdr) char own[CMSG_SPACE(sizeof(in6_pktinfo))] = {};
    size_t own_size = 0;

    std::string_view name() const
    {
        return { reinterpret_cast<const char*>(&peer.address), peer.size };
    }
};

//! Room for the datagrams of one read, which all ports of a thread share.
struct inbox {
    static constexpr int batch = 16;
    static constexpr size_t largest = 1 << 16;

    codec::buffer memory{ batch, largest };
    route routes[batch];
    iovec pieces[batch];
    mmsghdr headers[batch];
};

//! A UDP socket that never waits.
class port
{
public:
    using reader = std::function<void(bytes, const route&)>;

    //! It listens at the address.
    static std::unique_ptr<port> listening(const address& own);
    //! It sends from a port of its own, and reads only what comes from that peer.
    static std::unique_ptr<port> towards(endpoint peer);
    static endpoint resolve_peer(const address& peer);

    port(const endpoint& like, const std::string& doing);

    int descriptor() const { return d_socket.get(); }
    int number() const { return ntohs(d_socket.own().port()); }
    //! Of a port that was made towards one.
    const std::optional<route>& peer() const { return d_peer; }
    //! It listens or sends to a multicast group, which nobody answers.
    bool is_group() const { return d_group; }

    //! Reads what waits, up to a limit.
    void read(inbox& room, const reader& take);
    //! Returns 0, or errno.
    int send(bytes data, const route& to);

    int64_t kernel_drops() const { return d_socket.kernel_drops(); }

private:
    udp_socket d_socket;
    std::optional<route> d_peer;
    bool d_group = false;
};

} // namespace gr::relaystream::tunnel
