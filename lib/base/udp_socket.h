// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "require.h"
#include <linux/filter.h>
#include <linux/sock_diag.h>
#include <net/if.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>
#include <cerrno>
#include <cstring>

namespace gr::relaystream {

//! An IPv4 or IPv6 address with its port.
struct endpoint {
    sockaddr_storage address{};
    socklen_t size = sizeof address;
    unsigned interface = 0; //!< of a multicast group; with 0, the routing table chooses

    //! `doing` completes "cannot ..." in the error, which is std::invalid_argument.
    static endpoint resolve(std::string host,
                            int port,
                            const std::string& interface,
                            const std::string& doing)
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
        if (!interface.empty()) {
            require(first.is_group(), "cannot ", doing,
                    ": an interface can be chosen only for a multicast group");
            first.interface = if_nametoindex(interface.c_str());
            require(first.interface != 0, "cannot ", doing, ": there is no interface ",
                    interface);
        }
        if (first.is_ipv6() && first.is_group()) { // "ff02::1%eth0" names one too
            if (first.interface == 0)
                first.interface = first.ipv6().sin6_scope_id;
            first.ipv6().sin6_scope_id = first.interface;
        }
        return first;
    }

    sockaddr* get() { return reinterpret_cast<sockaddr*>(&address); }

    bool is_ipv6() const { return address.ss_family == AF_INET6; }
    sockaddr_in& ipv4() { return reinterpret_cast<sockaddr_in&>(address); }
    sockaddr_in6& ipv6() { return reinterpret_cast<sockaddr_in6&>(address); }

    //! In network order.
    in_port_t& port() { return is_ipv6() ? ipv6().sin6_port : ipv4().sin_port; }

    bool is_group()
    {
        return is_ipv6() ? IN6_IS_ADDR_MULTICAST(&ipv6().sin6_addr)
                         : IN_MULTICAST(ntohl(ipv4().sin_addr.s_addr));
    }

    bool is_loopback()
    {
        if (!is_ipv6())
            return ntohl(ipv4().sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
        const in6_addr& host = ipv6().sin6_addr;
        return IN6_IS_ADDR_LOOPBACK(&host) ||
               (IN6_IS_ADDR_V4MAPPED(&host) && host.s6_addr[12] == IN_LOOPBACKNET);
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
    bool set(int option, const Value& value, int level = SOL_SOCKET)
    {
        return ::setsockopt(get(), level, option, &value, sizeof value) == 0;
    }

    //! Joins a multicast group, whose port other programs may share. Call it before
    //! bind().
    void join(const endpoint& group)
    {
        set(SO_REUSEADDR, 1);
        if (!group.is_ipv6()) // or it hears the group wherever another program has joined
            set(IP_MULTICAST_ALL, 0, IPPROTO_IP);
        const bool joined =
            set(MCAST_JOIN_GROUP, group_req{ group.interface, group.address },
                group.is_ipv6() ? IPPROTO_IPV6 : IPPROTO_IP);
        require(joined || errno != ENODEV, "cannot ", d_doing,
                ": no route leads to that group, so name an interface");
        check(joined ? 0 : -1);
    }

    //! Sends through the group's interface, if it names one.
    void use_interface_of(const endpoint& group)
    {
        if (group.interface == 0)
            return;
        const int index = group.interface;
        const bool chosen =
            group.is_ipv6() ? set(IPV6_MULTICAST_IF, index, IPPROTO_IPV6)
                            : set(IP_MULTICAST_IF, ip_mreqn{ {}, {}, index }, IPPROTO_IP);
        check(chosen ? 0 : -1);
    }

    //! Has the kernel discard whatever is sent to this socket.
    void refuse_input()
    {
        sock_filter keep_nothing = BPF_STMT(BPF_RET | BPF_K, 0);
        set(SO_ATTACH_FILTER, sock_fprog{ 1, &keep_nothing });
    }

    //! Datagrams that found its buffer full.
    int64_t kernel_drops() const
    {
        uint32_t facts[SK_MEMINFO_VARS] = {};
        socklen_t size = sizeof facts;
        ::getsockopt(get(), SOL_SOCKET, SO_MEMINFO, facts, &size);
        return facts[SK_MEMINFO_DROPS];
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

} // namespace gr::relaystream
