// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "nodes/replanner.h"
#include "timed_block.h"
#include "trace_file.h"

namespace gr::relaystream::blocks {

//! What the relay's and the destination's blocks share.
class receiver_block : public timed_block
{
public:
    bool start() override;
    bool stop() override;

protected:
    explicit receiver_block(double slot_period)
        : timed_block(slot_period / 2),
          d_slot_period(slot_period)
    {
    }

    //! Adds the ports, and starts to feed the nodes that `make` makes.
    void attach(const plan& code,
                int hop_index,
                int mtu,
                int hop,
                const std::string& record,
                codec::replanner::maker make);

    void change_plan(const plan& code);
    codec::receiver& node() { return d_node->node(); }

    counter_map node_counters();

    //! The latest time that the modem has told of. Once it has, that is the node's clock.
    const std::optional<double>& sample_time() const { return d_sample_time; }
    //! Whether a burst that began at this time is one of the node's own.
    virtual bool hears_itself(double /*time*/) { return false; }

private:
    void handle(const pmt::pmt_t& pdu, codec::bytes wire) override;
    bool finish() override;
    double next_tick() override
    {
        return d_sample_time ? codec::never : d_node->next_tick();
    }
    void tick(double now) override
    {
        if (!d_sample_time)
            d_node->tick(now);
    }

    void report(const codec::link_report& slots);

    const double d_slot_period;
    std::optional<codec::replanner> d_node;
    std::optional<double> d_sample_time;
    int d_hop = 0;
    bool d_link_connected = false;
    std::optional<trace_file> d_trace;
};

} // namespace gr::relaystream::blocks
