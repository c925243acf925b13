// SPDX-License-Identifier: GPL-3.0-or-later
#include "timed_block.h"
#include <sys/timerfd.h>
#include <unistd.h>
#include <cmath>
#include <system_error>

namespace gr::relaystream::blocks {

timed_block::timed_block(double catch_up)
    : d_catch_up(catch_up),
      d_timer(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC))
{
    if (d_timer < 0)
        throw std::system_error(errno, std::generic_category(), "cannot make a timer");
}

timed_block::~timed_block() { ::close(d_timer); }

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
        set_alarm(0);
    }
    d_thread.join();
}

void timed_block::set_alarm(double time)
{
    d_alarm = time;
    itimerspec when{}; // all zeros turn it off
    if (time != codec::never) {
        const double wait = std::clamp(time - seconds_now(), 1e-9, 1e6);
        when.it_value = { time_t(wait), long(std::fmod(wait, 1) * 1e9) };
    }
    timerfd_settime(d_timer, 0, &when, nullptr);
}

// Moving the alarm is much cheaper than a wake-up that finds nothing to do. It is left
// alone while it is far off, since a stream with no clock would move it for every
// payload.
void timed_block::reschedule()
{
    constexpr double soon = 0.05;
    const double next = next_tick();
    if (!d_stopping &&
        (next < d_alarm || (next > d_alarm && d_alarm - seconds_now() < soon)))
        set_alarm(next);
}

void timed_block::sleep_until(double time, std::unique_lock<std::mutex>& lock)
{
    set_alarm(time);
    lock.unlock();
    uint64_t expirations;
    [[maybe_unused]] const ssize_t ignored =
        ::read(d_timer, &expirations, sizeof expirations);
    lock.lock();
}

void timed_block::run()
{
    std::unique_lock lock(d_mutex);
    while (!d_stopping) {
        const double due = next_tick();
        const double lateness = seconds_now() - due;
        if (lateness < 0) {
            sleep_until(due, lock);
            continue;
        }
        if (d_catch_up > 0 && lateness > d_catch_up) {
            lock.unlock();
            std::this_thread::sleep_for(
                std::chrono::duration<double>(std::min(d_catch_up, 0.05)));
            lock.lock();
        }
        shielded([this] { tick(seconds_now()); });
        publish();
    }
}

} // namespace gr::relaystream::blocks
