// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/api.h>
#include <gnuradio/relaystream/counters.h>

namespace gr::relaystream {

//! Passes each PDU on after a delay, unchanged and in order.
class RELAYSTREAM_API pdu_delay : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_delay>;

    //! \p delay is in seconds. A PDU that finds \p queue_limit others waiting is dropped.
    static sptr make(double delay, int queue_limit = 65536);

    //! It holds for the PDUs that are waiting too.
    virtual void set_delay(double delay) = 0;

    virtual counter_map counters() = 0;
};

} // namespace gr::relaystream
