// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/api.h>
#include <gnuradio/relaystream/counters.h>

// The nodes of the adaptive code as blocks. Each node's "report_out" goes to "report_in"
// of the node before it, if the hop has a way back. docs/reference/blocks.md lists their
// ports, metadata and counters.

namespace gr::relaystream {

//! Turns datagrams of up to 65,000 bytes into packets, and adds what the hop needs.
class RELAYSTREAM_API adaptive_source : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<adaptive_source>;

    /*!
     * \param deadline the most seconds that repair may add
     * \param mtu the largest packet on any hop
     * \param max_overhead the most resends and repairs for each piece
     * \param blind_overhead the repairs for each piece while no reports come
     * \param max_bit_rate a limit on all that it sends, or 0 for none
     * \param metadata the keys whose values travel with a PDU
     */
    static sptr make(double deadline = 0.1,
                     int mtu = 1400,
                     double max_overhead = 1,
                     double blind_overhead = 0.5,
                     double max_bit_rate = 0,
                     const std::vector<std::string>& metadata = {});

    virtual counter_map counters() = 0;
};

//! Sends each piece on as soon as it has it, and adds what the next hop needs.
class RELAYSTREAM_API adaptive_relay : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<adaptive_relay>;

    //! The limits are as at the source, for the hop that follows this relay.
    static sptr
    make(double max_overhead = 1, double blind_overhead = 0.5, double max_bit_rate = 0);

    virtual counter_map counters() = 0;
};

//! Delivers each datagram or reports it lost, once and in order.
class RELAYSTREAM_API adaptive_destination : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<adaptive_destination>;

    //! `log` is a file that gets each datagram's fate and delay as CSV, or "" for none.
    static sptr make(const std::string& log = "");

    virtual counter_map counters() = 0;
};

} // namespace gr::relaystream
