// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/clocks.h"
#include "base/require.h"
#include "wire/frame.h"
#include <gnuradio/logger.h>
#include <poll.h>
#include <unistd.h>
#include <array>

namespace gr::relaystream::blocks {

//! Whether a line can be logged without waiting. A pipe that nobody reads would otherwise
//! stop the block for good. GNU Radio's settings may send the log to either stream.
inline bool console_has_room()
{
    pollfd streams[] = { { STDOUT_FILENO, POLLOUT, 0 }, { STDERR_FILENO, POLLOUT, 0 } };
    return ::poll(streams, 2, 0) == 2;
}

//! Logs each kind of trouble at most once a second, and says how much it left out.
class warnings
{
public:
    enum kind {
        malformed,
        mismatched,
        oversize,
        overflow,
        metadata,
        failure,
        kind_count
    };

    explicit warnings(gr::logger_ptr logger) : d_logger(std::move(logger)) {}

    void operator()(kind what, const std::string& message)
    {
        state& last = d_states[what];
        // A mismatch lasts until somebody mends it, and once is enough to tell them.
        if (what == mismatched && message == last.message)
            return;
        const double now = seconds_now();
        if (now < last.quiet_until || !console_has_room()) {
            ++last.left_out;
            return;
        }
        d_logger->warn(
            "{}", last.left_out ? text(message, " (and ", last.left_out, " more like it)")
                                : message);
        last = { message, now + 1, 0 };
    }

    void operator()(const codec::refusal& why)
    {
        (*this)(why.kind == codec::fault::malformed ? malformed : mismatched, why.reason);
    }

    void flush()
    {
        for (state& last : d_states)
            if (const int64_t count = std::exchange(last.left_out, 0);
                count && !last.message.empty() && console_has_room())
                d_logger->warn("{}", text(count, " more like this: ", last.message));
    }

private:
    struct state {
        std::string message;
        double quiet_until = 0;
        int64_t left_out = 0;
    };
    gr::logger_ptr d_logger;
    std::array<state, kind_count> d_states;
};

} // namespace gr::relaystream::blocks
