// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/require.h"
#include <cerrno>
#include <cstring>
#include <fstream>

namespace gr::relaystream::blocks {

//! A file whose failures throw, and name the path and the cause.
class output_file
{
public:
    explicit output_file(const std::string& path, bool append = false)
        : d_path(path),
          d_file(path, std::ios::binary | (append ? std::ios::app : std::ios::trunc))
    {
        require(d_file.is_open(), "cannot write ", path, ": ", std::strerror(errno));
    }

    void write(const void* data, size_t size)
    {
        d_file.write(static_cast<const char*>(data), size);
    }

    void flush()
    {
        if (!d_file.flush())
            throw std::runtime_error(
                text("cannot write ", d_path, ": ", std::strerror(errno)));
    }

private:
    std::string d_path;
    std::ofstream d_file;
};

} // namespace gr::relaystream::blocks
