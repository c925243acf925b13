// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/api.h>
#include <gnuradio/relaystream/counters.h>

namespace gr::relaystream {

constexpr int default_receive_buffer = 4 << 20;

//! Sends each datagram that reaches a UDP port, over IPv4 or IPv6, as a PDU at "out".
//! Whatever the kernel or this block has to drop is counted.
class RELAYSTREAM_API udp_pdu_source : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<udp_pdu_source>;

    /*!
     * \param host the address to listen on, or a multicast group to join
     * \param port the port there; with 0, the system picks one
     * \param buffer_bytes the kernel's receive buffer, as far as the system allows
     * \param backlog_limit PDUs that may wait in the blocks behind this one; datagrams
     * beyond that are dropped, so that the delay stays bounded
     * \param interface the name of the one on which to join a group; if empty, the
     * routing table chooses
     */
    static sptr make(const std::string& host = "127.0.0.1",
                     int port = 7100,
                     int buffer_bytes = default_receive_buffer,
                     int backlog_limit = 2048,
                     const std::string& interface = "");

    //! The port that it listens on.
    virtual int port() const = 0;
    virtual counter_map counters() = 0;
};

//! Sends each PDU at "in" as one UDP datagram, and never listens.
class RELAYSTREAM_API udp_pdu_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<udp_pdu_sink>;

    //! \param interface the name of the one that sends to a multicast group; if empty,
    //! the routing table chooses
    static sptr make(const std::string& host = "127.0.0.1",
                     int port = 7130,
                     const std::string& interface = "");

    //! Sends one PDU now, as if it had come to "in".
    virtual void send_pdu(const pmt::pmt_t& pdu) = 0;
    virtual counter_map counters() = 0;
};

} // namespace gr::relaystream
