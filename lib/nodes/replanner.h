// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver.h"
#include <deque>

namespace gr::relaystream::codec {

//! A relay or a destination whose plan may change while it runs.
//!
//! The source ends its stream, and starts one with the next id on the new plan. This
//! keeps the old plan's node until that stream has ended, and then makes one for the new.
//! The new stream's frames wait meanwhile, and also if they come before set_plan() does.
class replanner
{
public:
    using maker = std::function<std::unique_ptr<receiver>(const plan&)>;

    //! `make` is called for each plan that comes into use.
    replanner(const plan& code, int hop_index, int mtu, maker make);

    //! Throws std::invalid_argument for a plan that cannot run, and then nothing changes.
    void set_plan(const plan& code);

    //! These are the receiver's.
    void push(bytes wire, double now = 0);
    void push_erasure();
    void tick(double now);
    double next_tick();
    void finish();
    //! Of all the plans so far.
    counter_map counters() const;

    //! The present plan's.
    receiver& node() { return *d_node; }

private:
    struct known_plan {
        plan code;
        frame_format format;
    };
    struct waiting_frame {
        std::vector<uint8_t> wire;
        double arrival;
        int64_t taken; // frames that the node had taken by then
    };
    struct ended_stream {
        uint32_t id;
        int64_t newest;
    };

    known_plan* plan_ahead(bytes wire);
    std::optional<uint32_t> present_stream() const;
    void wait_for_plan(bytes wire, double arrival);
    void keep(bytes wire, double now);
    void drop_oldest();
    void change_plan();

    const int d_hop_index;
    const int d_mtu;
    maker d_make;
    std::deque<known_plan> d_plans; // the latest last
    uint32_t d_present;             // its fingerprint
    std::unique_ptr<receiver> d_node;
    std::optional<uint32_t> d_expected; // the stream for which that was made

    std::deque<waiting_frame> d_waiting;
    size_t d_waiting_bytes = 0;
    double d_change_time = never;
    int64_t d_taken = 0;
    std::deque<ended_stream> d_ended;
    counter_map d_earlier;
};

} // namespace gr::relaystream::codec
