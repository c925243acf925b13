// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "tunnel/node.h"

using namespace gr::relaystream;
using namespace pybind11::literals;

void bind_tunnel(py::module_& module)
{
    using tunnel::node;
    using address = std::tuple<std::string, int, std::string>;
    const auto make = [](const std::string& role, const address& listen,
                         const address& send, int tun, double deadline, int mtu,
                         double max_overhead, double blind_overhead, double max_bit_rate,
                         const path_argument& key_file, bool encrypt, double max_age,
                         double loss, uint32_t seed, const path_argument& log) {
        node::settings setup;
        setup.place = role == "source"  ? node::role::source
                      : role == "relay" ? node::role::relay
                                        : node::role::destination;
        std::tie(setup.listen.host, setup.listen.port, setup.listen.interface) = listen;
        std::tie(setup.send.host, setup.send.port, setup.send.interface) = send;
        setup.tun = tun;
        setup.code.deadline = deadline;
        setup.code.mtu = mtu;
        setup.code.spending = { max_overhead, blind_overhead, max_bit_rate,
                                std::nullopt };
        setup.hops = { key_file.name, encrypt, max_age, loss, seed };
        setup.log = log.name;
        return std::make_unique<node>(setup);
    };
    const auto unlocked = py::call_guard<py::gil_scoped_release>();
    py::class_<node>(module, "_Tunnel")
        .def(py::init(make), "role"_a, "listen"_a, "send"_a, "tun"_a, "deadline"_a,
             "mtu"_a, "max_overhead"_a, "blind_overhead"_a, "max_bit_rate"_a,
             "key_file"_a, "encrypt"_a, "max_age"_a, "loss"_a, "seed"_a, "log"_a = "")
        .def("run", &node::run, unlocked)
        .def("stop", &node::stop)
        .def("port", &node::listen_port)
        .def("counters", &node::counters, unlocked)
        .def("take_warnings", &node::take_warnings, unlocked);
}
