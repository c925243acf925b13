// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "message_block.h"
#include "timing/timing.h"
#include <atomic>
#include <thread>

namespace gr::relaystream::blocks {

//! A block with a thread that calls tick() when next_tick() says so. This is the only
//! place where the codec meets a real clock.
class timed_block : public message_block
{
public:
    bool start() override;
    bool stop() override;

protected:
    //! A timer that wakes more than `catch_up` seconds late waits that long again, so
    //! that frames which came while the process stood still are read first.
    explicit timed_block(double catch_up = 0);
    ~timed_block() override;

    virtual double next_tick() = 0;
    virtual void tick(double now) = 0;

    //! Call under d_mutex when next_tick() may have moved.
    void reschedule();

    //! The most derived class calls this in its destructor.
    void stop_timer();

private:
    void run();
    void set_alarm(double time);
    void sleep_until(double time, std::unique_lock<std::mutex>& lock);

    const double d_catch_up;
    const int d_timer;
    std::thread d_thread;
    std::atomic<bool> d_stopping{ false };
    double d_alarm = codec::never;
};

} // namespace gr::relaystream::blocks
