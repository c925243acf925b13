// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace gr::relaystream::codec {

//! A destination's log of each message's fate and delay, as docs/guides/reports.md gives
//! it. It goes on behind an earlier log in the same file, so that a node can restart, and
//! refuses any other contents. Failures throw, and name the path and the cause.
class message_log
{
public:
    struct row {
        uint32_t stream;
        std::optional<int64_t> number;
        std::optional<int64_t> slot;
        int64_t count;
        std::optional<int64_t> delay_slots;
        std::optional<double> delay_seconds;
        bool delivered;
        bool recovered;
    };

    explicit message_log(const std::string& path);
    message_log(const message_log&) = delete;
    ~message_log();

    //! Writes at once, so that a node that is killed leaves its log. After a failure,
    //! such as a full disk, the next row that fits says how many messages are missing.
    void write(const row& one);

    //! For a delivery of the adaptive code, which has no slots.
    template <typename Delivery>
    void write_unslotted(const Delivery& one)
    {
        write({ one.stream, one.number, std::nullopt, one.count, std::nullopt, one.delay,
                one.payload.has_value(), one.recovered });
    }

private:
    void append(const std::string& lines);

    const std::string d_path;
    int d_descriptor = -1;
    int64_t d_missing = 0;
};

} // namespace gr::relaystream::codec
