// SPDX-License-Identifier: GPL-3.0-or-later
#include "message_block.h"
#include "keys/seal.h"
#include <gnuradio/block_registry.h>
#include <thread>

namespace gr::relaystream::blocks {
namespace {

// Calls `visit` with each block that this one feeds, and the port there.
template <typename Visit>
void for_each_next(gr::basic_block& block, Visit visit)
{
    const pmt::pmt_t ports = block.message_ports_out();
    for (size_t i = 0; i < pmt::length(ports); ++i) {
        for (pmt::pmt_t rest = block.message_subscribers(pmt::vector_ref(ports, i));
             pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const pmt::pmt_t target = pmt::car(rest);
            try {
                visit(*global_block_registry.block_lookup(pmt::car(target)),
                      pmt::cdr(target));
            } catch (const std::exception&) {
                // The block is gone.
            }
        }
    }
}

} // namespace

message_block::message_block() : d_warn(d_logger)
{
    set_msg_handler(key().system,
                    [this](const pmt::pmt_t& message) { on_system(message); });
}

void message_block::accept_pdus(bool from_link)
{
    d_from_link = from_link;
    message_port_register_in(key().in);
    set_msg_handler(key().in, [this](const pmt::pmt_t& message) { on_pdu(message); });
}

bool message_block::stop()
{
    std::lock_guard lock(d_mutex);
    d_warn.flush();
    return true;
}

// If more PDUs are waiting, this handles a batch and sends the results together, so that
// the next block's thread is woken once for all of them.
void message_block::on_pdu(const pmt::pmt_t& message)
{
    constexpr int batch = 64;
    std::lock_guard lock(d_mutex);
    check_and_handle(message);
    for (int i = 1; i < batch; ++i) {
        const pmt::pmt_t next = delete_head_nowait(key().in);
        if (!next)
            break;
        check_and_handle(next);
    }
    publish();
}

void message_block::publish()
{
    for (const auto& item : d_outbox)
        shielded([&] { message_port_pub(*item.first, item.second); });
    d_outbox.clear();
}

std::optional<codec::bytes> message_block::bytes_of(const pmt::pmt_t& message)
{
    const pmt::pmt_t vector =
        message && pmt::is_pair(message) ? pmt::cdr(message) : pmt::PMT_NIL;
    if (!pmt::is_u8vector(vector)) {
        ++d_malformed;
        d_warn(warnings::malformed,
               pmt::is_uniform_vector(vector)
                   ? "dropped a PDU whose vector is not of bytes (u8)"
                   : "dropped a message that is not a PDU, a pair of metadata "
                     "and a vector of bytes");
        return std::nullopt;
    }
    codec::bytes data;
    data.data = pmt::u8vector_elements(vector, data.size);
    return data;
}

void message_block::check_and_handle(const pmt::pmt_t& message)
{
    shielded([&] {
        const pmt::pmt_t pdu = d_from_link ? as_pdu(message) : message;
        if (const auto data = bytes_of(pdu))
            handle(pdu, *data);
    });
}

void message_block::warn_of(const codec::refusal& why)
{
    if (keys::looks_sealed(d_being_read, wall_clock_now()))
        d_warn(
            warnings::mismatched,
            "packets are sealed: the sender has a key, and this node has none; give it "
            "the same key file, with --key or an unseal block");
    else
        d_warn(why);
}

void message_block::end()
{
    _post(key().system, pmt::cons(key().done, pmt::from_long(1)));
}

// On the system message "done", the scheduler ends a block even if PDUs wait at its other
// ports. So this handles its own waiting PDUs first, and then waits for the next blocks
// to handle theirs before it passes "done" on.
void message_block::on_system(const pmt::pmt_t& message)
{
    if (!message || !pmt::is_pair(message) || !pmt::eq(pmt::car(message), key().done) ||
        !pmt::is_integer(pmt::cdr(message))) {
        std::lock_guard lock(d_mutex);
        return d_warn(warnings::malformed, "ignored a system message other than done");
    }
    if (pmt::to_long(pmt::cdr(message)) != 0) {
        if (has_msg_handler(key().in))
            while (const pmt::pmt_t waiting = delete_head_nowait(key().in))
                on_pdu(waiting);
        bool finished = true;
        {
            std::lock_guard lock(d_mutex);
            shielded([&] { finished = finish(); });
            publish();
        }
        if (!finished)
            return;
        wait_for_downstream();
    }
    system_handler(message);
}

size_t message_block::backlog_behind(gr::basic_block& block, int depth)
{
    const auto* from = dynamic_cast<message_block*>(&block);
    size_t waiting = 0;
    for_each_next(block, [&](gr::basic_block& next, const pmt::pmt_t& port) {
        waiting += next.nmsgs(port);
        const auto* ours = dynamic_cast<message_block*>(&next);
        // Only the first in a row, or a ring of them would have no end.
        const bool through = ours && ours->passes_on() && !(from && from->passes_on());
        const int further = through ? depth : depth - 1;
        waiting += further > 0 ? backlog_behind(next, further) : 0;
    });
    return waiting;
}

double message_block::pace_of_next(size_t size)
{
    double slowest = 0;
    for_each_next(*this, [&](gr::basic_block& next, const pmt::pmt_t& /*port*/) {
        if (const auto* ours = dynamic_cast<message_block*>(&next))
            slowest = std::max(slowest, ours->pace(size));
    });
    return slowest;
}

void message_block::wait_for_downstream()
{
    constexpr double patience = 0.5; // seconds without progress before it gives up
    size_t least = SIZE_MAX;
    double give_up = 0;
    while (const size_t waiting = backlog()) {
        if (waiting < least) {
            least = waiting;
            give_up = seconds_now() + patience;
        } else if (seconds_now() > give_up) {
            return;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

} // namespace gr::relaystream::blocks
