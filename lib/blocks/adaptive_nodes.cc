// SPDX-License-Identifier: GPL-3.0-or-later
#include "adaptive_block.h"
#include "pdu_metadata.h"
#include "wire/message_log.h"
#include <gnuradio/relaystream/adaptive.h>

namespace gr::relaystream {
namespace blocks {
namespace {

class adaptive_source_impl final : public adaptive_source,
                                   public adaptive_block<adaptive::source>
{
public:
    adaptive_source_impl(const adaptive::source::settings& setup,
                         const std::vector<std::string>& metadata)
        : gr::block("adaptive_source", no_streams(), no_streams()),
          adaptive_block(setup,
                         [this](codec::bytes wire) { send(key().out, make_pdu(wire)); }),
          d_setup(setup),
          d_writer(metadata, { pmt::symbol_to_string(key().delay_seconds) })
    {
        message_port_register_out(key().dropped);
    }

    ~adaptive_source_impl() override { stop_timer(); }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        counter_map all = node_counters();
        all.insert(
            { { "oversize", d_oversize }, { "metadata_dropped", d_writer.dropped() } });
        return all;
    }

private:
    size_t pieces_of(size_t size) const
    {
        return 1 + size / (d_setup.mtu - adaptive::most_added);
    }

    // A quarter of the window in a deadline leaves room for a node that falls behind.
    double pace(size_t size) const override
    {
        const size_t pieces = pieces_of(size);
        const adaptive::limits& spending = d_setup.spending;
        const double bits =
            8 * (size + pieces * adaptive::most_added) * (1 + spending.max_overhead);
        return std::max(pieces * d_setup.deadline / (adaptive::max_window / 4),
                        spending.max_bit_rate > 0 ? bits / spending.max_bit_rate : 0);
    }

    void take(const pmt::pmt_t& pdu, codec::bytes payload, double now) override
    {
        try {
            d_node.offer({ payload, d_writer.write(pmt::car(pdu), d_warn) }, now);
        } catch (const std::invalid_argument& refusal) {
            ++d_oversize;
            d_warn(warnings::oversize, text("dropped: ", refusal.what()));
            return send(key().dropped, pdu);
        }
        if (now - d_counted_since > d_setup.deadline) {
            d_counted_since = now;
            d_recent_pieces = 0;
        }
        if ((d_recent_pieces += pieces_of(payload.size)) > adaptive::max_window)
            d_warn(warnings::mismatched,
                   text("more than ", adaptive::max_window,
                        " pieces came within one deadline, and a node can repair only "
                        "the latest so many; send more slowly, or shorten the deadline"));
    }

    const adaptive::source::settings d_setup;
    metadata_writer d_writer;
    int64_t d_oversize = 0;
    double d_counted_since = 0;
    size_t d_recent_pieces = 0;
};

class adaptive_relay_impl final : public adaptive_relay,
                                  public adaptive_block<adaptive::relay>
{
public:
    explicit adaptive_relay_impl(const adaptive::limits& spending)
        : gr::block("adaptive_relay", no_streams(), no_streams()),
          adaptive_block(
              spending,
              [this](codec::bytes wire) { send(key().out, make_pdu(wire)); },
              [this](codec::bytes wire) { send(key().report_out, make_pdu(wire)); })
    {
    }

    ~adaptive_relay_impl() override { stop_timer(); }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        return node_counters();
    }

private:
    void take(const pmt::pmt_t& /*pdu*/, codec::bytes wire, double now) override
    {
        reading(wire, [&] { d_node.push(wire, now); });
    }
};

class adaptive_destination_impl final : public adaptive_destination,
                                        public adaptive_block<adaptive::destination>
{
public:
    explicit adaptive_destination_impl(const std::string& log)
        : gr::block("adaptive_destination", no_streams(), no_streams()),
          adaptive_block(
              [this](const adaptive::delivery& fate) { deliver(fate); },
              [this](codec::bytes wire) { send(key().report_out, make_pdu(wire)); })
    {
        message_port_register_out(key().lost);
        if (!log.empty())
            d_log.emplace(log);
    }

    ~adaptive_destination_impl() override { stop_timer(); }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        counter_map all = node_counters();
        all["metadata_dropped"] = d_reader.dropped();
        return all;
    }

private:
    void take(const pmt::pmt_t& /*pdu*/, codec::bytes wire, double now) override
    {
        reading(wire, [&] { d_node.push(wire, now); });
    }

    void deliver(const adaptive::delivery& fate)
    {
        if (d_log) // a full disk must not disturb the decoding
            shielded([&] { d_log->write_unslotted(fate); });
        pmt::pmt_t metadata = make_dict({ { key().number, from_count(fate.number) },
                                          { key().stream, from_count(fate.stream) } });
        if (!fate.payload)
            return send(
                key().lost,
                make_pdu({}, { { key().count, from_count(fate.count) } }, metadata));
        d_reader.read(fate.metadata, metadata, d_warn);
        // This replaces a value that came over the link under the same key.
        metadata =
            pmt::dict_add(metadata, key().delay_seconds, pmt::from_double(fate.delay));
        send(key().out, make_pdu(*fate.payload,
                                 { { key().recovered, pmt::from_bool(fate.recovered) } },
                                 std::move(metadata)));
    }

    std::optional<codec::message_log> d_log;
    metadata_reader d_reader;
};

} // namespace
} // namespace blocks

adaptive_source::sptr adaptive_source::make(double deadline,
                                            int mtu,
                                            double max_overhead,
                                            double blind_overhead,
                                            double max_bit_rate,
                                            const std::vector<std::string>& metadata)
{
    adaptive::source::settings setup;
    setup.deadline = deadline;
    setup.mtu = mtu;
    setup.spending = { max_overhead, blind_overhead, max_bit_rate, std::nullopt };
    return gnuradio::make_block_sptr<blocks::adaptive_source_impl>(setup, metadata);
}

adaptive_relay::sptr
adaptive_relay::make(double max_overhead, double blind_overhead, double max_bit_rate)
{
    return gnuradio::make_block_sptr<blocks::adaptive_relay_impl>(
        adaptive::limits{ max_overhead, blind_overhead, max_bit_rate, std::nullopt });
}

adaptive_destination::sptr adaptive_destination::make(const std::string& log)
{
    return gnuradio::make_block_sptr<blocks::adaptive_destination_impl>(log);
}

} // namespace gr::relaystream
