// SPDX-License-Identifier: GPL-3.0-or-later
#include "polled_file.h"
#include "timed_block.h"
#include <gnuradio/relaystream/pdu_file.h>
#include <gnuradio/relaystream/plan.h>
#include <boost/thread/thread.hpp>
#include <deque>
#include <filesystem>
#include <utility>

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
          d_file(path, polled_file::reading)
    {
        require(!std::filesystem::is_directory(path), "cannot read ", path,
                ": it is a folder");
        message_port_register_out(key().out);
    }

    ~pdu_file_source_impl() override { stop_timer(); }

    bool start() override
    {
        d_due = seconds_now();
        d_pace = d_interval > 0 ? 0 : pace_of_next(d_payload.size());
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
        // A message port cannot slow its sender, so wait while the next block is behind.
        // A block that asks for a pace has a deadline, which a queue further on would
        // spend.
        if (backlog() > 256 ||
            (d_pace > 0 && d_messages % 16 == 0 && backlog(whole_chain) > 256)) {
            d_due = now + 1e-3;
            return;
        }
        if (!fill_payload()) {
            d_due = now + 2e-3;
            return;
        }
        const size_t size = std::exchange(d_filled, 0);
        if (size == 0) {
            d_due = codec::never;
            return end();
        }
        d_due = d_pace > 0 ? std::max(d_due, now - 1e-3) + d_pace : d_due + d_interval;
        ++d_messages;
        d_bytes += size;
        send(key().out, make_pdu({ d_payload.data(), size }));
    }

    //! Reads until the payload is full or the file ends. Returns false if it must wait
    //! for more bytes first. A read that fails is logged, and counts as the end.
    bool fill_payload()
    {
        bool may_rewind = d_repeat;
        while (d_filled < d_payload.size()) {
            std::optional<size_t> count = 0;
            shielded([&] {
                count = d_file.read(&d_payload[d_filled], d_payload.size() - d_filled);
            });
            if (!count)
                return false;
            d_filled += *count;
            if (*count == 0 &&
                !(d_filled == 0 && std::exchange(may_rewind, false) && d_file.rewind()))
                break;
        }
        return true;
    }

    std::vector<uint8_t> d_payload;
    const double d_interval;
    const bool d_repeat;
    polled_file d_file;
    size_t d_filled = 0; // bytes of d_payload that have been read
    double d_pace = 0;
    double d_due = codec::never;
    // counters() reads these without d_mutex, which the timer holds for as long as it has
    // PDUs to send.
    std::atomic<int64_t> d_messages{ 0 };
    std::atomic<int64_t> d_bytes{ 0 };
};

class pdu_file_sink_impl final : public pdu_file_sink, public message_block
{
public:
    explicit pdu_file_sink_impl(const std::string& path)
        : gr::block("pdu_file_sink", no_streams(), no_streams()),
          d_file(path, polled_file::writing)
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
        d_unwritten.emplace_back(data.data, data.data + data.size);
        write_all();
    }

    bool finish() override
    {
        write_all();
        // A FIFO's reader sees the end of an empty stream only if this end was opened.
        while (!d_file.write(nullptr, 0))
            wait_for_reader();
        return true;
    }

    void write_all()
    {
        while (!d_unwritten.empty()) {
            const std::vector<uint8_t>& payload = d_unwritten.front();
            std::optional<size_t> count;
            try {
                count =
                    d_file.write(payload.data() + d_written, payload.size() - d_written);
            } catch (const std::exception&) {
                drop_first();
                throw;
            }
            if (!count) {
                wait_for_reader();
            } else if ((d_written += *count) == payload.size()) {
                ++d_messages;
                d_bytes += payload.size();
                drop_first();
            }
        }
    }

    void drop_first()
    {
        d_unwritten.pop_front();
        d_written = 0;
    }

    //! Waits a moment, and lets counters() run meanwhile. GNU Radio stops a block by
    //! interrupting its Boost thread, which makes this throw boost::thread_interrupted.
    void wait_for_reader()
    {
        d_mutex.unlock();
        d_file.wait(20);
        d_mutex.lock();
        boost::this_thread::interruption_point();
    }

    polled_file d_file;
    // A payload whose writing was interrupted stays here, in case the flowgraph restarts.
    std::deque<std::vector<uint8_t>> d_unwritten;
    size_t d_written = 0; // bytes of the first of those that are in the file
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
