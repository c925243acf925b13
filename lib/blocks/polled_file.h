// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/require.h"
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <optional>

namespace gr::relaystream::blocks {

//! A file, FIFO or device whose calls never wait for the other end, so that a block which
//! uses it can always be stopped. Failures throw, and name the path and the cause.
class polled_file
{
public:
    enum direction { reading, writing };

    polled_file(const std::string& path, direction way) : d_path(path), d_way(way)
    {
        open(way == reading ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC);
    }
    polled_file(const polled_file&) = delete;
    polled_file& operator=(const polled_file&) = delete;

    ~polled_file()
    {
        if (d_descriptor >= 0)
            ::close(d_descriptor);
    }

    //! Reads up to `size` bytes. Returns 0 at the end, and nothing if no byte is ready.
    std::optional<size_t> read(uint8_t* data, size_t size)
    {
        // Without this check, a FIFO that has had no writer yet would seem to have ended.
        if (!wait(0))
            return std::nullopt;
        return outcome(::read(d_descriptor, data, size));
    }

    //! Goes back to the first byte, and returns whether that is possible.
    bool rewind() { return ::lseek(d_descriptor, 0, SEEK_SET) == 0; }

    //! Writes up to `size` bytes. Returns nothing if a FIFO is full or has no reader yet.
    std::optional<size_t> write(const uint8_t* data, size_t size)
    {
        if (d_descriptor < 0 && !open(O_WRONLY))
            return std::nullopt;
        return size ? outcome(::write(d_descriptor, data, size)) : 0;
    }

    //! Returns whether the file became ready to read or write within that time.
    bool wait(int milliseconds) const
    {
        pollfd request{ d_descriptor, short(d_way == reading ? POLLIN : POLLOUT), 0 };
        return ::poll(&request, 1, milliseconds) > 0;
    }

private:
    //! Returns false for a FIFO that cannot be opened for writing until it has a reader.
    bool open(int flags)
    {
        d_descriptor =
            ::open(d_path.c_str(), flags | O_NONBLOCK | O_CLOEXEC | O_LARGEFILE, 0666);
        const int error = errno;
        if (d_descriptor < 0 && !(error == ENXIO && std::filesystem::is_fifo(d_path)))
            throw std::invalid_argument(failure(error));
        return d_descriptor >= 0;
    }

    std::optional<size_t> outcome(ssize_t count) const
    {
        if (count >= 0)
            return count;
        if (errno == EAGAIN || errno == EINTR)
            return std::nullopt;
        throw std::runtime_error(failure(errno));
    }

    std::string failure(int error) const
    {
        return text("cannot ", d_way == reading ? "read " : "write ", d_path, ": ",
                    std::strerror(error));
    }

    const std::string d_path;
    const direction d_way;
    int d_descriptor = -1;
};

} // namespace gr::relaystream::blocks
