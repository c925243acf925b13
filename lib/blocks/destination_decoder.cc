// SPDX-License-Identifier: GPL-3.0-or-later
#include "nodes/destination.h"
#include "pdu_metadata.h"
#include "receiver_block.h"
#include "wire/message_log.h"
#include <gnuradio/relaystream/nodes.h>
#include <filesystem>

namespace gr::relaystream {
namespace blocks {
namespace {

bool same_file(const std::string& one, const std::string& other)
{
    const auto resolved = [](const std::string& path) {
        std::error_code ignored; // opening the file will name the cause
        return std::filesystem::weakly_canonical(std::filesystem::absolute(path),
                                                 ignored);
    };
    return !one.empty() && !other.empty() && !resolved(one).empty() &&
           resolved(one) == resolved(other);
}

class destination_decoder_impl final : public destination_decoder, public receiver_block
{
public:
    destination_decoder_impl(const plan& code,
                             int mtu,
                             const codec::timing& clock,
                             const std::string& record,
                             int hop,
                             const std::string& log)
        : gr::block("destination_decoder", no_streams(), no_streams()),
          receiver_block(clock.slot_period),
          d_period(clock.slot_period)
    {
        require(!same_file(log, record), "log and record need a file each, not both ",
                log);
        attach(code, 1, mtu, hop, record, [this, mtu, clock](const plan& next) {
            return std::make_unique<codec::destination>(
                next, mtu, clock,
                [this](const codec::delivery& message) { publish(message); });
        });
        message_port_register_out(key().lost);
        if (!log.empty())
            d_log.emplace(log);
    }

    ~destination_decoder_impl() override { stop_timer(); }

    counter_map counters() override
    {
        counter_map all = node_counters();
        all["metadata_dropped"] = d_reader.dropped();
        return all;
    }

    void set_plan(const plan& code) override { change_plan(code); }

private:
    void write_log(const codec::delivery& one)
    {
        std::optional<double> seconds;
        if (d_period > 0)
            seconds = one.delay * d_period;
        d_log->write({ one.stream, one.number, one.slot, one.count, one.delay, seconds,
                       one.payload.has_value(), one.recovered });
    }

    void publish(const codec::delivery& message)
    {
        if (d_log) // a full disk must not disturb the decoding
            shielded([&] { write_log(message); });
        pmt::pmt_t metadata =
            message.payload
                ? shared_metadata(message)
                : make_dict({ { key().stream, pmt::from_long(message.stream) },
                              { key().count, from_count(message.count) } });
        if (sample_time())
            metadata = make_dict(
                { { key().sample_time, pmt::from_double(*sample_time()) } }, metadata);
        if (message.number)
            metadata =
                make_dict({ { key().number, from_count(*message.number) } }, metadata);
        if (message.metadata.size > 0)
            d_reader.read(message.metadata, metadata, d_warn);
        send(message.payload ? key().out : key().lost,
             make_pdu(message.payload.value_or(codec::bytes{}),
                      { { key().slot, from_count(message.slot) } }, std::move(metadata)));
    }

    // All but the slot takes few values, and making it costs more than the decoding does.
    const pmt::pmt_t& shared_metadata(const codec::delivery& message)
    {
        if (message.stream != d_stream)
            d_metadata.fill(nullptr);
        d_stream = message.stream;
        pmt::pmt_t& known =
            d_metadata[2 * std::min(message.delay, rare_delay) + message.recovered];
        if (!known || message.delay >= rare_delay)
            known = make_dict({ { key().stream, pmt::from_long(message.stream) },
                                { key().recovered, pmt::from_bool(message.recovered) },
                                { key().delay, pmt::from_long(message.delay) } });
        return known;
    }

    static constexpr int rare_delay = max_deadline + 1;

    const double d_period;
    std::optional<codec::message_log> d_log;
    metadata_reader d_reader;
    uint32_t d_stream = 0;
    std::array<pmt::pmt_t, 2 * (rare_delay + 1)> d_metadata;
};

} // namespace
} // namespace blocks

destination_decoder::sptr destination_decoder::make(const plan& code,
                                                    int mtu,
                                                    double slot_period,
                                                    double grace,
                                                    const std::string& record,
                                                    int hop,
                                                    const std::string& log)
{
    return gnuradio::make_block_sptr<blocks::destination_decoder_impl>(
        code, mtu, codec::timing{ slot_period, grace }, record, hop, log);
}

} // namespace gr::relaystream
