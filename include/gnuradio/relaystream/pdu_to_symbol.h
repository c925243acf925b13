// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/api.h>
#include <gnuradio/relaystream/counters.h>

namespace gr::relaystream {

//! Sends each PDU's bytes as a PMT symbol, for a modem that takes nothing else, such as
//! gr-lora_sdr's. PMT never frees a symbol, so the block makes only so many.
class RELAYSTREAM_API pdu_to_symbol : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_to_symbol>;

    //! A PDU of more than \p max_size bytes is dropped. So is every PDU once the symbols
    //! take \p memory_limit megabytes; the block warns from nine tenths of that.
    static sptr make(int max_size = 255, double memory_limit = 256);

    virtual counter_map counters() = 0;
};

} // namespace gr::relaystream
