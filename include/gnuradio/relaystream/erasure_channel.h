// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/counters.h>
#include <gnuradio/relaystream/erasure_model.h>

namespace gr::relaystream {

//! Erases the PDUs that a model picks. Each PDU at "in" is one slot.
class RELAYSTREAM_API erasure_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<erasure_channel>;

    /*!
     * \param model is copied
     * \param mark_erasures send a marker in place of an erased PDU, instead of nothing
     * \param name the block's name in the log
     */
    static sptr make(const erasure_model& model,
                     bool mark_erasures = true,
                     const std::string& name = "erasure_channel");

    //! Changes one of the model's parameters, also while the flowgraph runs.
    virtual void set_parameter(const std::string& name, double value) = 0;

    //! Erases the next `length` PDUs whatever the model says, as a number at "burst"
    //! does.
    virtual void inject_burst(int64_t length) = 0;

    virtual counter_map counters() = 0;
};

} // namespace gr::relaystream
