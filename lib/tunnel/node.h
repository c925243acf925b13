// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "edges.h"
#include "wire/message_log.h"
#include <map>
#include <mutex>

namespace gr::relaystream::tunnel {

//! What `relaystream node` runs for the adaptive code: one node of a chain that carries
//! datagrams both ways, on one thread and without GNU Radio.
//!
//!     edge <-> source <-> next hop ... hop before <-> relay <-> next hop ... destination
//!     <-> edge
class node
{
public:
    enum class role { source, relay, destination };

    struct settings {
        role place = role::source;
        address listen;
        address send;
        int tun = -1; //!< a device in place of the application's address, at either end
        adaptive::source::settings code;
        link_settings hops;
        std::string log; //!< a file for the fates of the datagrams that come to this end
    };

    explicit node(const settings& setup);
    ~node();

    //! Returns after stop(). All other functions may be called from another thread.
    void run();
    void stop();

    //! The port that it listens on, or 0.
    int listen_port() const { return d_listen_port; }
    //! By part: "forward", "back", "application", "hop_before" and "next_hop".
    std::map<std::string, counter_map> counters();
    std::vector<std::string> take_warnings();

private:
    //! The coder of one direction. It has just one of these.
    struct direction {
        std::unique_ptr<adaptive::source> source;
        std::unique_ptr<adaptive::relay> relay;
        std::unique_ptr<adaptive::destination> destination;

        //! Calls work(coder) for the one that it has.
        template <typename Work>
        auto visit(Work work)
        {
            return source ? work(*source) : relay ? work(*relay) : work(*destination);
        }
    };

    void make_coder(direction& way, link* from, link* to);
    void take(bytes packet, direction& coming, direction& going);
    void offer(codec::datagram payload);
    void deliver(const adaptive::delivery& whole);
    void write_log(const adaptive::delivery& whole);
    void warn(const std::string& message);
    double next_tick();

    adaptive::source::settings d_code;
    const int d_stop;
    std::mutex d_mutex;
    double d_now = 0;
    int d_listen_port = 0;
    inbox d_inbox;
    std::unique_ptr<link> d_before;
    std::unique_ptr<link> d_next;
    std::unique_ptr<edge> d_edge;
    direction d_forward;
    direction d_back;
    std::optional<codec::message_log> d_log;
    int64_t d_oversize = 0;
    std::vector<std::string> d_warnings;
};

} // namespace gr::relaystream::tunnel
