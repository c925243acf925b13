// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/relaystream/erasure_channel.h>
#include <gnuradio/relaystream/nodes.h>
#include <gnuradio/relaystream/pdu_file.h>

using namespace gr::relaystream;
using namespace pybind11::literals;

namespace {

std::string path_from(py::handle path)
{
    return path.is_none()
               ? ""
               : py::module_::import("os").attr("fsencode")(path).cast<std::string>();
}

template <typename Block>
auto bind_block(py::module_& module, const char* name, const char* doc)
{
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(
               module, name, doc)
        .def("counters", &Block::counters, py::call_guard<py::gil_scoped_release>(),
             "The block's counters. They can be read while it runs.");
}

template <typename Block>
void bind_receiver(py::module_& module, const char* name, const char* doc)
{
    const auto make = [](py::handle code, int mtu, double slot_period, double grace,
                         py::handle record) {
        return Block::make(plan_from(code), mtu, slot_period, grace, path_from(record));
    };
    bind_block<Block>(module, name, doc)
        .def(py::init(make), "plan"_a, "mtu"_a = default_mtu, "slot_period"_a = 0.0,
             "grace"_a = 1.0, "record"_a = "");
}

} // namespace

void bind_blocks(py::module_& module)
{
    const auto make_source = [](py::handle code, int mtu, double slot_period,
                                double flush_after, int queue_limit) {
        return source_encoder::make(plan_from(code), mtu, slot_period, flush_after,
                                    queue_limit);
    };
    bind_block<source_encoder>(module, "source_encoder",
                               "Turns each payload into a frame for hop 1.")
        .def(py::init(make_source), "plan"_a, "mtu"_a = default_mtu,
             "slot_period"_a = 0.0, "flush_after"_a = 0.1, "queue_limit"_a = 1024);
    bind_receiver<relay_recoder>(
        module, "relay_recoder",
        "Decodes hop 1 symbol by symbol, and encodes for hop 2.");
    bind_receiver<destination_decoder>(
        module, "destination_decoder",
        "Delivers each payload in order, or reports it lost, within T slots.");

    bind_block<erasure_channel>(module, "erasure_channel",
                                "Erases the PDUs that an erasure model picks.")
        .def(py::init(&erasure_channel::make), "model"_a, "mark_erasures"_a = true,
             "name"_a = "erasure_channel")
        .def("set_parameter", &erasure_channel::set_parameter, "name"_a, "value"_a)
        .def("inject_burst", &erasure_channel::inject_burst, "length"_a,
             "Erase the next PDUs, whatever the model says.");

    const auto make_file_source = [](py::handle path, int payload_size, double interval,
                                     bool repeat) {
        return pdu_file_source::make(path_from(path), payload_size, interval, repeat);
    };
    bind_block<pdu_file_source>(module, "pdu_file_source",
                                "Cuts a file into PDUs, and then ends the flowgraph.")
        .def(py::init(make_file_source), "path"_a, "payload_size"_a = 1000,
             "interval"_a = 0.0, "repeat"_a = false);
    bind_block<pdu_file_sink>(module, "pdu_file_sink",
                              "Writes the bytes of each PDU to a file.")
        .def(py::init(
                 [](py::handle path) { return pdu_file_sink::make(path_from(path)); }),
             "path"_a);
}
