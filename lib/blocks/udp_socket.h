// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/require.h"
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>
#include <cerrno>
#include <cstring>

namespace gr::relaystream::blocks {

//! An IPv4 or IPv6 address with its port.
struct endpoint {
    sockaddr_storage address{};
    socklen_t size = sizeof address;

    //! `doing` completes "cannot ..." in the error, which is std::invalid_argument.
    static endpoint resolve(std::string host, int port, const std::string& doing)
    {
        if (host.size() > 2 && host.front() == '[' && host.back() == ']')
            host = host.substr(1, host.size() - 2);
        addrinfo wanted{};
        wanted.ai_socktype = SOCK_DGRAM;
        addrinfo* found = nullptr;
        const int error =
            getaddrinfo(host.c_str(), std::to_string(port).c_str(), &wanted, &found);
        require(error == 0, "cannot ", doing, ": ", gai_strerror(error));
        endpoint first;
        std::memcpy(&first.address, found->ai_addr, first.size = found->ai_addrlen);
        freeaddrinfo(found);
        return first;
    }

    sockaddr* get() { return reinterpret_cast<sockaddr*>(&address); }

    //! In network order.
    in_port_t& port()
    {
        return address.ss_family == AF_INET6
                   ? reinterpret_cast<sockaddr_in6&>(address).sin6_port
                   : reinterpret_cast<sockaddr_in&>(address).sin_port;
    }
};

//! A UDP socket whose failures at set-up throw, and say what it was for.
class udp_socket
{
public:
    udp_socket(const endpoint& like, std::string doing)
        : d_doing(std::move(doing)),
          d_descriptor(::socket(like.address.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0))
    {
        check(d_descriptor);
    }
    udp_socket(const udp_socket&) = delete;
    ~udp_socket() { ::close(d_descriptor); }

    int get() const { return d_descriptor; }

    void bind(endpoint own) { check(::bind(get(), own.get(), own.size)); }
    void connect(endpoint peer) { check(::connect(get(), peer.get(), peer.size)); }

    endpoint own() const
    {
        endpoint bound;
        check(::getsockname(get(), bound.get(), &bound.size));
        return bound;
    }

    template <typename Value>
    bool set(int option, const Value& value)
    {
        return ::setsockopt(get(), SOL_SOCKET, option, &value, sizeof value) == 0;
    }

    //! Linux gives an ordinary user at most net.core.rmem_max, or wmem_max.
    void enlarge_buffer(int option, int forced_option, int size)
    {
        if (!set(forced_option, size))
            set(option, size);
    }

private:
    void check(int result) const
    {
        const int error = errno;
        require(result >= 0, "cannot ", d_doing, ": ", std::strerror(error));
    }

    const std::string d_doing;
    const int d_descriptor;
};

} // namespace gr::relaystream::blocks
