// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/udp_socket.h"
#include "message_block.h"
#include <gnuradio/relaystream/udp.h>
#include <atomic>
#include <thread>

namespace gr::relaystream {
namespace blocks {
namespace {

class udp_pdu_source_impl final : public udp_pdu_source, public message_block
{
public:
    udp_pdu_source_impl(endpoint own,
                        const std::string& doing,
                        int buffer_bytes,
                        int backlog_limit)
        : gr::block("udp_pdu_source", no_streams(), no_streams()),
          d_socket(own, doing),
          d_backlog_limit(in_range("backlog_limit", backlog_limit, 1, 100000000)),
          d_memory(batch, largest_datagram)
    {
        d_socket.enlarge_buffer(SO_RCVBUF, SO_RCVBUFFORCE,
                                in_range("buffer_bytes", buffer_bytes, 1, 1 << 29));
        d_socket.set(SO_RCVTIMEO, timeval{ 0, 100000 }); // so that stop() is noticed
        if (own.is_group())
            d_socket.join(own);
        d_socket.bind(own);
        for (size_t i = 0; i < batch; ++i) {
            d_pieces[i] = { d_memory.data() + i * largest_datagram, largest_datagram };
            d_headers[i].msg_hdr.msg_iov = &d_pieces[i];
            d_headers[i].msg_hdr.msg_iovlen = 1;
        }
        message_port_register_out(key().out);
    }

    ~udp_pdu_source_impl() override { stop_thread(); }

    bool start() override
    {
        stop_thread();
        d_stopping = false;
        d_thread = std::thread([this] {
            while (!d_stopping)
                receive();
        });
        return true;
    }

    bool stop() override
    {
        stop_thread();
        return message_block::stop();
    }

    int port() const override { return ntohs(d_socket.own().port()); }

    counter_map counters() override
    {
        return { { "received", d_received },
                 { "dropped", d_dropped },
                 { "kernel_dropped", d_socket.kernel_drops() } };
    }

private:
    static constexpr size_t batch = 16;
    static constexpr size_t largest_datagram = 1 << 16;
    static constexpr int64_t check_every = 64; // datagrams

    void stop_thread()
    {
        d_stopping = true;
        if (d_thread.joinable())
            d_thread.join();
    }

    void receive()
    {
        const int count =
            ::recvmmsg(d_socket.get(), d_headers, batch, MSG_WAITFORONE, nullptr);
        std::lock_guard lock(d_mutex);
        if (count <= 0 || d_overloaded || d_received >= d_next_check)
            shielded([this] { check_load(); });
        if (count <= 0)
            return;
        if (d_overloaded) {
            d_dropped += count;
            return d_warn(warnings::overflow,
                          "dropped datagrams: the blocks behind this one cannot keep up");
        }
        d_received += count;
        shielded([&] {
            for (int i = 0; i < count; ++i)
                send(key().out, make_pdu({ d_memory.data() + i * largest_datagram,
                                           d_headers[i].msg_len }));
        });
        publish();
    }

    void check_load()
    {
        d_next_check = d_received + check_every;
        d_overloaded = backlog(whole_chain) >= d_backlog_limit;
        if (const int64_t drops = d_socket.kernel_drops();
            drops > std::exchange(d_kernel_drops, drops))
            d_warn(warnings::oversize,
                   "the kernel dropped datagrams (counter "
                   "kernel_dropped): raise the system's limit "
                   "net.core.rmem_max, and buffer_bytes if that is lower");
    }

    udp_socket d_socket;
    const size_t d_backlog_limit;
    codec::buffer d_memory;
    iovec d_pieces[batch] = {};
    mmsghdr d_headers[batch] = {};
    std::thread d_thread;
    std::atomic<bool> d_stopping{ false };
    bool d_overloaded = false;
    int64_t d_next_check = 0;
    int64_t d_kernel_drops = 0;
    // Atomic, since a flood would keep a reader from the mutex.
    std::atomic<int64_t> d_received{ 0 };
    std::atomic<int64_t> d_dropped{ 0 };
};

} // namespace
} // namespace blocks

udp_pdu_source::sptr udp_pdu_source::make(const std::string& host,
                                          int port,
                                          int buffer_bytes,
                                          int backlog_limit,
                                          const std::string& interface)
{
    const std::string doing =
        text("listen on ", host, " port ", in_range("port", port, 0, 65535));
    return gnuradio::make_block_sptr<blocks::udp_pdu_source_impl>(
        endpoint::resolve(host, port, interface, doing), doing, buffer_bytes,
        backlog_limit);
}

} // namespace gr::relaystream
