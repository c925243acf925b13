// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/counters.h>
#include <gnuradio/relaystream/erasure_model.h>
#include <gnuradio/relaystream/plan.h>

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

/*!
 * Gives a channel a model for the streams of one plan, also while it runs. It changes to
 * that model when their frames come. If the source goes on to a plan that has not been
 * added, the channel erases nothing until it is.
 *
 * \param hop 1 or 2, as the frames state it. An end-to-end plan's always state 1.
 * \param model is copied
 * \param burst the b to which the pair (b_plus . n) at "burst" adds n
 */
RELAYSTREAM_API void add_plan(erasure_channel& channel,
                              const plan& code,
                              int hop,
                              const erasure_model& model,
                              int burst);

} // namespace gr::relaystream
