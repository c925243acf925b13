// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec_support.h"
#include "nodes/destination.h"
#include "nodes/paced_source.h"
#include "nodes/relay.h"
#include "nodes/replanner.h"

using namespace gr::relaystream;
using namespace pybind11::literals;

namespace {

using gr::relaystream::to_python;

struct python_delivery {
    int64_t slot;
    py::object payload;
    int delay;
    bool recovered;
    int64_t count;
    uint32_t stream;
    std::optional<int64_t> number;
};

py::object to_python(const codec::delivery& message)
{
    return py::cast(python_delivery{
        message.slot,
        message.payload ? py::object(to_python(*message.payload)) : py::none(),
        message.delay, message.recovered, message.count, message.stream,
        message.number });
}

//! A node whose callback fills a list, which each call hands over.
template <typename Node>
struct collecting {
    auto sink()
    {
        return [this](const auto& item) { output.append(to_python(item)); };
    }
    py::list take() { return std::exchange(output, py::list()); }

    py::list output;
    std::optional<std::string> last_refusal;
    std::string trace;
    std::optional<std::conditional_t<std::is_same_v<Node, codec::paced_source>,
                                     Node,
                                     codec::replanner>>
        node;
};

template <typename Node>
py::class_<collecting<Node>> bind_timed(py::module_& module, const char* name)
{
    using self = collecting<Node>;
    return py::class_<self>(module, name)
        .def(
            "tick",
            [](self& one, double now) {
                one.node->tick(now);
                return one.take();
            },
            "now"_a, "Let time pass until `now`, in seconds, and return what falls due.")
        .def(
            "set_plan",
            [](self& one, const plan& code) {
                one.node->set_plan(code);
                return one.take();
            },
            "plan"_a,
            "Change to another `plan`, on all nodes in any order, and return what falls "
            "due.")
        .def_property_readonly(
            "next_tick", [](self& one) { return unless_never(one.node->next_tick()); },
            "When tick() next has work to do, or None.")
        .def(
            "counters", [](self& one) { return one.node->counters(); },
            "The node's counters.");
}

template <typename Node>
void bind_receiver(py::module_& module, const char* name)
{
    using self = collecting<Node>;
    const auto make = [name](const plan& code, int mtu, double slot_period, double grace,
                             bool record) {
        constexpr bool is_relay = std::is_same_v<Node, codec::relay>;
        const codec::timing clock{ slot_period, grace };
        auto one = std::make_unique<self>();
        one->node.emplace(code, !is_relay, mtu, [=, &own = *one](const plan& next) {
            std::unique_ptr<codec::receiver> node;
            if constexpr (is_relay)
                node = codec::make_relay(next, mtu, clock, own.sink());
            else
                node = std::make_unique<Node>(next, mtu, clock, own.sink());
            node->on_refusal = [name,
                                &last = own.last_refusal](const codec::refusal& why) {
                if (why.kind != codec::fault::malformed && last != why.reason)
                    warn(name, why.reason);
                last = why.reason;
            };
            if (record)
                node->log().on_link = [&trace =
                                           own.trace](const codec::link_report& slots) {
                    trace.append(slots.count, slots.erased);
                };
            return node;
        });
        return one;
    };
    const auto push = [](self& one, std::optional<buffer_argument> frame, double now) {
        if (!frame)
            one.node->push_erasure();
        else
            one.node->push(view(*frame), now);
        return one.take();
    };
    bind_timed<Node>(module, name)
        .def(py::init(make), "plan"_a, "mtu"_a = default_mtu, "slot_period"_a = 0.0,
             "grace"_a = 1.0, "record"_a = false)
        .def("push", push, "frame"_a, "now"_a = 0.0,
             "Take a `frame` that came at the time `now`, in seconds, or None for an "
             "erased slot.\nReturn what falls due. A bad frame is counted and ignored.")
        .def(
            "finish",
            [](self& one) {
                one.node->finish();
                return one.take();
            },
            "No more frames will come: settle what is in flight.")
        .def(
            "take_trace",
            [](self& one) { return py::bytes(std::exchange(one.trace, "")); },
            "With `record`: a byte for each slot of the hop since the last call, 1 if it "
            "was\nerased. The latest T slots come only with finish().")
        .def_readonly("last_refusal", &self::last_refusal,
                      "Why a frame was last refused, or None.");
}

void bind_sources(py::module_& module)
{
    const auto make = [](const plan& code, int mtu, std::optional<uint32_t> stream,
                         int64_t first_slot) {
        return codec::source(code, mtu, stream, first_slot);
    };
    const auto push = [](codec::source& node, std::optional<buffer_argument> payload) {
        return to_python(payload ? node.push(codec::bytes(view(*payload)))
                                 : node.push(std::nullopt));
    };
    const auto flush = [](codec::source& node) {
        py::list frames;
        node.flush([&](codec::bytes wire) { frames.append(to_python(wire)); });
        return frames;
    };
    py::class_<codec::source>(module, "Source")
        .def(py::init(make), "plan"_a, "mtu"_a = default_mtu, "stream"_a = py::none(),
             "first_slot"_a = 0)
        .def("push", push, "payload"_a,
             "Return the frame for a `payload`, or for None, an idle slot.")
        .def("flush", flush,
             "Return the idle frames that carry the last message through.")
        .def_property_readonly("stream", &codec::source::stream,
                               "The number that marks this source's frames.")
        .def("counters", &codec::source::counters, "The node's counters.");

    using paced = collecting<codec::paced_source>;
    const auto make_paced = [](const plan& code, int mtu, double slot_period,
                               double flush_after, int queue_limit, int slot_bytes,
                               double max_wait) {
        auto one = std::make_unique<paced>();
        one->node.emplace(code, mtu,
                          codec::paced_source::settings{ slot_period, flush_after,
                                                         queue_limit, slot_bytes,
                                                         max_wait },
                          one->sink());
        one->node->on_warning = [](const std::string& why) { warn("PacedSource", why); };
        return one;
    };
    const codec::paced_source::settings usual;
    bind_timed<codec::paced_source>(module, "PacedSource")
        .def(py::init(make_paced), "plan"_a, "mtu"_a = default_mtu,
             "slot_period"_a = usual.slot_period, "flush_after"_a = usual.flush_after,
             "queue_limit"_a = usual.queue_limit, "slot_bytes"_a = usual.slot_bytes,
             "max_wait"_a = usual.max_wait)
        .def(
            "push",
            [](paced& one, buffer_argument payload, double now) {
                one.node->offer({ view(payload), {} }, now);
                return one.take();
            },
            "payload"_a, "now"_a,
            "Queue a `payload` at the time `now`, in seconds, and return the frames that "
            "are due.")
        .def(
            "finish",
            [](paced& one) {
                one.node->finish();
                return one.take();
            },
            "No more payloads will come. Without a slot period, return the idle frames "
            "that\ncarry the last one through. With one, tick() goes on sending them.");
}

py::list symbols(const plan& code, buffer_argument wire)
{
    const view data(wire);
    codec::frame_format format(code, codec::hop_of(data), max_mtu);
    const auto parsed = format.parse(data);
    if (!parsed)
        throw py::value_error(format.last_refusal().reason);
    py::list all;
    parsed->for_each_symbol(format.n(), [&](int, codec::symbol one) {
        all.append(to_python({ one.data, size_t(one.size) }));
    });
    return all;
}

} // namespace

