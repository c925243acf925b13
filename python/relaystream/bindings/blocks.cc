// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include <gnuradio/relaystream/adaptive.h>
#include <gnuradio/relaystream/erasure_channel.h>
#include <gnuradio/relaystream/nodes.h>
#include <gnuradio/relaystream/pdu_delay.h>
#include <gnuradio/relaystream/pdu_file.h>
#include <gnuradio/relaystream/pdu_to_symbol.h>
#include <gnuradio/relaystream/seal.h>
#include <gnuradio/relaystream/udp.h>

using namespace gr::relaystream;
using namespace pybind11::literals;

//! GNU Radio's own name for a PMT is not one that Python can read in a signature.
struct pmt_argument {
    pmt::pmt_t value;
};

template <>
struct py::detail::type_caster<pmt_argument> {
    PYBIND11_TYPE_CASTER(pmt_argument, const_name("pmt.pmt_base"));

    bool load(handle object, bool convert)
    {
        make_caster<pmt::pmt_t> inner;
        return inner.load(object, convert) &&
               (value.value = cast_op<pmt::pmt_t>(inner), true);
    }
};

namespace {

template <typename Block>
auto bind_block(py::module_& module, const char* name)
{
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module,
                                                                                 name)
        .def("counters", &Block::counters, py::call_guard<py::gil_scoped_release>(),
             "The block's counters. They can be read while it runs.");
}

} // namespace

void bind_blocks(py::module_& module)
{
    const char* const replanning =
        "Change to another `plan` while it runs. Call it on all nodes, in any order.";
    bind_block<source_encoder>(module, "source_encoder")
        .def("set_plan", &source_encoder::set_plan, "plan"_a, replanning)
        .def(py::init(&source_encoder::make), "plan"_a, "mtu"_a = default_mtu,
             "slot_period"_a = 0.0, "flush_after"_a = 0.1, "queue_limit"_a = 1024,
             "slot_bytes"_a = 0, "max_wait"_a = 0.0, "metadata"_a = py::tuple(),
             "tx_offset"_a = 0.0, "advice"_a = "");
    bind_block<relay_recoder>(module, "relay_recoder")
        .def("set_plan", &relay_recoder::set_plan, "plan"_a, replanning)
        .def(py::init([](const plan& code, int mtu, double slot_period, double grace,
                         const path_argument& record, int hop, double tx_offset) {
                 return relay_recoder::make(code, mtu, slot_period, grace, record.name,
                                            hop, tx_offset);
             }),
             "plan"_a, "mtu"_a = default_mtu, "slot_period"_a = 0.0, "grace"_a = 1.0,
             "record"_a = "", "hop"_a = 1, "tx_offset"_a = 0.0);
    bind_block<destination_decoder>(module, "destination_decoder")
        .def("set_plan", &destination_decoder::set_plan, "plan"_a, replanning)
        .def(py::init([](const plan& code, int mtu, double slot_period, double grace,
                         const path_argument& record, int hop, const path_argument& log) {
                 return destination_decoder::make(code, mtu, slot_period, grace,
                                                  record.name, hop, log.name);
             }),
             "plan"_a, "mtu"_a = default_mtu, "slot_period"_a = 0.0, "grace"_a = 1.0,
             "record"_a = "", "hop"_a = 2, "log"_a = "");

    bind_block<adaptive_source>(module, "adaptive_source")
        .def(py::init(&adaptive_source::make), "deadline"_a = 0.1, "mtu"_a = 1400,
             "max_overhead"_a = 1.0, "blind_overhead"_a = 0.5, "max_bit_rate"_a = 0.0,
             "metadata"_a = py::tuple());
    bind_block<adaptive_relay>(module, "adaptive_relay")
        .def(py::init(&adaptive_relay::make), "max_overhead"_a = 1.0,
             "blind_overhead"_a = 0.5, "max_bit_rate"_a = 0.0);
    bind_block<adaptive_destination>(module, "adaptive_destination")
        .def(py::init([](const path_argument& log) {
                 return adaptive_destination::make(log.name);
             }),
             "log"_a = "");

    bind_block<seal>(module, "seal")
        .def(py::init([](const path_argument& key_file, const std::string& label,
                         bool encrypt, bool optional) {
                 return seal::make(key_file.name, label, encrypt, optional);
             }),
             "key_file"_a, "label"_a = "", "encrypt"_a = true, "optional"_a = false)
        .attr("overhead") = seal::overhead;
    bind_block<unseal>(module, "unseal")
        .def(py::init([](const path_argument& key_file, const std::string& label,
                         double max_age, bool encrypt, bool optional,
                         const std::string& overhear) {
                 return unseal::make(key_file.name, label, max_age, encrypt, optional,
                                     overhear);
             }),
             "key_file"_a, "label"_a = "", "max_age"_a = 60.0, "encrypt"_a = true,
             "optional"_a = false, "overhear"_a = "");

    bind_block<pdu_delay>(module, "pdu_delay")
        .def(py::init(&pdu_delay::make), "delay"_a, "queue_limit"_a = 65536)
        .def("set_delay", &pdu_delay::set_delay, "delay"_a,
             "Change the `delay`, in seconds, also for the PDUs that are waiting.");
    bind_block<pdu_to_symbol>(module, "pdu_to_symbol")
        .def(py::init(&pdu_to_symbol::make), "max_size"_a = 255,
             "memory_limit"_a = 256.0);
    bind_block<erasure_channel>(module, "erasure_channel")
        .def(py::init(&erasure_channel::make), "model"_a, "mark_erasures"_a = true,
             "name"_a = "erasure_channel")
        .def("set_parameter", &erasure_channel::set_parameter, "name"_a, "value"_a,
             "Give the model's parameter `name` a new `value`, also while it runs.")
        .def("add_plan", &add_plan, "plan"_a, "hop"_a, "model"_a, "burst"_a,
             "Use `model` for the frames of this `plan` and `hop`, whose b is `burst`.")
        .def("inject_burst", &erasure_channel::inject_burst, "length"_a,
             "Erase the next `length` PDUs, whatever the model says.");

    bind_block<udp_pdu_source>(module, "udp_pdu_source")
        .def(py::init(&udp_pdu_source::make), "host"_a = "127.0.0.1", "port"_a = 7100,
             "buffer_bytes"_a = default_receive_buffer, "backlog_limit"_a = 2048,
             "interface"_a = "")
        .def("port", &udp_pdu_source::port, "The port that it listens on.");
    bind_block<udp_pdu_sink>(module, "udp_pdu_sink")
        .def(py::init(&udp_pdu_sink::make), "host"_a = "127.0.0.1", "port"_a = 7130,
             "interface"_a = "")
        .def(
            "send",
            [](udp_pdu_sink& self, pmt_argument message) {
                self.send_pdu(message.value);
            },
            "message"_a, "Send one `message`, a PDU, as if it had come to port \"in\".");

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
