// SPDX-License-Identifier: GPL-3.0-or-later
#include "node.h"
#include "base/clocks.h"
#include <poll.h>
#include <sys/eventfd.h>

namespace gr::relaystream::tunnel {
namespace {

constexpr size_t most_warnings = 16; // that wait to be taken

} // namespace

node::node(const settings& setup) : d_code(setup.code), d_stop(eventfd(0, EFD_CLOEXEC))
{
    const warning_sink warn = [this](const std::string& message) { this->warn(message); };
    std::unique_ptr<port> listening;
    if (setup.place != role::source || setup.tun < 0) {
        listening = port::listening(setup.listen);
        d_listen_port = listening->number();
    }
    if (setup.place != role::source)
        d_before = std::make_unique<link>(std::move(listening), setup.hops, warn);
    if (setup.place != role::destination)
        d_next = std::make_unique<link>(port::towards(port::resolve_peer(setup.send)),
                                        setup.hops, warn);
    if (setup.place == role::relay)
        link::join(*d_before, *d_next);
    make_coder(d_forward, d_before.get(), d_next.get());
    make_coder(d_back, d_next.get(), d_before.get());
    if (setup.tun >= 0)
        d_edge = make_tun_edge(setup.tun, warn);
    else if (setup.place == role::source)
        d_edge = make_client_edge(std::move(listening), d_forward.source->stream(), warn);
    else if (setup.place == role::destination)
        d_edge = make_server_edge(setup.send, warn);
    if (!setup.log.empty())
        d_log.emplace(setup.log);
}

node::~node() { ::close(d_stop); }

void node::make_coder(direction& way, link* from, link* to)
{
    const auto onto = [this](link* hop) {
        return [this, hop](bytes packet) { hop->send(packet, d_now); };
    };
    if (!from)
        way.source = std::make_unique<adaptive::source>(d_code, onto(to));
    else if (to)
        way.relay =
            std::make_unique<adaptive::relay>(d_code.spending, onto(to), onto(from));
    else
        way.destination = std::make_unique<adaptive::destination>(
            [this](const adaptive::delivery& whole) { deliver(whole); }, onto(from));
    way.visit([this](auto& coder) {
        coder.on_refusal = [this](const codec::refusal& why) { warn(why.reason); };
    });
}

// A hop brings the packets of one direction, and the reports of the other.
void node::take(bytes packet, direction& coming, direction& going)
{
    if (!adaptive::is_report(packet))
        coming.relay ? coming.relay->push(packet, d_now)
                     : coming.destination->push(packet, d_now);
    else
        going.relay ? going.relay->take_report(packet, d_now)
                    : going.source->take_report(packet, d_now);
}

void node::offer(codec::datagram payload)
try {
    (d_before ? d_back : d_forward).source->offer(payload, d_now);
} catch (const std::invalid_argument& refusal) {
    ++d_oversize;
    warn(text("dropped: ", refusal.what()));
}

void node::deliver(const adaptive::delivery& whole)
{
    // Replies have the deadline that the source chose.
    if (d_before && d_code.deadline != d_forward.destination->deadline()) {
        d_code.deadline = d_forward.destination->deadline();
        make_coder(d_back, nullptr, d_before.get());
    }
    if (whole.payload)
        d_edge->deliver(whole, d_now);
    if (d_log)
        write_log(whole);
}

// A full disk must not disturb the decoding.
void node::write_log(const adaptive::delivery& whole)
try {
    d_log->write_unslotted(whole);
} catch (const std::runtime_error& failure) {
    warn(failure.what());
}

double node::next_tick()
{
    const auto next = [](auto& coder) { return coder.next_tick(); };
    return std::min({ d_forward.visit(next), d_back.visit(next),
                      d_next ? d_next->next_tick() : codec::never });
}

void node::run()
{
    const auto of = [](const std::unique_ptr<link>& hop) {
        return hop ? hop->socket().descriptor() : -1;
    };
    pollfd waits[] = { { d_stop, POLLIN, 0 },
                       { of(d_before), POLLIN, 0 },
                       { of(d_next), POLLIN, 0 },
                       { d_edge ? d_edge->descriptor() : -1, POLLIN, 0 } };
    const codec::frame_sink from_before = [this](bytes packet) {
        take(packet, d_forward, d_back);
    };
    const codec::frame_sink from_next = [this](bytes packet) {
        take(packet, d_back, d_forward);
    };
    const edge::datagram_sink from_edge = [this](codec::datagram one) { offer(one); };
    for (double due = 0; !waits[0].revents;) {
        // With no limit there is no timer to set.
        const double wait = std::clamp(due - seconds_now(), 0.0, 1e6);
        const timespec limit{ time_t(wait), long(std::fmod(wait, 1) * 1e9) };
        if (::ppoll(waits, std::size(waits), due == codec::never ? nullptr : &limit,
                    nullptr) < 0)
            continue;
        std::lock_guard lock(d_mutex);
        d_now = seconds_now();
        if (waits[1].revents)
            d_before->read(d_inbox, d_now, from_before);
        if (waits[2].revents)
            d_next->read(d_inbox, d_now, from_next);
        if (waits[3].revents)
            d_edge->read(d_inbox, d_now, from_edge);
        if ((due = next_tick()) > d_now)
            continue;
        for (direction* way : { &d_forward, &d_back })
            way->visit([this](auto& coder) { coder.tick(d_now); });
        if (d_next)
            d_next->tick(d_now);
        due = next_tick();
    }
}

void node::stop() { eventfd_write(d_stop, 1); }

void node::warn(const std::string& message)
{
    if (d_warnings.size() < most_warnings &&
        std::find(d_warnings.begin(), d_warnings.end(), message) == d_warnings.end())
        d_warnings.push_back(message);
}

std::vector<std::string> node::take_warnings()
{
    std::lock_guard lock(d_mutex);
    return std::exchange(d_warnings, {});
}

std::map<std::string, counter_map> node::counters()
{
    std::lock_guard lock(d_mutex);
    const auto of = [](auto& coder) { return coder.counters(); };
    std::map<std::string, counter_map> all{ { "forward", d_forward.visit(of) },
                                            { "back", d_back.visit(of) } };
    if (d_edge) {
        all["application"] = d_edge->counters();
        all["application"]["oversize"] = d_oversize;
    }
    if (d_before)
        all["hop_before"] = d_before->counters();
    if (d_next)
        all["next_hop"] = d_next->counters();
    return all;
}

} // namespace gr::relaystream::tunnel
