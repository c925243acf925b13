// SPDX-License-Identifier: GPL-3.0-or-later
// Uses all that the second release added to the headers.
#include <gnuradio/relaystream/erasure_model.h>
#include <gnuradio/relaystream/nodes.h>
#include <gnuradio/relaystream/udp.h>
#include <cassert>

namespace rs = gr::relaystream;

static_assert(rs::max_end_to_end_symbols >= 128 && rs::max_symbols_in_deadline >= 2048);
static_assert(rs::default_receive_buffer > 0);

struct never : rs::erasure_model {
    bool next() override { return false; }
    void set(const std::string&, double) override {}
    uptr clone() const override { return std::make_unique<never>(); }
    std::optional<uint64_t> seed() const override { return 5; }
    uptr with_seed(uint64_t) const override { return clone(); }
};

int main()
{
    const rs::term older{ 2, 0, 1 };
    assert(older.age == 2 && older.symbol == 0 && older.coefficient == 1);
    const rs::end_to_end_code mix{ 1, { { older } }, 3, 2 };
    assert(mix.k == 1 && mix.parities.size() == 1 && mix.patch_window == 3 && mix.b == 2);
    assert(mix.memory() == 2);
    const rs::plan code{ 4, {}, {}, 7, mix };
    code.validate();
    assert(code.end_to_end && code.k() == 1 && code.n(0) == 2);
    const rs::plan split{ 4, {}, { { 1, 3 } } };
    assert(split.relay_delays() == std::vector<int>{ 1 });

    assert(
        rs::source_encoder::make(code, 1500, 0.01, 0.1, 16, 200, 0.5, { "key" }, 0.02));
    assert(rs::relay_recoder::make(code, 1500, 0.01, 2, "", 2, 0.005));
    assert(rs::destination_decoder::make(code, 1500, 0.01, 2, "", 3));

    const auto model = rs::make_model("independent", { { "probability", 1.0 } }, 3);
    assert(model->next() && model->seed() == 3u && model->with_seed(4)->seed() == 4u);
    const never mine;
    const auto hops = rs::with_distinct_seeds({ model.get(), model.get(), &mine });
    assert(hops[0]->seed() == 3u && hops[1]->seed() != 3u && hops[2]->seed() == 5u);

    const rs::udp_pdu_source::sptr in =
        rs::udp_pdu_source::make("127.0.0.1", 0, 65536, 8);
    const rs::udp_pdu_sink::sptr out = rs::udp_pdu_sink::make("127.0.0.1", in->port());
    out->send_pdu(pmt::cons(pmt::PMT_NIL, pmt::make_u8vector(3, 0)));
    assert(out->counters().at("sent") == 1 && !in->counters().empty());
}
