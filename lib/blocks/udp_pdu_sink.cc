// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/udp_socket.h"
#include "message_block.h"
#include <gnuradio/relaystream/udp.h>

namespace gr::relaystream {
namespace blocks {
namespace {

class udp_pdu_sink_impl final : public udp_pdu_sink, public message_block
{
public:
    udp_pdu_sink_impl(const endpoint& peer, const std::string& doing)
        : gr::block("udp_pdu_sink", no_streams(), no_streams()),
          d_peer(peer),
          d_socket(peer, doing)
    {
        // Connecting finds the interface, and sends nothing. The socket in use stays
        // unconnected: on a connected one, a datagram that finds no listener makes the
        // next send fail.
        udp_socket probe(peer, doing);
        probe.use_interface_of(peer);
        probe.connect(peer);
        // Any other address may change, so the kernel picks it for each datagram.
        if (endpoint own = probe.own(); own.is_loopback()) {
            own.port() = 0;
            d_socket.bind(own);
        }
        d_socket.use_interface_of(peer);
        d_socket.refuse_input();
        d_socket.enlarge_buffer(SO_SNDBUF, SO_SNDBUFFORCE, default_receive_buffer);
        accept_pdus();
    }

    // Sending never waits, so it is done at once on the thread of the block before.
    // Waking a thread for each datagram would cost more than the sending does.
    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        if (pmt::eq(port, key().in))
            send_pdu(message);
        else
            gr::block::post(port, message);
    }

    void send_pdu(const pmt::pmt_t& pdu) override
    {
        std::lock_guard lock(d_mutex);
        check_and_handle(pdu);
    }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        return { { "sent", d_sent },
                 { "failed", d_failed },
                 { "erased", d_erased },
                 { "malformed", d_malformed } };
    }

private:
    void handle(const pmt::pmt_t& pdu, codec::bytes data) override
    {
        if (is_marker(pdu, data)) {
            ++d_erased;
        } else if (::sendto(d_socket.get(), data.data, data.size, MSG_DONTWAIT,
                            d_peer.get(), d_peer.size) >= 0) {
            ++d_sent;
        } else {
            const int error = errno;
            ++d_failed;
            d_warn(warnings::failure,
                   text("cannot send ", data.size, " bytes: ", std::strerror(error)));
        }
    }

    endpoint d_peer;
    udp_socket d_socket;
    int64_t d_sent = 0;
    int64_t d_failed = 0;
    int64_t d_erased = 0;
};

} // namespace
} // namespace blocks

udp_pdu_sink::sptr
udp_pdu_sink::make(const std::string& host, int port, const std::string& interface)
{
    const std::string doing =
        text("send to ", host, " port ", in_range("port", port, 1, 65535));
    return gnuradio::make_block_sptr<blocks::udp_pdu_sink_impl>(
        endpoint::resolve(host, port, interface, doing), doing);
}

} // namespace gr::relaystream
