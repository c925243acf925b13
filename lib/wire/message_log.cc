// SPDX-License-Identifier: GPL-3.0-or-later
#include "message_log.h"
#include "base/require.h"
#include "base/write_all.h"
#include <fcntl.h>
#include <unistd.h>
#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <stdexcept>

namespace gr::relaystream::codec {
namespace {

// The fate comes last, so that a row that was cut short cannot pass for a whole one.
constexpr std::string_view heading =
    "# relaystream log, version 1\n"
    "stream,number,slot,count,delay_slots,delay_ms,fate\n";

bool holds_something(const std::string& path)
{
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored) &&
           !std::filesystem::is_empty(path, ignored);
}

bool starts_as_log(const std::string& path)
{
    std::string start(heading.size(), '\0');
    std::ifstream(path, std::ios::binary).read(start.data(), start.size());
    return start == heading;
}

std::string cell(std::optional<int64_t> value)
{
    return value ? std::to_string(*value) + ',' : ",";
}

// Made of whole numbers, since the locale may have a decimal comma.
std::string milliseconds_cell(std::optional<double> seconds)
{
    if (!seconds)
        return ",";
    const int64_t micro = std::llround(std::clamp(*seconds, 0.0, 1e12) * 1e6);
    return std::to_string(micro / 1000) + '.' +
           std::to_string(1000 + micro % 1000).substr(1) + ',';
}

} // namespace

message_log::message_log(const std::string& path) : d_path(path)
{
    const bool goes_on = holds_something(path);
    require(!goes_on || starts_as_log(path), "cannot log to ", path,
            ": it holds something other than a log; delete it, or give another name");
    // A pipe that nobody reads must not stop the node.
    d_descriptor = ::open(path.c_str(),
                          O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK, 0666);
    const int error = errno;
    require(d_descriptor >= 0, "cannot write ", path, ": ", std::strerror(error));
    try {
        append(std::string(goes_on ? "\n# another run\n" : heading));
    } catch (...) {
        ::close(d_descriptor);
        throw;
    }
}

message_log::~message_log() { ::close(d_descriptor); }

void message_log::append(const std::string& lines)
{
    write_all(d_descriptor, lines, d_path);
}

void message_log::write(const row& one)
{
    std::string lines;
    // It may have been emptied, as by logrotate. A device is always at 0.
    if (std::error_code ignored; ::lseek(d_descriptor, 0, SEEK_END) == 0 &&
                                 std::filesystem::is_regular_file(d_path, ignored))
        lines = heading;
    if (d_missing)
        lines += "\n# not logged: " + std::to_string(d_missing) + '\n';
    lines += cell(one.stream) + cell(one.number) + cell(one.slot) + cell(one.count);
    if (one.delivered)
        lines += cell(one.delay_slots) + milliseconds_cell(one.delay_seconds) +
                 (one.recovered ? "recovered\n" : "arrived\n");
    else
        lines += ",,lost\n";
    d_missing += one.count;
    append(lines);
    d_missing = 0;
}

} // namespace gr::relaystream::codec
