// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

using namespace gr::relaystream;

namespace {

end_to_end_code end_to_end_from(py::handle object)
{
    end_to_end_code code;
    code.k = object.attr("k").cast<int>();
    code.b = object.attr("b").cast<int>();
    code.patch_window = object.attr("patch_window").cast<int>();
    for (py::handle parity : object.attr("parities")) {
        auto& terms = code.parities.emplace_back();
        for (const auto& [age, symbol, coefficient] :
             parity.cast<std::vector<std::array<int, 3>>>())
            terms.push_back({ age, symbol, coefficient });
    }
    return code;
}

} // namespace

plan plan_from(py::handle object)
{
    const bool end_to_end = py::hasattr(object, "patch_window");
    if (!end_to_end && !py::hasattr(object, "delay_profile"))
        throw py::type_error(
            "plan must be a relaystream.Plan, from design() or Plan.load(), not " +
            py::type::of(object).attr("__name__").cast<std::string>());
    plan code;
    code.T = object.attr("T").cast<int>();
    code.fingerprint = object.attr("fingerprint").cast<uint32_t>();
    if (end_to_end) {
        code.end_to_end = end_to_end_from(object);
        return code;
    }
    code.delay_profile =
        object.attr("delay_profile").cast<decltype(code.delay_profile)>();
    for (int u = 0; u < 2; ++u) {
        const py::object link = object.attr("hops")[py::int_(u)];
        code.hops[u].a = link.attr("a").cast<int>();
        code.hops[u].b = link.attr("b").cast<int>();
        for (py::handle block : link.attr("layers"))
            code.hops[u].layers.push_back(
                { block.attr("symbols").cast<std::vector<int>>(),
                  block.attr("parity").cast<std::vector<std::vector<int>>>(),
                  block.attr("placement").cast<std::vector<int>>() });
    }
    return code;
}

PYBIND11_MODULE(relaystream_python, module)
{
    py::module_::import("gnuradio.gr"); // registers the blocks' base classes
    module.attr("__version__") = RELAYSTREAM_VERSION;
    bind_codec(module);
    bind_adaptive(module);
    bind_tunnel(module);
    bind_channels(module);
    bind_blocks(module);
}
