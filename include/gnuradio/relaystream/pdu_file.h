// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/api.h>
#include <gnuradio/relaystream/counters.h>

namespace gr::relaystream {

//! Cuts a file of any length into PDUs, the last of which may be short, and then ends
//! the flowgraph.
class RELAYSTREAM_API pdu_file_source : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_file_source>;

    //! \p interval is in seconds. With 0, PDUs go as fast as the next block takes them.
    static sptr make(const std::string& path,
                     int payload_size = 1000,
                     double interval = 0,
                     bool repeat = false);

    virtual counter_map counters() = 0;
};

//! Writes the bytes of each PDU to a file.
class RELAYSTREAM_API pdu_file_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_file_sink>;

    static sptr make(const std::string& path);

    virtual counter_map counters() = 0;
};

} // namespace gr::relaystream
