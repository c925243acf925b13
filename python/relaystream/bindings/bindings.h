// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/relaystream/plan.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

void bind_codec(py::module_& module);
void bind_adaptive(py::module_& module);
void bind_tunnel(py::module_& module);
void bind_channels(py::module_& module);
void bind_blocks(py::module_& module);

// A class's docstring is in relaystream_python.pyi, where editors read it too. A method's
// or a function's is here. A test holds the two files to each other.

//! Reads a Python Plan, or throws TypeError.
gr::relaystream::plan plan_from(py::handle object);

//! An argument that names a file. None gives the empty name.
struct path_argument {
    std::string name;
};

//! An argument that is to be read as bytes.
struct buffer_argument {
    py::handle object;
};

// These casters give the arguments their Python names in help() and in error messages.
namespace pybind11::detail {

template <>
struct type_caster<gr::relaystream::plan> {
    PYBIND11_TYPE_CASTER(gr::relaystream::plan, const_name("Plan | EndToEndPlan"));

    bool load(handle object, bool)
    {
        value = plan_from(object);
        return true;
    }
};

template <>
struct type_caster<path_argument> {
    PYBIND11_TYPE_CASTER(path_argument, const_name("str | bytes | os.PathLike"));

    bool load(handle path, bool)
    {
        if (!path.is_none())
            value.name = module_::import("os").attr("fsencode")(path).cast<std::string>();
        return true;
    }
};

template <>
struct type_caster<buffer_argument> {
    PYBIND11_TYPE_CASTER(buffer_argument, const_name("Buffer"));

    bool load(handle object, bool)
    {
        value.object = object;
        return true;
    }
};

} // namespace pybind11::detail
