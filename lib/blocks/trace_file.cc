// SPDX-License-Identifier: GPL-3.0-or-later
#include "trace_file.h"
#include "base/require.h"
#include "base/write_all.h"
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <cerrno>
#include <cstring>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <utility>

namespace gr::relaystream::blocks {
namespace {

constexpr std::string_view trace_title = "# relaystream trace, version 1";

//! Reading anything else, such as a FIFO, could wait or take what is another's.
std::ifstream read_if_regular(const std::string& path)
{
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored)
               ? std::ifstream(path, std::ios::binary)
               : std::ifstream();
}

// Slots stand before the title if the file was truncated just as they were written.
bool holds_recording(const std::string& path)
{
    std::string start(4096, '\0');
    read_if_regular(path).read(start.data(), start.size());
    const size_t first = start.find_first_not_of("01\n");
    return first != start.npos &&
           start.compare(first, trace_title.size(), trace_title) == 0;
}

bool ends_in_mid_line(const std::string& path)
{
    char last = '\n';
    read_if_regular(path).seekg(-1, std::ios::end).get(last);
    return last != '\n';
}

} // namespace

trace_file::trace_file(const std::string& path,
                       const plan& code,
                       double slot_period,
                       int hop)
    : d_path(std::filesystem::absolute(path)),
      d_hop(hop),
      d_settings(text("version=" RELAYSTREAM_VERSION " hop=",
                      hop,
                      " slot_period=",
                      std::setprecision(12),
                      slot_period,
                      " plan=",
                      code.describe()))
{
    open();
}

trace_file::~trace_file() { ::close(d_descriptor); }

void trace_file::open()
{
    const int flags = O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC;
    const int opened =
        ::open(d_path.c_str(), holds_recording(d_path) ? flags : flags | O_TRUNC, 0666);
    const int error = errno;
    require(opened >= 0, "cannot write ", d_path, ": ", std::strerror(error));
    if (const int before = std::exchange(d_descriptor, opened); before >= 0)
        ::close(before);
    d_in_run = false;
}

// A file that has only been renamed is kept, since its successor may be about to be made.
void trace_file::follow_rotation()
{
    struct stat own, named;
    if (::fstat(d_descriptor, &own) != 0 || !S_ISREG(own.st_mode))
        return;
    const bool replaced = ::stat(d_path.c_str(), &named) == 0 &&
                          (named.st_ino != own.st_ino || named.st_dev != own.st_dev);
    if (replaced || own.st_nlink == 0) {
        open();
        d_size = 0;
    } else {
        // A cut that came between the last look and the last write shows here too.
        d_in_run = d_in_run && own.st_size >= d_size;
        d_size = own.st_size;
    }
}

std::string trace_file::heading() const
{
    const std::time_t now = std::time(nullptr);
    std::tm utc{};
    gmtime_r(&now, &utc);
    return text(ends_in_mid_line(d_path) ? "\n" : "", trace_title, ": hop ", d_hop,
                ", a slot a line\n# run date=", std::put_time(&utc, "%Y-%m-%dT%H:%M:%SZ"),
                " ", d_settings, "\n# 1 = lost\n");
}

void trace_file::append(const std::string& lines)
{
    d_in_run = false; // what follows a failure, such as a full disk, is another run
    write_all(d_descriptor, lines, d_path);
    d_size += lines.size();
    d_in_run = true;
}

void trace_file::write(const codec::link_report& slots)
{
    constexpr size_t most_at_once = 1 << 16;
    follow_rotation();
    std::string lines = d_in_run ? "" : heading();
    for (int64_t i = 0; i < slots.count; ++i) {
        lines += slots.erased ? "1\n" : "0\n";
        if (lines.size() >= most_at_once)
            append(std::exchange(lines, {}));
    }
    append(lines);
}

} // namespace gr::relaystream::blocks
