// SPDX-License-Identifier: GPL-3.0-or-later
#include "output_file.h"
#include "timed_block.h"
#include <gnuradio/relaystream/pdu_file.h>
#include <gnuradio/relaystream/plan.h>
#include <filesystem>

namespace gr::relaystream {
namespace blocks {
namespace {

class pdu_file_source_impl final : public pdu_file_source, public timed_block
{
public:
    pdu_file_source_impl(const std::string& path,
                         int payload_size,
                         double interval,
                         bool repeat)
        : gr::block("pdu_file_source", no_streams(), no_streams()),
          d_payload(in_range("payload_size", payload_size, 1, max_mtu)),
          d_interval(in_range("interval", interval, 0, 86400)),
          d_repeat(repeat),
          d_file(path, std::ios::binary)
    {
        require(d_file.is_open(), "cannot read ", path, ": ", std::strerror(errno));
        require(!std::filesystem::is_directory(path), "cannot read ", path,
                ": it is a folder");
        message_port_register_out(key().out);
    }

    ~pdu_file_source_impl() override { stop_timer(); }

    bool start() override
    {
        d_due = seconds_now();
        return timed_block::start();
    }

    counter_map counters() override
    {
        return { { "messages", d_messages }, { "bytes", d_bytes } };
    }

private:
    double next_tick() override { return d_due; }

    void tick(double now) override
    {
        // Message ports have no back-pressure of their own.
        if (backlog() > 256) {
            d_due = now + 1e-3;
            return;
        }
        size_t size = read();
        if (size == 0 && d_repeat) {
            d_file.clear();
            d_file.seekg(0);
            size = read();
        }
        if (size == 0) {
            d_due = codec::never;
            return end();
        }
        d_due += d_interval;
        ++d_messages;
        d_bytes += size;
        send(key().out, make_pdu({ d_payload.data(), size }));
    }

    size_t read()
    {
        return d_file.read(reinterpret_cast<char*>(d_payload.data()), d_payload.size())
            .gcount();
    }

    std::vector<uint8_t> d_payload;
    const double d_interval;
    const bool d_repeat;
    std::ifstream d_file;
    double d_due = codec::never;
    // Atomic, since a timer that never sleeps would keep a reader from the mutex.
    std::atomic<int64_t> d_messages{ 0 };
    std::atomic<int64_t> d_bytes{ 0 };
};

class pdu_file_sink_impl final : public pdu_file_sink, public message_block
{
public:
    explicit pdu_file_sink_impl(const std::string& path)
        : gr::block("pdu_file_sink", no_streams(), no_streams()),
          d_file(path)
    {
        accept_pdus();
    }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        return { { "messages", d_messages },
                 { "bytes", d_bytes },
                 { "malformed", d_malformed } };
    }

private:
    void handle(const pmt::pmt_t& pdu, codec::bytes data) override
    {
        if (is_marker(pdu, data))
            return;
        d_file.write(data.data, data.size);
        d_file.flush();
        ++d_messages;
        d_bytes += data.size;
    }

    output_file d_file;
    int64_t d_messages = 0;
    int64_t d_bytes = 0;
};

} // namespace
} // namespace blocks

pdu_file_source::sptr pdu_file_source::make(const std::string& path,
                                            int payload_size,
                                            double interval,
                                            bool repeat)
{
    return gnuradio::make_block_sptr<blocks::pdu_file_source_impl>(path, payload_size,
                                                                   interval, repeat);
}

pdu_file_sink::sptr pdu_file_sink::make(const std::string& path)
{
    return gnuradio::make_block_sptr<blocks::pdu_file_sink_impl>(path);
}

} // namespace gr::relaystream