void bind_codec(py::module_& module)
{
    py::class_<python_delivery>(module, "Delivery")
        .def_readonly("slot", &python_delivery::slot)
        .def_readonly("payload", &python_delivery::payload,
                      "None if the message is lost.")
        .def_readonly("delay", &python_delivery::delay,
                      "Slots from sending to this report.")
        .def_readonly("recovered", &python_delivery::recovered,
                      "A frame that carried it was erased, on either hop.")
        .def_readonly("count", &python_delivery::count,
                      "1, or the length of a very long run of losses.")
        .def_readonly("stream", &python_delivery::stream)
        .def_readonly("number", &python_delivery::number,
                      "Of a datagram in a packed stream, from 0; otherwise None.")
        .def("__repr__", [](const python_delivery& one) {
            return py::
                str("Delivery(slot={}, payload={!r}, delay={}, recovered={}, count={})")
                    .format(one.slot, one.payload, one.delay, one.recovered, one.count);
        });
    bind_sources(module);
    bind_receiver<codec::relay>(module, "Relay");
    bind_receiver<codec::destination>(module, "Destination");

    module.def("symbols", symbols, "plan"_a, "frame"_a,
               "A frame's k message symbols, then its parities layer by layer.\n\n"
               "Args:\n"
               "    plan: the plan that made the frame.\n"
               "    frame: a frame of either hop.");
    module.def(
        "frame_size",
        [](const plan& code, int payload_size, int hop, bool packed) {
            return codec::frame_size(
                code, payload_size,
                in_range("hop", hop, 1, code.end_to_end ? 1000 : 2) - 1, packed);
        },
        "plan"_a, "payload_size"_a, "hop"_a, "packed"_a = false,
        "The most bytes in a frame, but for the 11 that may tell of a long gap.\n\n"
        "Args:\n"
        "    plan: the code.\n"
        "    payload_size: the largest payload, or the slot_bytes of a packed stream.\n"
        "    hop: from 1.\n"
        "    packed: whether the source packs.");
}
