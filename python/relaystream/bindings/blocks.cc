// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/relaystream/erasure_channel.h>
#include <gnuradio/relaystream/nodes.h>
#include <gnuradio/relaystream/pdu_file.h>

using namespace gr::relaystream;
using namespace pybind11::literals;

namespace {

template <typename Block>
auto bind_block(py::module_& module, const char* name)
{
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module,
                                                                                 name)
        .def("counters", &Block::counters, py::call_guard<py::gil_scoped_release>(),
             "The block's counters. They can be read while it runs.");
}

template <typename Block>
void bind_receiver_block(py::module_& module, const char* name, int usual_hop)
{
    const auto make = [](const plan& code, int mtu, double slot_period, double grace,
                         const path_argument& record, int hop) {
        return Block::make(code, mtu, slot_period, grace, record.name, hop);
    };
    bind_block<Block>(module, name)
        .def(py::init(make), "plan"_a, "mtu"_a = default_mtu, "slot_period"_a = 0.0,
             "grace"_a = 1.0, "record"_a = "", "hop"_a = usual_hop);
}

} // namespace

void bind_blocks(py::module_& module)
{
    bind_block<source_encoder>(module, "source_encoder")
        .def(py::init(&source_encoder::make), "plan"_a, "mtu"_a = default_mtu,
             "slot_period"_a = 0.0, "flush_after"_a = 0.1, "queue_limit"_a = 1024);
    bind_receiver_block<relay_recoder>(module, "relay_recoder", 1);
    bind_receiver_block<destination_decoder>(module, "destination_decoder", 2);

    bind_block<erasure_channel>(module, "erasure_channel")
        .def(py::init(&erasure_channel::make), "model"_a, "mark_erasures"_a = true,
             "name"_a = "erasure_channel")
        .def("set_parameter", &erasure_channel::set_parameter, "name"_a, "value"_a,
             "Give the model's parameter `name` a new `value`, also while it runs.")
        .def("inject_burst", &erasure_channel::inject_burst, "length"_a,
             "Erase the next `length` PDUs, whatever the model says.");

    const auto make_file_source = [](const path_argument& path, int payload_size,
                                     double interval, bool repeat) {
        return pdu_file_source::make(path.name, payload_size, interval, repeat);
    };
    bind_block<pdu_file_source>(module, "pdu_file_source")
        .def(py::init(make_file_source), "path"_a, "payload_size"_a = 1000,
             "interval"_a = 0.0, "repeat"_a = false);
    bind_block<pdu_file_sink>(module, "pdu_file_sink")
        .def(py::init([](const path_argument& path) {
                 return pdu_file_sink::make(path.name);
             }),
             "path"_a);
}
