// SPDX-License-Identifier: GPL-3.0-or-later
#include "adaptive/nodes.h"
#include "codec_support.h"

using namespace gr::relaystream;
using namespace pybind11::literals;

namespace {

struct python_datagram {
    int64_t number;
    py::object payload;
    double delay;
    bool recovered;
    int64_t count;
    uint32_t stream;
};

//! A node whose callbacks fill lists, which the calls hand over.
template <typename Node>
struct adaptive_node {
    codec::frame_sink into(py::list& list)
    {
        return
            [&list](codec::bytes wire) { list.append(gr::relaystream::to_python(wire)); };
    }

    template <typename... Arguments>
    void make(const char* name, Arguments&&... arguments)
    {
        node = std::make_unique<Node>(std::forward<Arguments>(arguments)...);
        node->on_refusal = [this, name](const codec::refusal& why) {
            if (why.kind != codec::fault::malformed && last_refusal != why.reason)
                warn(name, why.reason);
            last_refusal = why.reason;
        };
    }

    py::list take() { return std::exchange(output, py::list()); }

    py::list output;
    py::list reports;
    std::optional<std::string> last_refusal;
    std::unique_ptr<Node> node;
};

double checked_time(double now) { return in_range("now", now, -1e12, 1e12); }

template <typename Node>
py::class_<adaptive_node<Node>> bind_node(py::module_& module, const char* name)
{
    using self = adaptive_node<Node>;
    py::class_<self> bound(module, name);
    bound
        .def(
            "tick",
            [](self& one, double now) {
                one.node->tick(checked_time(now));
                return one.take();
            },
            "now"_a, "Let time pass until `now`, in seconds, and return what falls due.")
        .def_property_readonly(
            "next_tick", [](self& one) { return unless_never(one.node->next_tick()); },
            "When tick() next has work to do, or None.")
        .def(
            "counters", [](self& one) { return one.node->counters(); },
            "The node's counters.")
        .def_readonly("last_refusal", &self::last_refusal,
                      "Why a packet or a report was last refused, or None.");
    if constexpr (!std::is_same_v<Node, adaptive::destination>)
        bound.def(
            "push_report",
            [](self& one, buffer_argument report, double now) {
                one.node->take_report(view(report), checked_time(now));
                return one.take();
            },
            "report"_a, "now"_a,
            "Take a `report` from the next node at the time `now`, and return the "
            "packets to send.");
    if constexpr (!std::is_same_v<Node, adaptive::source>)
        bound
            .def(
                "push",
                [](self& one, buffer_argument packet, double now) {
                    one.node->push(view(packet), checked_time(now));
                    return one.take();
                },
                "packet"_a, "now"_a,
                "Take a `packet` that came at the time `now`, and return what falls "
                "due.\n"
                "A bad one is counted and ignored.")
            .def(
                "take_reports",
                [](self& one) { return std::exchange(one.reports, py::list()); },
                "The reports for the node before, since the last call.")
            .def(
                "finish",
                [](self& one) {
                    one.node->finish();
                    return one.take();
                },
                "No more packets will come: settle what is in flight.");
    return bound;
}

} // namespace

void bind_adaptive(py::module_& module)
{
    py::class_<python_datagram>(module, "AdaptiveDelivery")
        .def_readonly("number", &python_datagram::number, "Of the datagram, from 0.")
        .def_readonly("payload", &python_datagram::payload,
                      "None if the datagram is lost.")
        .def_readonly("delay", &python_datagram::delay,
                      "Seconds beyond the path's least delay.")
        .def_readonly("recovered", &python_datagram::recovered,
                      "On the last hop, it came after a later one, or out of repairs.")
        .def_readonly("count", &python_datagram::count,
                      "1, or the length of a very long run of losses.")
        .def_readonly("stream", &python_datagram::stream)
        .def("__repr__", [](const python_datagram& one) {
            return py::
                str("AdaptiveDelivery(number={}, payload={!r}, delay={:.3f}, count={})")
                    .format(one.number, one.payload, one.delay, one.count);
        });

    const adaptive::source::settings usual;
    using source = adaptive_node<adaptive::source>;
    const auto make_source = [](double deadline, int mtu, double max_overhead,
                                double blind_overhead, double max_bit_rate,
                                std::optional<uint32_t> stream,
                                std::optional<uint16_t> first_sequence,
                                int64_t first_number, double first_time) {
        adaptive::source::settings setup;
        setup.deadline = deadline;
        setup.mtu = mtu;
        setup.spending = { max_overhead, blind_overhead, max_bit_rate, first_sequence };
        setup.stream = stream;
        setup.first_number = first_number;
        setup.first_time = first_time;
        auto one = std::make_unique<source>();
        one->make("AdaptiveSource", setup, one->into(one->output));
        return one;
    };
    bind_node<adaptive::source>(module, "AdaptiveSource")
        .def(py::init(make_source), "deadline"_a = usual.deadline, "mtu"_a = usual.mtu,
             "max_overhead"_a = usual.spending.max_overhead,
             "blind_overhead"_a = usual.spending.blind_overhead, "max_bit_rate"_a = 0.0,
             "stream"_a = py::none(), "first_sequence"_a = py::none(),
             "first_number"_a = 0, "first_time"_a = 0.0)
        .def(
            "push",
            [](source& one, buffer_argument payload, double now) {
                one.node->offer({ view(payload), {} }, checked_time(now));
                return one.take();
            },
            "payload"_a, "now"_a,
            "Take a `payload` at the time `now`, and return the packets to send.")
        .def_property_readonly(
            "stream", [](source& one) { return one.node->stream(); },
            "The number that marks this source's packets.");

    using relay = adaptive_node<adaptive::relay>;
    const auto make_relay = [](double max_overhead, double blind_overhead,
                               double max_bit_rate,
                               std::optional<uint16_t> first_sequence) {
        auto one = std::make_unique<relay>();
        one->make("AdaptiveRelay",
                  adaptive::limits{ max_overhead, blind_overhead, max_bit_rate,
                                    first_sequence },
                  one->into(one->output), one->into(one->reports));
        return one;
    };
    bind_node<adaptive::relay>(module, "AdaptiveRelay")
        .def(py::init(make_relay), "max_overhead"_a = usual.spending.max_overhead,
             "blind_overhead"_a = usual.spending.blind_overhead, "max_bit_rate"_a = 0.0,
             "first_sequence"_a = py::none());

    bind_node<adaptive::destination>(module, "AdaptiveDestination").def(py::init([] {
        auto one = std::make_unique<adaptive_node<adaptive::destination>>();
        const auto deliver = [&output = one->output](const adaptive::delivery& fate) {
            const py::object payload =
                fate.payload ? py::object(gr::relaystream::to_python(*fate.payload))
                             : py::none();
            output.append(python_datagram{ fate.number, payload, fate.delay,
                                           fate.recovered, fate.count, fate.stream });
        };
        one->make("AdaptiveDestination", deliver, one->into(one->reports));
        return one;
    }));
}
