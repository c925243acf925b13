// SPDX-License-Identifier: GPL-3.0-or-later
#include "message_block.h"
#include "symbol_budget.h"
#include <gnuradio/relaystream/pdu_to_symbol.h>

namespace gr::relaystream {
namespace blocks {
namespace {

class pdu_to_symbol_impl final : public pdu_to_symbol, public message_block
{
public:
    pdu_to_symbol_impl(int max_size, double memory_limit)
        : gr::block("pdu_to_symbol", no_streams(), no_streams()),
          d_max_size(in_range("max_size", max_size, 1, 65535)),
          d_symbols(1e6 * in_range("memory_limit", memory_limit, 0.001, 1e6))
    {
        accept_pdus();
        message_port_register_out(key().out);
    }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        return { { "sent", d_sent },
                 { "oversize", d_oversize },
                 { "dropped", d_dropped },
                 { "malformed", d_malformed } };
    }

private:
    bool passes_on() const override { return true; }

    void handle(const pmt::pmt_t& /*pdu*/, codec::bytes data) override
    {
        if (data.size == 0) // an erasure marker or a progress report
            return;
        if (data.size > d_max_size) {
            ++d_oversize;
            return d_warn(warnings::oversize,
                          text("dropped a frame of ", data.size,
                               " bytes: the modem carries at most ", d_max_size,
                               "; send smaller payloads"));
        }
        const pmt::pmt_t symbol =
            d_symbols.intern({ reinterpret_cast<const char*>(data.data), data.size });
        if (!symbol) {
            ++d_dropped;
            return d_warn(warnings::overflow,
                          "dropped a frame: its symbols have reached memory_limit, and "
                          "PMT never frees one; restart the program, or raise the limit");
        }
        ++d_sent;
        send(key().out, symbol);
        if (d_symbols.share_spent() > 0.9 && !std::exchange(d_forewarned, true))
            d_warn(warnings::failure,
                   "its symbols take 90% of memory_limit, at which it will stop sending; "
                   "restart the program before then");
    }

    const size_t d_max_size;
    symbol_budget d_symbols;
    int64_t d_sent = 0;
    int64_t d_oversize = 0;
    int64_t d_dropped = 0;
    bool d_forewarned = false;
};

} // namespace
} // namespace blocks

pdu_to_symbol::sptr pdu_to_symbol::make(int max_size, double memory_limit)
{
    return gnuradio::make_block_sptr<blocks::pdu_to_symbol_impl>(max_size, memory_limit);
}

} // namespace gr::relaystream
