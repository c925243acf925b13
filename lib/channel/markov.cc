// SPDX-License-Identifier: GPL-3.0-or-later
#include "model_base.h"
#include "registry.h"

namespace gr::relaystream {
namespace channel {
namespace {

//! The Gilbert-Elliott and Fritchman channels. State 0 is the good state, and states 1
//! to d_bad_states are the chain of bad ones.
class markov : public random_model<markov>
{
public:
    markov(double p,
           double r,
           int bad_states,
           double loss_good,
           double loss_bad,
           uint64_t seed)
        : random_model(seed),
          d_p(in_range("p", p, 0, 1)),
          d_r(in_range("r", r, 0, 1)),
          d_bad_states(in_range("bad_states", bad_states, 1, 1000000)),
          d_loss_good(in_range("loss_good", loss_good, 0, 1)),
          d_loss_bad(in_range("loss_bad", loss_bad, 0, 1))
    {
        draw_first_state();
    }

    bool next() override
    {
        const bool good = d_state == 0;
        const bool erased = d_dice.chance(good ? d_loss_good : d_loss_bad);
        if (d_dice.chance(good ? d_p : d_r))
            d_state = d_state == d_bad_states ? 0 : d_state + 1;
        return erased;
    }

    void set(const std::string& name, double value) override
    {
        if (name == "p")
            d_p = in_range("p", value, 0, 1);
        else if (name == "r")
            d_r = in_range("r", value, 0, 1);
        else if (name == "loss_good")
            d_loss_good = in_range("loss_good", value, 0, 1);
        else if (name == "loss_bad")
            d_loss_bad = in_range("loss_bad", value, 0, 1);
        else if (name == "bad_states")
            d_state = std::min(d_state,
                               d_bad_states = in_range("bad_states", value, 1, 1000000));
        else
            model_base::set(name, value);
    }

private:
    // Starts in each state as often as a long run is in it: the odds of any one bad state
    // against the good state are p to r.
    void draw_first_state() override
    {
        const bool bad =
            d_dice.uniform() * (d_r + d_bad_states * d_p) < d_bad_states * d_p;
        d_state = bad ? 1 + d_dice.below(d_bad_states) : 0;
    }

    double d_p;
    double d_r;
    int d_bad_states;
    double d_loss_good;
    double d_loss_bad;
    int d_state = 0;
};

const registration markov_registration("markov", [](parameters& given, uint64_t seed) {
    return make_markov(given.real("p"), given.real("r"), given.whole("bad_states"),
                       given.real("loss_good"), given.real("loss_bad"), seed);
});

} // namespace
} // namespace channel

erasure_model::uptr make_markov(
    double p, double r, int bad_states, double loss_good, double loss_bad, uint64_t seed)
{
    return std::make_unique<channel::markov>(p, r, bad_states, loss_good, loss_bad, seed);
}

} // namespace gr::relaystream
