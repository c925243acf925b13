// SPDX-License-Identifier: GPL-3.0-or-later
// Uses all that 1.1.0 added to the headers.
#include <gnuradio/relaystream/adaptive.h>
#include <gnuradio/relaystream/erasure_channel.h>
#include <gnuradio/relaystream/nodes.h>
#include <gnuradio/relaystream/pdu_delay.h>
#include <gnuradio/relaystream/seal.h>
#include <gnuradio/relaystream/udp.h>
#include <cassert>

namespace rs = gr::relaystream;

static_assert(rs::seal::overhead == 32);

int main()
{
    const rs::end_to_end_code mix{ 1, { { { 2, 0, 1 } } }, 3, 2 };
    const rs::plan code{ 4, {}, {}, 7, mix }, other{ 5, {}, {}, 8, mix };
    rs::source_encoder::make(code, 1500, 0.01, 0.1, 16, 0, 0, {}, 0, "advice")
        ->set_plan(other);
    rs::relay_recoder::make(code)->set_plan(other);
    rs::destination_decoder::make(code, 1500, 0, 1, "", 2, "")->set_plan(other);

    const auto model = rs::make_independent(0.1, 1);
    rs::add_plan(*rs::erasure_channel::make(*model), other, 1, *model, 2);

    assert(rs::adaptive_source::make(0.1, 1400, 1, 0.5, 0, { "key" })
               ->counters()
               .count("pieces"));
    assert(rs::adaptive_relay::make(1, 0.5, 0)->counters().count("pieces"));
    assert(rs::adaptive_destination::make("")->counters().count("delivered"));
    rs::pdu_delay::make(0.1, 16)->set_delay(0.2);

    assert(!rs::seal::make("", "label", true, true)->counters().empty());
    assert(!rs::unseal::make("", "label", 60, true, true, "other")->counters().empty());

    const auto in = rs::udp_pdu_source::make("127.0.0.1", 0, 65536, 8, "");
    assert(rs::udp_pdu_sink::make("127.0.0.1", in->port(), ""));
}
