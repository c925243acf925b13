// SPDX-License-Identifier: GPL-3.0-or-later
#include "timed_block.h"

namespace gr::relaystream::blocks {

bool timed_block::start()
{
    stop_timer();
    d_stopping = false;
    d_thread = std::thread([this] { run(); });
    return true;
}

bool timed_block::stop()
{
    stop_timer();
    return message_block::stop();
}

void timed_block::stop_timer()
{
    if (!d_thread.joinable())
        return;
    d_stopping = true;
    {
        std::lock_guard lock(d_mutex);
        d_wake.notify_one();
    }
    d_thread.join();
}

void timed_block::reschedule()
{
    if (next_tick() < d_sleeps_until)
        d_wake.notify_one();
}

void timed_block::run()
{
    using seconds = std::chrono::duration<double>;
    std::unique_lock lock(d_mutex);
    while (!d_stopping) {
        d_sleeps_until = next_tick();
        const double wait = d_sleeps_until - seconds_now();
        if (wait == codec::never) {
            d_wake.wait(lock);
        } else if (wait > 0) {
            d_wake.wait_for(lock, seconds(wait));
        } else {
            if (d_catch_up > 0 && -wait > d_catch_up)
                d_wake.wait_for(lock, seconds(d_catch_up),
                                [this] { return d_stopping.load(); });
            shielded([this] { tick(seconds_now()); });
            publish();
        }
    }
}

} // namespace gr::relaystream::blocks
