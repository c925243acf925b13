// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/relaystream/plan.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

void bind_codec(py::module_& module);
void bind_channels(py::module_& module);
void bind_blocks(py::module_& module);

//! Reads a Python Plan, or throws TypeError.
gr::relaystream::plan plan_from(py::handle object);
