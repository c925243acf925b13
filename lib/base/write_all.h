// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "require.h"
#include <unistd.h>
#include <algorithm>
#include <cerrno>
#include <cstring>

namespace gr::relaystream {

//! Throws std::runtime_error, which names the path and the cause.
inline void write_all(int descriptor, const std::string& data, const std::string& path)
{
    for (size_t done = 0; done < data.size();) {
        const ssize_t count = ::write(descriptor, data.data() + done, data.size() - done);
        if (const int error = errno; count < 0 && error != EINTR)
            throw std::runtime_error(
                text("cannot write ", path, ": ", std::strerror(error)));
        done += std::max<ssize_t>(count, 0);
    }
}

} // namespace gr::relaystream
