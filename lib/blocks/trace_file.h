// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "timing/slot_log.h"
#include <gnuradio/relaystream/plan.h>
#include <string>

namespace gr::relaystream::blocks {

//! A node's recording of its hop's losses, in the form that docs/guides/traces.md gives.
//! It goes on behind an earlier recording in the same file, so that a node can restart.
//! Any other file is replaced. Failures throw, and name the path and the cause.
class trace_file
{
public:
    trace_file(const std::string& path, const plan& code, double slot_period, int hop);
    trace_file(const trace_file&) = delete;
    ~trace_file();

    //! Writes at once, so that a node that is killed leaves its trace. If the file has
    //! been truncated, replaced or deleted, as by logrotate, a new run begins there.
    void write(const codec::link_report& slots);

private:
    void open();
    void follow_rotation();
    std::string heading() const;
    void append(const std::string& lines);

    const std::string d_path;
    const int d_hop;
    const std::string d_settings;
    int d_descriptor = -1;
    bool d_in_run = false; // the file ends in this run's slots
    int64_t d_size = 0;    // the least that the file holds, unless it has been cut
};

} // namespace gr::relaystream::blocks
