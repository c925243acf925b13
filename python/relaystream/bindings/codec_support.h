// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the bindings of both kinds of node share.

#include "base/memory.h"
#include "bindings.h"
#include "timing/timing.h"

namespace gr::relaystream {

//! The bytes of any contiguous Python buffer, for as long as this lives.
class view
{
public:
    explicit view(buffer_argument data)
    {
        if (PyObject_GetBuffer(data.object.ptr(), &d_buffer, PyBUF_SIMPLE) != 0)
            throw py::error_already_set();
    }
    view(const view&) = delete;
    ~view() { PyBuffer_Release(&d_buffer); }

    operator codec::bytes() const
    {
        return { static_cast<const uint8_t*>(d_buffer.buf), size_t(d_buffer.len) };
    }

private:
    Py_buffer d_buffer;
};

inline py::bytes to_python(codec::bytes data)
{
    return { reinterpret_cast<const char*>(data.data), data.size };
}

inline void warn(const char* node, const std::string& why)
{
    py::module_::import("logging")
        .attr("getLogger")("gnuradio.relaystream")
        .attr("warning")("%s: %s", node, why);
}

inline std::optional<double> unless_never(double time)
{
    return time == codec::never ? std::nullopt : std::optional(time);
}

} // namespace gr::relaystream
