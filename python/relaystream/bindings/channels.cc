// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel/simulator.h"
#include <pybind11/numpy.h>

using namespace gr::relaystream;
using namespace pybind11::literals;

namespace {

using byte_array = py::array_t<uint8_t, py::array::c_style | py::array::forcecast>;

template <typename Work>
byte_array without_gil(Work work)
{
    std::vector<uint8_t> values;
    {
        py::gil_scoped_release release;
        values = work();
    }
    return byte_array(values.size(), values.data());
}

byte_array pattern(erasure_model& model, int64_t slots)
{
    require(slots >= 0, "slots must not be negative, not ", slots);
    byte_array erased(slots);
    std::generate_n(erased.mutable_data(), slots, [&] { return model.next(); });
    return erased;
}

} // namespace

void bind_channels(py::module_& module)
{
    py::class_<erasure_model>(module, "ErasureModel",
                              "Decides which slots a link erases.")
        .def(py::init([](const erasure_model& other) { return other.clone(); }))
        .def("pattern", pattern, "slots"_a,
             "The next slots, as an array in which 1 is an erasure.");
    module.def("make_dcsw", make_dcsw);
    module.def("make_independent", make_independent);
    module.def("make_markov", make_markov);
    module.def("make_trace", [](const byte_array& erased) {
        return make_trace({ erased.data(), erased.data() + erased.size() });
    });

    using channel::simulator;
    py::class_<simulator>(
        module, "Simulator",
        "The three nodes and two erasure models, for one thread at a time. A fate is "
        "LOST, or the delay plus RECOVERED if the message was.")
        .def(py::init([](py::handle code, const erasure_model& hop1,
                         const erasure_model& hop2) {
                 return std::make_unique<simulator>(plan_from(code), hop1, hop2);
             }),
             "plan"_a, "hop1"_a, "hop2"_a)
        .def(
            "run",
            [](simulator& self, int64_t messages) {
                return without_gil([&] { return self.run(messages); });
            },
            "messages"_a,
            "Send more messages, and return the fates newly settled, in order.")
        .def(
            "finish",
            [](simulator& self) { return without_gil([&] { return self.finish(); }); },
            "End the stream, and return the remaining fates.")
        .def_readonly_static("LOST", &simulator::lost)
        .def_readonly_static("RECOVERED", &simulator::recovered);
}
