// SPDX-License-Identifier: GPL-3.0-or-later
// Uses all that the first release's headers declare, as a program of that time could.
#include <gnuradio/relaystream/api.h>
#include <gnuradio/relaystream/counters.h>
#include <gnuradio/relaystream/erasure_channel.h>
#include <gnuradio/relaystream/erasure_model.h>
#include <gnuradio/relaystream/nodes.h>
#include <gnuradio/relaystream/pdu_file.h>
#include <gnuradio/relaystream/plan.h>
#include <cassert>

namespace rs = gr::relaystream;

static_assert(rs::max_deadline >= 100 && rs::max_mtu >= 65000 && rs::default_mtu == 1500);
static_assert(rs::max_message_symbols >= 255 && rs::max_layer_symbols >= 256);
static_assert(rs::max_hop_symbols >= 4096 && rs::max_offset >= 255);

struct always : rs::erasure_model {
    bool next() override { return true; }
    void set(const std::string&, double) override {}
    uptr clone() const override { return std::make_unique<always>(); }
};

int main()
{
    const rs::layer twice{ { 0 }, { { 1 } }, { 0, 1 } };
    assert(twice.symbols.size() == 1 && twice.parity[0][0] == 1 &&
           twice.placement[1] == 1);
    const rs::hop link{ 1, 2, { twice } };
    assert(link.a == 1 && link.b == 2 && link.layers.size() == 1);
    assert(link.n() == 2 && link.span() == 1);
    const rs::plan code{ 4, { link, link }, { { 1, 1 } }, 7 };
    code.validate();
    assert(code.T == 4 && code.hops[1].b == 2 && code.fingerprint == 7);
    assert(code.delay_profile.size() == 1);
    assert(code.k() == 1 && code.tail() >= code.T && !code.describe().empty());

    const rs::source_encoder::sptr source = rs::source_encoder::make(code);
    const rs::relay_recoder::sptr relay = rs::relay_recoder::make(code);
    const rs::destination_decoder::sptr destination = rs::destination_decoder::make(code);
    for (const rs::counter_map& counters :
         { source->counters(), relay->counters(), destination->counters() })
        assert(counters.at("frames") == 0);
    assert(rs::source_encoder::make(code, 100, 0.01, 0.2, 16));
    assert(rs::relay_recoder::make(code, 100, 0.01, 5, "hop1.txt"));
    assert(rs::destination_decoder::make(code, 100, 0.01, 5, "hop2.txt"));

    const rs::erasure_model::uptr trace = rs::make_trace({ 1, 0 });
    assert(trace->next() && !trace->clone()->next());
    assert(!rs::make_dcsw(1, 2, 6, 0.0, 1, false)->next());
    assert(rs::make_markov(0.1, 0.5, 2, 1.0, 1.0, 1)->next());
    const auto independent = rs::make_independent(0.0, 1);
    independent->set("probability", 1.0);
    assert(independent->next());

    const rs::erasure_channel::sptr channel = rs::erasure_channel::make(*independent);
    channel->set_parameter("probability", 0.5);
    channel->inject_burst(3);
    assert(channel->counters().at("passed") == 0);
    assert(rs::erasure_channel::make(always(), false, "mine")->name() == "mine");

    const rs::pdu_file_sink::sptr sink = rs::pdu_file_sink::make("out.bin");
    const rs::pdu_file_source::sptr file = rs::pdu_file_source::make("/dev/null");
    assert(!sink->counters().empty() && !file->counters().empty());
    assert(rs::pdu_file_source::make("/dev/null", 100, 0.01, false));
}
