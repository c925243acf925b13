// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "output_file.h"
#include "timing/slot_log.h"
#include <filesystem>

namespace gr::relaystream::blocks {

//! A node's recording of its hop's losses. It goes on behind an earlier recording in the
//! same file, so that a node can restart. Any other file is replaced.
class trace_file
{
public:
    trace_file(const std::string& path, int hop) : trace_file(path, hop, last_byte(path))
    {
    }

    //! Writes at once, so that a node that is killed leaves its trace.
    void write(const codec::link_report& slots)
    {
        for (int64_t i = 0; i < slots.count; ++i)
            d_file.write(slots.erased ? "1\n" : "0\n", 2);
        d_file.flush();
    }

private:
    static constexpr std::string_view title = "# relaystream trace, version 1";

    //! Of an earlier recording at this path, if there is one.
    static std::optional<char> last_byte(const std::string& path)
    {
        std::error_code ignored;
        if (!std::filesystem::is_regular_file(path, ignored))
            return std::nullopt;
        std::ifstream file(path, std::ios::binary);
        std::string line;
        line.resize(title.size());
        if (!file.read(line.data(), line.size()) || line != title)
            return std::nullopt;
        return file.seekg(-1, std::ios::end).get();
    }

    trace_file(const std::string& path, int hop, std::optional<char> earlier)
        : d_file(path, earlier.has_value())
    {
        const std::string start =
            earlier ? std::string(*earlier == '\n' ? "" : "\n")
                    : text(title, ": hop ", hop, ", a slot a line\n# 1 = lost\n");
        d_file.write(start.data(), start.size());
    }

    output_file d_file;
};

} // namespace gr::relaystream::blocks
