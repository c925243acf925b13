// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel/simulator.h"
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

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
    py::class_<erasure_model>(module, "ErasureModel")
        .def(py::init([](const erasure_model& other) { return other.clone(); }),
             "model"_a)
        .def("pattern", pattern, "slots"_a,
             "The next `slots` slots, as an array in which 1 is an erasure.");
    module.def("make_model", make_model, "name"_a, "parameters"_a, "seed"_a);
    module.def("with_distinct_seeds", with_distinct_seeds, "hops"_a);
    module.def("make_dcsw", make_dcsw, "a"_a, "b"_a, "window"_a, "probability"_a,
               "seed"_a, "worst_case"_a);
    module.def("make_independent", make_independent, "probability"_a, "seed"_a);
    module.def("make_markov", make_markov, "p"_a, "r"_a, "bad_states"_a, "loss_good"_a,
               "loss_bad"_a, "seed"_a);
    module.def(
        "make_trace",
        [](const byte_array& erased) {
            return make_trace({ erased.data(), erased.data() + erased.size() });
        },
        "pattern"_a);

    using channel::simulator;
    py::class_<simulator>(module, "Simulator")
        .def(py::init([](const plan& code, const erasure_model* hop1,
                         const erasure_model* hop2,
                         std::vector<const erasure_model*> hops) {
                 require(hops.empty() || (!hop1 && !hop2), "give hop1 and hop2, or hops");
                 if (hops.empty())
                     hops = { hop1, hop2 };
                 require(std::count(hops.begin(), hops.end(), nullptr) == 0,
                         "every hop needs a model");
                 return std::make_unique<simulator>(code, hops);
             }),
             "plan"_a, "hop1"_a = py::none(), "hop2"_a = py::none(),
             "hops"_a = py::tuple())
        .def(
            "run",
            [](simulator& self, int64_t messages) {
                return without_gil([&] { return self.run(messages); });
            },
            "messages"_a,
            "Send that many more `messages`, and return the fates newly settled, in "
            "order.")
        .def(
            "finish",
            [](simulator& self) { return without_gil([&] { return self.finish(); }); },
            "End the stream, and return the remaining fates.")
        .def_readonly_static("LOST", &simulator::lost)
        .def_readonly_static("RECOVERED", &simulator::recovered);
}
