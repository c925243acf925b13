// SPDX-License-Identifier: GPL-3.0-or-later
#include "port.h"

namespace gr::relaystream::tunnel {
namespace {

constexpr int buffer_bytes = 4 << 20;
constexpr int most_batches = 64; // in one read, so that a flood leaves time for the rest

// Turns what the kernel said of a datagram's destination into the source of an answer.
void answer_from_there(route& to, msghdr& received)
{
    cmsghdr* const said = CMSG_FIRSTHDR(&received);
    to.own_size = said ? received.msg_controllen : 0;
    if (said && said->cmsg_level == IPPROTO_IP)
        reinterpret_cast<in_pktinfo*>(CMSG_DATA(said))->ipi_ifindex = 0;
    else if (said)
        reinterpret_cast<in6_pktinfo*>(CMSG_DATA(said))->ipi6_ifindex = 0;
}

} // namespace

port::port(const endpoint& like, const std::string& doing) : d_socket(like, doing)
{
    d_socket.enlarge_buffer(SO_RCVBUF, SO_RCVBUFFORCE, buffer_bytes);
    d_socket.enlarge_buffer(SO_SNDBUF, SO_SNDBUFFORCE, buffer_bytes);
}

std::unique_ptr<port> port::listening(const address& own)
{
    const std::string doing =
        text("listen on ", own.host, " port ", in_range("the port", own.port, 0, 65535));
    endpoint here = endpoint::resolve(own.host, own.port, own.interface, doing);
    auto made = std::make_unique<port>(here, doing);
    made->d_group = here.is_group();
    if (made->d_group)
        made->d_socket.join(here);
    else if (here.is_ipv6() && IN6_IS_ADDR_UNSPECIFIED(&here.ipv6().sin6_addr))
        made->d_socket.set(IPV6_RECVPKTINFO, 1, IPPROTO_IPV6);
    else if (!here.is_ipv6() && here.ipv4().sin_addr.s_addr == INADDR_ANY)
        made->d_socket.set(IP_PKTINFO, 1, IPPROTO_IP);
    made->d_socket.bind(here);
    return made;
}

endpoint port::resolve_peer(const address& peer)
{
    const std::string doing =
        text("send to ", peer.host, " port ", in_range("the port", peer.port, 1, 65535));
    return endpoint::resolve(peer.host, peer.port, peer.interface, doing);
}

// The socket stays unconnected, so that this host's own address may change.
std::unique_ptr<port> port::towards(endpoint peer)
{
    auto made = std::make_unique<port>(peer, "open a port to send from");
    made->d_group = peer.is_group();
    made->d_socket.use_interface_of(peer);
    if (endpoint own = peer; own.is_loopback()) {
        own.port() = 0;
        made->d_socket.bind(own);
    }
    made->d_peer.emplace().peer = peer;
    return made;
}

void port::read(inbox& room, const reader& take)
{
    for (int round = 0, count = inbox::batch;
         count == inbox::batch && round < most_batches; ++round) {
        for (int i = 0; i < inbox::batch; ++i) {
            route& from = room.routes[i];
            room.pieces[i] = { room.memory.data() + i * inbox::largest, inbox::largest };
            msghdr& header = room.headers[i].msg_hdr = {};
            header.msg_name = &from.peer.address;
            header.msg_namelen = sizeof from.peer.address;
            header.msg_iov = &room.pieces[i];
            header.msg_iovlen = 1;
            header.msg_control = from.own;
            header.msg_controllen = sizeof from.own;
        }
        count =
            ::recvmmsg(descriptor(), room.headers, inbox::batch, MSG_DONTWAIT, nullptr);
        for (int i = 0; i < count; ++i) {
            route& from = room.routes[i];
            from.peer.size = room.headers[i].msg_hdr.msg_namelen;
            answer_from_there(from, room.headers[i].msg_hdr);
            if (!d_peer || from.name() == d_peer->name())
                take({ room.memory.data() + i * inbox::largest, room.headers[i].msg_len },
                     from);
        }
    }
}

int port::send(bytes data, const route& to)
{
    iovec piece{ const_cast<uint8_t*>(data.data), data.size };
    msghdr header{};
    header.msg_name = const_cast<sockaddr_storage*>(&to.peer.address);
    header.msg_namelen = to.peer.size;
    header.msg_iov = &piece;
    header.msg_iovlen = 1;
    header.msg_control = to.own_size ? const_cast<char*>(to.own) : nullptr;
    header.msg_controllen = to.own_size;
    return ::sendmsg(descriptor(), &header, MSG_DONTWAIT) < 0 ? errno : 0;
}

} // namespace gr::relaystream::tunnel
